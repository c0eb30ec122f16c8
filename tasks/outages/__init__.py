"""Outage logs, from the files that a utility exports to events and failure rates."""

from tasks.outages.estimate import RateEstimate, estimate_rates
from tasks.outages.files import outage_files

__all__ = ["RateEstimate", "estimate_rates", "outage_files"]
