"""CSV files that a planner opens in Excel, and that `read_table` reads back unchanged."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tasks.tables.grid import TEXT
from tasks.tables.words import NEEDS_APOSTROPHE


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 with the mark that Excel needs. Text that looks like a formula gets an apostrophe."""
    safe = pd.DataFrame({index: _as_text(column) for index, (_, column) in enumerate(frame.items())})
    headers = _escaped([str(name) for name in frame.columns]).to_pylist()
    safe.to_csv(path, index=False, header=headers, encoding="utf-8-sig", lineterminator="\r\n")


def _as_text(column: pd.Series) -> pd.Series:
    column = column.reset_index(drop=True)
    if column.dtype.kind != "O":
        return column
    if isinstance(column.dtype, pd.StringDtype):
        return pd.Series(_escaped(column), dtype="str")
    # Numbers among the text must stay numbers: -1 is no formula.
    mixed = column.astype(object)
    is_text = mixed.map(lambda value: isinstance(value, str)).astype(bool)
    mixed[is_text] = _escaped(mixed[is_text].tolist()).to_pylist()
    return mixed


def _escaped(texts: pd.Series | list[str]) -> pa.Array:
    return pc.replace_substring_regex(pa.array(texts, TEXT), f"^({NEEDS_APOSTROPHE})", r"'\1")
