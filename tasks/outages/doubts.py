"""Signs that logs which could be read do not mean what they were taken to mean."""

import numpy as np
import pandas as pd

from model.arrays import Flags, Ints
from tasks.problems import some
from tasks.tables.times import DAY

LONGEST_CREDIBLE_MINUTES = 60 * 24 * 60


def duration_warnings(rows: pd.DataFrame, minutes: pd.Series, used: Flags) -> list[str]:
    warnings = []
    if (endless := used & minutes.isna().to_numpy()).any():
        counts = rows.loc[endless, "file"].value_counts(sort=False)
        where = some(f"{count:,} in {file}" for file, count in counts.items() if count)
        warnings.append(
            f"Rows with no end time or duration are taken as sustained and add no customer-minutes: {where}. "
            "If momentary interruptions are among them, the rates are too high."
        )
    if (long := used & (minutes.to_numpy() > LONGEST_CREDIBLE_MINUTES)).any():
        first = rows[long].iloc[0]
        warnings.append(
            f"{long.sum():,} row(s) last over {LONGEST_CREDIBLE_MINUTES // 1440} days, which suggests a mistyped "
            f"date (first: {first['file']}, row {first['row']}). They count in the history, not in repair times."
        )
    return warnings


def row_number_warnings(events: pd.DataFrame) -> list[str]:
    """A column that numbers rows, not events, would make a fault of each restoration step."""
    start, feeder = events["start"].to_numpy(), events["feeder_code"].to_numpy()
    timed = start.astype(np.int64) % DAY > 0
    twins = np.flatnonzero((start[1:] == start[:-1]) & (feeder[1:] == feeder[:-1]) & timed[1:])
    if len(twins) <= 0.05 * len(events):
        return []
    first = events.iloc[twins[0]]
    return [
        f"{len(twins):,} event(s) begin at the same moment as another on their feeder, and count as faults of "
        f"their own (first: {first['file']}, row {first['row']}). If they are steps of one restoration, list "
        "the column that numbers them in ignore_columns under [outages]."
    ]


def shared_number_warnings(rows: pd.DataFrame, event_of_row: Ints, events: pd.DataFrame) -> list[str]:
    """A storm's name or a constant in the event column would fold many faults into one."""
    many = np.append(events["steps"].to_numpy() > 10, False)[event_of_row]
    starts = pd.DataFrame({"event": event_of_row[many], "start": rows["instant"].to_numpy()[many]})
    crowded = starts.drop_duplicates()["event"].value_counts().loc[lambda count: count > 10]
    if crowded.sum() <= 0.05 * len(events):
        return []
    first = events.iloc[crowded.index[0]]
    return [
        f"Event {first['event']!r} on feeder {first['feeder']} has rows that begin at {crowded.iloc[0]:,} different "
        "times, and counts as one fault. If that column is no number of one fault, list it in ignore_columns "
        "under [outages]."
    ]


def coverage_warnings(feeder: Ints, year: Ints, years: dict[int, float], names: list[str]) -> list[str]:
    """A district whose exports begin later than the others looks like feeders that did not fail at first."""
    first, span = min(years), max(years) - min(years) + 1
    counts = np.bincount((year - first) * len(names) + feeder, minlength=span * len(names)).reshape(span, -1)
    total = counts.sum(axis=0)
    silent = {}
    for each, observed in years.items():
        share = min(observed / sum(years.values()), counts[each - first].sum() / len(feeder))
        busy = (1 - share) ** total < 0.001
        quiet = busy & (counts[each - first] == 0)
        if quiet.sum() > 0.1 * busy.sum():
            silent[each] = quiet
    if not silent:
        return []
    feeders = some(names[at] for at in np.flatnonzero(np.logical_or.reduce(list(silent.values()))))
    return [
        f"Feeders with many events in other years have none in {some(map(str, silent))}: {feeders}. If the logs "
        "do not cover them then, their rates are too low: set start and end under [rates] to years that all have."
    ]
