"""manifest.json: what a run was made from, and its headline results."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel

from tasks.planning.summary import Summary
from tasks.runs.changes import Changes

FORMAT_VERSION = 1


class Manifest(BaseModel, frozen=True):
    format_version: int
    created: datetime
    settings: dict[str, Any]
    seed: int
    inputs: dict[str, str]  # SHA-256 of each file, by its path within the study
    versions: dict[str, str]
    summary: Summary
    history: dict[str, Any]  # where the outage logs' rows went
    changes: Changes | None
