"""Warnings for values that are allowed but more likely a slip, such as metres typed as km."""

from collections.abc import Callable, Sequence

import numpy as np

from model.feeder import Feeder
from tasks.problems import some


def _highest_rate(feeder: Feeder) -> float:
    given = feeder.network.failure_rate if feeder.network else np.zeros(0)
    return float(np.nanmax(np.append(given, feeder.rates.main)))


def _highest_transformer_rate(feeder: Feeder) -> float:
    return float(feeder.network.loads.transformer_failure_rate.max(initial=0)) if feeder.network else 0


def _partly_without_load(feeder: Feeder) -> bool:
    blank = np.isnan(feeder.network.loads.average_kw) if feeder.network else np.zeros(0, bool)
    return bool(blank.any() and not blank.all())


_DOUBTS: dict[str, Callable[[Feeder], bool]] = {
    "A main line of over 500 km; check the length unit": lambda feeder: feeder.main_length_km > 500,
    "A main line with no length, so it has no line faults": lambda feeder: feeder.main_length_km == 0,
    "Over 50,000 customers on one feeder; check the count": lambda feeder: feeder.customers > 50_000,
    "A rate of over 5 faults per km and year; check its unit": lambda feeder: _highest_rate(feeder) > 5,
    "A transformer that fails more than once a year; check the rate's unit": (
        lambda feeder: _highest_transformer_rate(feeder) > 1
    ),
    "Some loads have no average_kw, so energy not supplied is not given": _partly_without_load,
}


def doubts(feeders: Sequence[Feeder]) -> list[str]:
    found = {doubt: [feeder.id for feeder in feeders if holds(feeder)] for doubt, holds in _DOUBTS.items()}
    return [f"{doubt}: {some(names)}." for doubt, names in found.items() if names]
