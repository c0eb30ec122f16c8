"""A file's cells under its own headers, whatever its format."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from model.arrays import Flags, Floats, Ints

TEXT = pa.large_string()  # what pandas keeps text in, so a column becomes a Series without a copy
_PADDING = " \t\r\n\x0b\x0c\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
_MAY_PAD = (np.arange(256) <= 32) | (np.arange(256) >= 128)  # by a cell's first or last byte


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
        text = self.raw.combine_chunks() if isinstance(self.raw, pa.ChunkedArray) else self.raw
        offsets, data = _bytes(text)
        if len(data) and any(
            _MAY_PAD[data.take(at, mode="clip")].any() for at in (offsets[:-1], offsets[1:] - 1)
        ):
            text = pc.utf8_trim(text, _PADDING)
            offsets, _ = _bytes(text)
        return blanked(text, offsets[1:] == offsets[:-1])

    @cached_property
    def blank(self) -> Flags:
        return flags(self.text.is_null())

    @cached_property
    def _initials(self) -> np.ndarray:
        offsets, data = _bytes(self.text)
        return data.take(offsets[:-1], mode="clip") if len(data) else np.zeros(len(self.text), np.uint8)

    @cached_property
    def is_ascii(self) -> bool:
        return bool(_bytes(self.text)[1].max(initial=0) < 128)

    def holds(self, char: str) -> bool:
        """Whether any cell has this ASCII character."""
        return bool((_bytes(self.text)[1] == ord(char)).any())

    def begins(self, initials: str) -> Flags:
        """The cells that may begin with one of these characters, in either case, going by their first byte."""
        wanted = np.zeros(256, bool)
        wanted[[char.encode()[0] for char in initials.lower() + initials.upper()]] = True
        return wanted[self._initials] & ~self.blank

    def matches(self, pattern: str, initials: str | None = None) -> Flags:
        """Regardless of case. `initials` lists what a match can begin with, which spares most cells the search."""
        if initials is None:
            return flags(pc.match_substring_regex(self.text, pattern, ignore_case=True))
        found = self.begins(initials)
        words = self.text.filter(found).dictionary_encode()
        found[found] = flags(pc.match_substring_regex(words.dictionary, pattern, ignore_case=True))[
            words.indices.to_numpy()
        ]
        return found

    def take(self, index: Ints) -> "Cells":
        raw = self.__dict__.get("text", self.raw)  # once it is there, it is in one piece and quicker
        taken = raw.take(index) if len(index) else pa.array([], TEXT)
        return Cells(self.header, taken, None if self.typed is None else self.typed[index])


def _bytes(text: pa.Array) -> tuple[Ints, np.ndarray]:
    """Where each cell begins and the last one ends, and the bytes of all of them."""
    _, offsets, data = text.buffers()
    if not len(text) or data is None:
        return np.zeros(len(text) + 1, np.int64), np.zeros(0, np.uint8)
    bounds = np.frombuffer(offsets, np.int64, len(text) + 1, text.offset * 8)
    return bounds - bounds[0] if bounds[0] else bounds, np.frombuffer(data, np.uint8)[bounds[0] : bounds[-1]]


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
