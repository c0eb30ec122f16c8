"""The main job: from outage history to a recloser plan."""

from functools import reduce
from operator import add
from pathlib import Path

from prefect import flow

from flows.fan_out import fan_out
from tasks.planning.batches import batches
from tasks.runs.store import default_out
from tasks.settings.planning import AllocationMethod, PlacementMethod
from tasks.steps import stages
from tasks.steps.sealed import Sealed


@flow(name="Plan reclosers")
def plan_reclosers(
    study: Path = Path("data", "raw"),
    out: Path | None = None,
    reclosers: int | None = None,
    allocation: AllocationMethod | None = None,
    placement: PlacementMethod | None = None,
) -> Path:
    given = stages.read(study, {"reclosers": reclosers, "allocation": allocation, "placement": placement})
    settings = given.value.settings
    rated, rates = stages.estimate(given)
    benefits = stages.build_sets(rated)
    counts = stages.allocate(benefits, settings.plan.reclosers)
    work = batches(benefits.value, counts.value[settings.plan.allocation], settings)
    outcomes = Sealed(reduce(add, fan_out(work, settings.compute)))
    plan = stages.add_up(rated, rates, benefits, counts, outcomes)
    return stages.store(plan, out or default_out(study))
