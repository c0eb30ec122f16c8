"""A file's cells under its own headers, whatever its format."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from model.arrays import Flags, Floats, Ints

TEXT = pa.large_string()  # what pandas keeps text in, so a column becomes a Series without a copy
_PADDING = " \t\r\n\x0b\x0c\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


def flags(mask: pa.Array) -> Flags:
    """An Arrow mask as a NumPy one, with false for null."""
    return np.array(mask.fill_null(False).to_numpy(zero_copy_only=False))


def blanked(text: pa.Array, where: Flags) -> pa.Array:
    return pc.if_else(where, pa.scalar(None, TEXT), text) if where.any() else text


def distinct(text: pa.Array) -> tuple[list[str], Ints]:
    """The different texts of a column, and each cell's index among them; -1 for a blank."""
    coded = text.dictionary_encode()
    return coded.dictionary.to_pylist(), coded.indices.fill_null(-1).to_numpy().astype(np.int64)


@dataclass(frozen=True, eq=False)
class Cells:
    """One column. `typed` has the cells that the file stores as numbers, and NaN for the others."""

    header: str
    raw: pa.Array | pa.ChunkedArray
    typed: Floats | None = None

    @cached_property
    def text(self) -> pa.Array:
        """Trimmed, with null for a blank."""
        text = pc.utf8_trim(self.raw, _PADDING)
        if isinstance(text, pa.ChunkedArray):
            text = text.combine_chunks()
        return blanked(text, flags(pc.equal(text, "")))

    @cached_property
    def blank(self) -> Flags:
        return flags(self.text.is_null())

    def matches(self, pattern: str) -> Flags:
        return flags(pc.match_substring_regex(self.text, pattern, ignore_case=True))

    def take(self, index: Ints) -> "Cells":
        return Cells(self.header, self.raw.take(index), None if self.typed is None else self.typed[index])


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows below a file's header. `rows` has the numbers that a spreadsheet program shows."""

    file: str
    columns: list[Cells]
    rows: Ints
    separator: str | None = None  # of a text file
    overlong: list[int] = field(default_factory=list)  # rows with more cells than the header
    warnings: tuple[str, ...] = ()
    sheet: str | None = None  # of a workbook

    @property
    def headers(self) -> list[str]:
        return [cells.header for cells in self.columns]
