"""A stored run."""

from pathlib import Path

import pandas as pd

from model.indices import Indices
from tasks.runs.manifest import Manifest


class Run:
    """A finished plan, read from its folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._manifest = Manifest.model_validate_json((folder / "manifest.json").read_bytes())

    @property
    def report(self) -> Path:
        return self.folder / "report.html"

    @property
    def before(self) -> Indices:
        return self._manifest.summary.before

    @property
    def after(self) -> Indices:
        return self._manifest.summary.after

    @property
    def warnings(self) -> list[str]:
        return list(self._manifest.summary.warnings)

    @property
    def allocation(self) -> dict[str, int]:
        """New reclosers for each set."""
        table = self.table("allocation")
        return dict(zip(table["set"], table["reclosers"].tolist(), strict=True))

    @property
    def placement(self) -> list[str]:
        """The sections that get a recloser, the most valuable first."""
        return self.table("placement")["section"].tolist()

    def table(self, name: str) -> pd.DataFrame:
        """One of the run's Parquet tables, such as "placement" or "rates"."""
        return pd.read_parquet(self.folder / f"{name}.parquet")


def read_manifest(folder: Path) -> Manifest:
    return Run(folder)._manifest
