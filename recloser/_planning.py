"""The API for making and opening runs."""

from os import PathLike
from pathlib import Path

from tasks.runs.run import Run
from tasks.settings.planning import AllocationMethod, PlacementMethod


def plan(
    study: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    reclosers: int | None = None,
    allocation: AllocationMethod | None = None,
    placement: PlacementMethod | None = None,
) -> Run:
    """Run the main job as a Prefect flow. An argument left out has its value from study.toml."""
    import os

    os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
    os.environ.setdefault("DO_NOT_TRACK", "1")
    from flows.plan import plan_reclosers

    return Run(plan_reclosers(Path(study), Path(out) if out else None, reclosers, allocation, placement))


def open_run(folder: str | PathLike[str]) -> Run:
    """Open a stored run."""
    return Run(Path(folder))
