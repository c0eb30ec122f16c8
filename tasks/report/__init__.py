"""A plan's report: a page for the board, a workbook, GeoJSON and the text of the Prefect artifact."""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from tasks.planning.plan import Plan
from tasks.report.artifact import artifact_markdown
from tasks.report.document import Document
from tasks.report.geojson import sites_geojson
from tasks.report.page import page_html
from tasks.report.sites import sited_feeders
from tasks.report.workbook import write_workbook
from tasks.runs.changes import Changes

__all__ = ["Report", "build_report"]


@dataclass(frozen=True, eq=False)
class Report:
    document: Document
    geojson: dict[str, Any] | None

    def write(self, folder: Path) -> None:
        """Write report.html, plan.xlsx and, where the coordinates are geographic, sites.geojson."""
        (folder / "report.html").write_text(page_html(self.document), encoding="utf-8", newline="\n")
        write_workbook(self.document, folder / "plan.xlsx")
        if self.geojson is not None:
            text = json.dumps(self.geojson, ensure_ascii=False, allow_nan=False)
            (folder / "sites.geojson").write_text(text, encoding="utf-8")

    def markdown(self, run_folder: Path) -> str:
        """The Prefect artifact, which stays small however large the study is."""
        return artifact_markdown(self.document, run_folder / "report.html")


def build_report(plan: Plan, changes: Changes | None, created: datetime) -> Report:
    sited = sited_feeders(plan)
    return Report(Document.of(plan, sited, changes, created), sites_geojson(plan, sited))
