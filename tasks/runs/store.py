"""Writing a run."""

import hashlib
import tempfile
import uuid
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from tasks.planning.plan import Plan
from tasks.runs.manifest import FORMAT_VERSION, Manifest
from tasks.tables.write import write_csv

_LIBRARIES = ("recloser-planner", "prefect", "pandas", "pyarrow", "numpy", "scipy", "pyomo", "highspy")


def default_out(study: Path) -> Path:
    study = study.resolve()
    return (study.parent if study.name == "raw" else study) / "processed"


def store_run(plan: Plan, out: Path) -> Path:
    """Write the run beside the others, under its final name only once it is whole."""
    study = plan.study
    files = [path for pattern in ("*.*", "network/*", "outages/*") for path in study.folder.glob(pattern)]
    manifest = Manifest(
        format_version=FORMAT_VERSION,
        created=datetime.now(UTC),
        settings=study.settings.model_dump(mode="json"),
        seed=study.settings.simulation.seed,
        inputs={
            path.relative_to(study.folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
            for path in sorted(files)
            if path.is_file()
        },
        versions={name: version(name) for name in _LIBRARIES},
        summary=plan.summary,
        history=dict(plan.estimate.summary),
        changes=None,
    )
    (out / "runs").mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out, prefix=".writing-") as scratch:
        folder = Path(scratch, "run")
        folder.mkdir()
        for name, table in plan.tables.items():
            table.to_parquet(folder / f"{name}.parquet", index=False)
        write_csv(plan.tables["placement"], folder / "placement.csv")
        write_csv(plan.estimate.set_aside, folder / "set_aside.csv")
        (folder / "manifest.json").write_text(manifest.model_dump_json(indent=2), encoding="utf-8")
        return folder.rename(out / "runs" / f"{manifest.created:%Y%m%dT%H%M%SZ}-{uuid.uuid4().hex[:6]}")
