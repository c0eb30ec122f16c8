"""From rows to events: the steps of one restoration are one fault."""

import numpy as np
import pandas as pd

from model.arrays import Flags, Floats, Ints
from model.major_events import major_event_days
from model.observation import year_of
from tasks.tables.times import DAY, as_times

# Event numbers start again, often each year. A row this long after the last restoration is a new event.
SAME_EVENT_SECONDS = 7 * DAY


def gather_events(rows: pd.DataFrame, used: Flags, count_reinterruptions: bool) -> tuple[pd.DataFrame, Ints]:
    """One row for each event, in order of time, and each log row's event (-1 if it is not used).

    An event on two feeders is an event on each. Its file and row are those of its first step.
    """
    index, opens = _in_event_order(rows, used)
    heads = np.flatnonzero(opens)
    member = np.cumsum(opens) - 1

    def column(name: str) -> np.ndarray:
        return rows[name].to_numpy()[index]

    def total(values: Floats) -> Floats:
        known = np.bincount(member, ~np.isnan(values), len(heads)) > 0
        return np.where(known, np.bincount(member, np.nan_to_num(values), len(heads)), np.nan)

    start, customers = column("instant"), column("customers")
    since = start - start[heads][member]
    until = since + np.rint(column("minutes") * 60)
    counted = total(customers)
    peak = np.minimum(counted, _most_out_at_once(member, heads, since, until, np.nan_to_num(customers)))
    first, feeders = index[heads], len(rows["feeder"].cat.categories)
    order = np.argsort(
        start[heads].astype(np.int64) * feeders + rows["feeder_code"].to_numpy()[first], kind="stable"
    )
    values = {
        "start": as_times(column("local")[heads]),
        "day": (column("local")[heads] // DAY).astype(np.int64),
        "duration_minutes": np.fmax.reduceat(until, heads) / 60,
        "customers": counted if count_reinterruptions else peak,
        "customers_reinterrupted": counted - peak,
        "customer_minutes": total(column("customer_minutes")),
        "steps": np.bincount(member, minlength=len(heads)),
        **{name: np.minimum.reduceat(column(name), heads) for name in ("by_setting", "by_device", "failed")},
    }
    events = rows[["feeder", "feeder_code", "event", "file", "row"]].take(first[order]).reset_index(drop=True)
    events = events.assign(**{name: each[order] for name, each in values.items()})
    for name in ("cause", "device", "section"):  # from the first step that has one
        position = np.where(rows[name].notna().to_numpy()[index], np.arange(len(index)), len(index))
        events[name] = rows[name].array.take(
            np.append(index, -1)[np.minimum.reduceat(position, heads)][order], allow_fill=True
        )
    events["major_event_day"] = _on_major_days(
        events["day"].to_numpy(), events["customer_minutes"].to_numpy()
    )

    event_of_row = np.full(len(rows), -1)
    event_of_row[index] = np.argsort(order)[member]
    return events, event_of_row


def _in_event_order(rows: pd.DataFrame, used: Flags) -> tuple[Ints, Flags]:
    """The used rows, each event's together and its first step first, and which of them open an event."""
    index = np.flatnonzero(used)
    number, start = rows["event_code"].to_numpy()[index], rows["instant"].to_numpy()[index]
    key = (number + 1) * (len(rows["feeder"].cat.categories) + 1) + rows["feeder_code"].to_numpy()[index]
    customers = np.nan_to_num(rows["customers"].to_numpy()[index])
    order = np.argsort(key, kind="stable")
    several = _in_runs(_changes(key[order]))  # most events have one row, and need no more sorting
    steps = order[several]
    order[several] = steps[np.lexsort((-customers[steps], start[steps], key[steps]))]
    index, key, number, start, customers = (each[order] for each in (index, key, number, start, customers))

    # Steps that begin together with as many customers are ordered by content, never by place in the file.
    new = _changes(key) | _changes(start) | _changes(customers)
    tied = _in_runs(new)
    content = pd.util.hash_pandas_object(rows[["cause", "device", "section"]].take(index[tied]), index=False)
    index[tied] = index[tied][np.lexsort((content.to_numpy(), np.cumsum(new)[tied]))]

    end = start + np.nan_to_num(rows["minutes"].to_numpy()[index]) * 60
    restored = pd.Series(end).groupby(np.cumsum(_changes(key))).cummax().to_numpy()
    reused = start - np.roll(restored, 1) > SAME_EVENT_SECONDS
    # Without a number, the rows of a feeder that begin at the same time of day are one event.
    apart = _changes(start) | ~rows["has_clock"].to_numpy()[index]
    return index, _changes(key) | np.where(number >= 0, reused, apart)


def _changes(values: np.ndarray) -> Flags:
    changed = np.ones(len(values), bool)
    changed[1:] = values[1:] != values[:-1]
    return changed


def _in_runs(opens: Flags) -> Ints:
    """The positions in runs of more than one, given where each run opens."""
    return np.flatnonzero(~opens | ~np.append(opens[1:], True)[: len(opens)])


def _most_out_at_once(member: Ints, heads: Ints, since: Floats, until: Floats, customers: Floats) -> Floats:
    """A log does not say who a step's customers are. Those beyond this peak are taken as interrupted again."""
    peak = np.bincount(member, customers, len(heads)).astype(float)
    staggered = np.flatnonzero(np.bincount(member, since > 0, len(heads))[member] > 0)
    if len(staggered):
        event = np.tile(member[staggered], 2)
        time = np.concatenate([since[staggered], np.fmax(until[staggered], since[staggered] + 0.5)])
        change = np.concatenate([customers[staggered], -customers[staggered]])
        order = np.lexsort((change, time, event))
        firsts = np.flatnonzero(_changes(event[order]))
        peak[event[order][firsts]] = np.maximum.reduceat(np.cumsum(change[order]), firsts)
    return peak


def _on_major_days(day: Ints, customer_minutes: Floats) -> Flags:
    """An event belongs to the day on which it began."""
    days, day_of_event = np.unique(day, return_inverse=True)
    daily = np.bincount(day_of_event, np.nan_to_num(customer_minutes), len(days)).astype(float)
    return major_event_days(daily, year_of(days))[day_of_event]
