"""`recloser allocate` on 5,000 sets as a whole process, beside a process that only imports its libraries."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import print_table, require, run_python

SETS, RECLOSERS = 5000, 7001


def _table(kind: str) -> pd.DataFrame:
    random = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "set": np.arange(SETS) + 1,
            "feeders": random.integers(1, 5, SETS),
            "failure_rate": random.gamma(4, 0.065 / 4, SETS),
            "main_length_km": random.uniform(3, 80, SETS),
            "customers": random.integers(5, 6000, SETS),
            "max_reclosers": 6,
        }
    )
    if kind == "Rates over 12 orders of magnitude":
        table["failure_rate"] *= 10 ** random.uniform(-12, 0, SETS)
    if kind == "Identical sets":
        table = table.assign(feeders=2, failure_rate=0.065, main_length_km=10.0, customers=1000)
    return table


def _optimum(table: pd.DataFrame) -> float:
    """Equation 14 is convex in each count, so taking the largest gains is exact."""
    weight = (table["failure_rate"] * table["main_length_km"] * table["customers"]).to_numpy()
    costs = weight[:, None] / (table["feeders"].to_numpy()[:, None] + np.arange(7))
    gains = np.sort(-np.diff(costs).ravel())[::-1]
    return float((costs[:, -1].sum() + gains[RECLOSERS:].sum()) / table["customers"].sum())


def main() -> None:
    imports = run_python(
        "-c", "import pandas, pyomo.core, pyomo.contrib.solver.solvers.highs, highspy, typer"
    )
    rows, targets = [], {}
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("Varied sets", "Rates over 12 orders of magnitude", "Identical sets"):
            table, path = _table(kind), Path(folder, "sets.csv")
            table.to_csv(path, index=False)
            run = run_python("-m", "recloser", "allocate", path, "--reclosers", RECLOSERS, "--json")
            error = abs(json.loads(run.output)["saifi_main"] / _optimum(table) - 1)
            rows.append([kind, f"{run.seconds:.1f} s", f"{imports.seconds:.1f} s", f"{error:.0e}"])
            targets[f"{kind}: exact within 5 s"] = run.seconds <= 5 and error < 1e-12
    print_table(
        [f"{SETS:,} sets, {RECLOSERS:,} reclosers", "Whole process", "Imports alone", "Relative error"], rows
    )
    require(targets)


if __name__ == "__main__":
    main()
