"""manifest.json: what a run was made from, and its headline results."""

import json
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from tasks.planning.summary import Summary
from tasks.problems import InputError, Problem
from tasks.runs.changes import Changes

FILE = "manifest.json"
# Raise it only for a change that would make an earlier release misread a run. New keys are ignored.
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
    tables: dict[str, str]  # SHA-256 of each Parquet file, by the table's name
    seconds: dict[str, float]  # of each stage
    reused: list[str]  # the stages that took all their results from earlier work


def read_manifest(folder: Path) -> Manifest:
    """Raises `InputError` for a run that is damaged or of a newer format."""
    try:
        content = (folder / FILE).read_bytes()
        stored = json.loads(content)["format_version"]
        if stored > FORMAT_VERSION:
            cause = f"This run has format version {stored}, and this release reads up to {FORMAT_VERSION}."
            raise InputError([Problem(cause, str(folder), remedy="Install a newer Recloser Planner.")])
        return Manifest.model_validate_json(content)
    except OSError as error:
        raise damaged(folder, f"{FILE} cannot be read ({error.strerror})") from None
    except (ValidationError, ValueError, LookupError, TypeError):
        raise damaged(folder, f"{FILE} is not as it was written") from None


def damaged(folder: Path, how: str) -> InputError:
    remedy = "Restore it from a backup, or plan again."
    return InputError([Problem(f"This run is damaged: {how}.", str(folder), remedy=remedy)])
