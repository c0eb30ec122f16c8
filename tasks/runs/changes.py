"""What differs between a run and the one before it."""

from pydantic import BaseModel


class SetChange(BaseModel, frozen=True):
    """A value of one set in the earlier run and in this one; None where the set was absent."""

    set: str
    was: float | None
    now: float | None


class Changes(BaseModel, frozen=True):
    since: str  # the earlier run's folder name
    inputs_added: list[str]
    inputs_changed: list[str]
    inputs_removed: list[str]
    settings: list[str]  # such as "plan.reclosers: 20 to 12"
    rates: list[SetChange]  # main-line faults per km and year
    allocation: list[SetChange]
    sites_added: list[str]
    sites_removed: list[str]
    saifi_was: float  # expected, with the plan
    saifi_now: float
