"""The account of every row of the logs: used, or set aside with a reason."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from model.arrays import Flags

# Stored in runs and printed as JSON keys, so these names stay.
REASONS = {
    "planned": "planned outage",
    "loss_of_supply": "loss of supply",
    "momentary": "momentary",
    "duplicate": "repeat of another row",
    "superseded": "replaced by a later export",
    "filtered": "left out by a setting",
    "unreadable": "unreadable",
    "totals": "totals row",
    "repeated_header": "repeat of the header",
    "unknown_feeder": "feeder not in the study",
    "outside_period": "outside the period",
}


def entries(file: object, row: object, reason: str, detail: object) -> pd.DataFrame:
    frame = pd.DataFrame({"row": row}, dtype=np.int64).assign(file=file, reason=reason, detail=detail)
    return frame[["file", "row", "reason", "detail"]].astype(
        {"file": "str", "reason": "str", "detail": "str"}
    )


@dataclass(eq=False)
class Ledger:
    """All rows of all logs. A row is set aside once, for the first reason that applies."""

    rows: pd.DataFrame
    others: list[pd.DataFrame] = field(default_factory=list)  # totals and the like, which are not in `rows`
    _entries: list[pd.DataFrame] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.used: Flags = np.ones(len(self.rows), bool)

    def set_aside(self, where: Flags, reason: str, detail: str | pd.Series) -> Flags:
        """Returns the rows that this took. A Series of details is indexed like `rows`."""
        taken = where & self.used
        index = np.flatnonzero(taken)
        details = detail if isinstance(detail, str) else detail.reindex(index).fillna("").array
        rows = self.rows[["file", "row"]].take(index)
        self._entries.append(entries(rows["file"].array, rows["row"].to_numpy(), reason, details))
        self.used = self.used & ~taken
        return taken

    @property
    def rows_read(self) -> int:
        return len(self.rows) + sum(map(len, self.others))

    def frame(self) -> pd.DataFrame:
        """File, row, reason and detail of each row that is set aside."""
        found = pd.concat([entries("", [], "", ""), *self.others, *self._entries], ignore_index=True)
        return found.sort_values(["file", "row"], ignore_index=True)
