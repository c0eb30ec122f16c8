"""The tasks that run once for a plan."""

from pathlib import Path
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from model.benefit import Benefit
from model.outcome import Outcomes
from tasks.outages import RateEstimate, estimate_rates
from tasks.planning.allocation import Allocations, allocations
from tasks.planning.plan import Plan, assemble
from tasks.planning.rated import with_estimates
from tasks.runs.store import store_run
from tasks.steps.sealed import Sealed
from tasks.study.read import read_study
from tasks.study.study import Study


@task(name="Read the study", cache_policy=NO_CACHE)
def read(folder: Path, overrides: dict[str, Any]) -> Sealed[Study]:
    return Sealed(read_study(folder, overrides))


@task(name="Estimate failure rates", cache_policy=NO_CACHE)
def estimate(study: Sealed[Study]) -> tuple[Sealed[Study], Sealed[RateEstimate]]:
    rates = estimate_rates(study.value)
    return Sealed(with_estimates(study.value, rates)), Sealed(rates)


@task(name="Build lumped sets", cache_policy=NO_CACHE)
def build_sets(study: Sealed[Study]) -> Sealed[list[Benefit]]:
    return Sealed([Benefit.of(feeder_set) for feeder_set in study.value.sets])


@task(name="Allocate reclosers", cache_policy=NO_CACHE)
def allocate(benefits: Sealed[list[Benefit]], budget: int) -> Sealed[Allocations]:
    return Sealed(allocations(benefits.value, budget))


@task(name="Add up the system", cache_policy=NO_CACHE)
def add_up(
    study: Sealed[Study],
    rates: Sealed[RateEstimate],
    benefits: Sealed[list[Benefit]],
    counts: Sealed[Allocations],
    outcomes: Sealed[Outcomes],
) -> Sealed[Plan]:
    return Sealed(assemble(study.value, rates.value, benefits.value, counts.value, outcomes.value))


@task(name="Store the run", cache_policy=NO_CACHE)
def store(plan: Sealed[Plan], out: Path) -> Path:
    return store_run(plan.value, out)
