"""When a log's rows began and how long they lasted, across UTC offsets and clock changes."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from model.arrays import Floats
from tasks.tables.times import as_times


@dataclass(frozen=True, eq=False)
class Timing:
    local: Floats  # seconds since 1970 on the utility's clock
    offset: Floats  # seconds by which that clock is ahead of UTC; NaN if unknown
    elapsed: Floats  # minutes from start to end


def timing(frame: pd.DataFrame, timezone: str | None) -> Timing:
    start, end = seconds(frame["start"]), seconds(frame["end"])
    start_offset, end_offset = frame["start_offset"].to_numpy(), frame["end_offset"].to_numpy()
    if timezone is None:
        shift = end_offset - start_offset
        return Timing(start, start_offset, np.where(np.isnan(shift), end - start, end - start - shift) / 60)

    zone = ZoneInfo(timezone)
    began = np.where(np.isnan(start_offset), _utc(frame["start"], zone, first=True), start - start_offset)
    # The hour that autumn repeats is read as its first pass, unless the outage would then end before it began.
    ended = _utc(frame["end"], zone, first=True)
    if (early := ended < began).any():
        ended = np.where(early, _utc(frame["end"], zone, first=False), ended)
    ended = np.where(np.isnan(end_offset), ended, end - end_offset)
    local = seconds(pd.Series(as_times(began)).dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None))
    return Timing(local, local - began, (ended - began) / 60)


def seconds(times: pd.Series) -> Floats:
    ticks = times.to_numpy("datetime64[s]")
    return np.where(np.isnat(ticks), np.nan, ticks.astype(np.int64))


def _utc(times: pd.Series, zone: ZoneInfo, *, first: bool) -> Floats:
    placed = times.dt.tz_localize(
        zone, ambiguous=np.full(len(times), first), nonexistent=pd.Timedelta(hours=1)
    )
    return seconds(placed.dt.tz_convert(None))
