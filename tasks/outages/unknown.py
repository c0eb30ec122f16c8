"""Feeders that the logs name and the study does not, with the names that they may stand for."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

import pandas as pd

from tasks.outages.summary import UnknownFeeder
from tasks.problems import some
from tasks.tables.headers import fold

_MOST_COMPARISONS = 50_000  # of spellings, which are slow


def unknown_feeders(rows: pd.Series, known: Sequence[str]) -> list[UnknownFeeder]:
    """From the count of rows for each name; those with the most rows first."""
    by_outline: dict[str, list[str]] = {}
    for name in known:
        by_outline.setdefault(_outline(name), []).append(name)
    found = []
    for rank, (name, count) in enumerate(
        sorted(zip(rows.index, rows, strict=True), key=lambda item: (-item[1], item[0]))
    ):
        near = [outline] if (outline := _outline(str(name))) in by_outline else []
        if not near and rank * len(known) < _MOST_COMPARISONS:
            near = get_close_matches(outline, by_outline, n=3, cutoff=0.7)
        names = [each for outline in near for each in by_outline[outline]]
        found.append(UnknownFeeder(feeder=str(name), rows=int(count), near=names[:3]))
    return found


def _outline(name: str) -> str:
    """Without the punctuation and leading zeros that spreadsheets and typists lose."""
    return fold(re.sub(r"(?<!\d)0+(?=\d)", "", name.removesuffix(".0")))


def listed(unknown: Sequence[UnknownFeeder]) -> str:
    return some(
        repr(each["feeder"]) + (f" (near {each['near'][0]!r})" if each["near"] else "") for each in unknown
    )
