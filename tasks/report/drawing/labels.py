"""Finding room for labels: near what they name, off the lines where possible, and never on one another."""

from dataclasses import dataclass
from unicodedata import east_asian_width

import numpy as np

from model.arrays import Floats
from tasks.report.geography import Points

FONT_SIZE = 25
_CELL = 16
_ROWS = 2  # cells that a label is high
_TAKEN = 1e6
_ON_A_LINE = 45  # the cost of covering a cell with a line in it, as a distance from the anchor
_REACH = 22  # cells around the anchor that are searched first


@dataclass(frozen=True)
class Box:
    left: int
    top: int
    width: int
    height: int = _ROWS * _CELL

    def nearest(self, point: complex) -> complex:
        x = min(max(point.real, self.left), self.left + self.width)
        return complex(x, min(max(point.imag, self.top), self.top + self.height))


def text_width(text: str) -> float:
    """On the wide side for any usual font, since the reader's is unknown."""

    def ems(letter: str) -> float:
        if letter in " .,:;'|!()-/fijlrtI":
            return 0.42
        if letter in "mwMW@%&#":
            return 1.0
        if letter.isascii():
            return 0.76 if letter.isupper() else 0.64
        return 1.3 if east_asian_width(letter) in "WF" else 1.0

    return FONT_SIZE * sum(map(ems, text))


class Room:
    """A picture as a grid, with the cost of writing over each cell."""

    def __init__(self, width: int, height: int) -> None:
        self.cost: Floats = np.zeros((height // _CELL, width // _CELL))

    def avoid_lines(self, start: Points, stop: Points, cost: float = _ON_A_LINE) -> None:
        counts = (np.abs(stop - start) * (2 / _CELL)).astype(np.int64) + 1
        steps = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        points = np.repeat(start, counts) + np.repeat((stop - start) / counts, counts) * (steps + 0.5)
        rows = (points.imag // _CELL).astype(np.int64).clip(0, self.cost.shape[0] - 1)
        columns = (points.real // _CELL).astype(np.int64).clip(0, self.cost.shape[1] - 1)
        self.cost[rows, columns] += cost

    def take(self, box: Box) -> None:
        rows = slice(max(0, box.top // _CELL), -(-(box.top + box.height) // _CELL))
        self.cost[rows, max(0, box.left // _CELL) : -(-(box.left + box.width) // _CELL)] = _TAKEN

    def place(self, text: str, anchor: complex) -> Box | None:
        """Take the best free place for a label, if there is one."""
        cells = int(text_width(text) // _CELL) + 1
        box = self._best(cells, anchor, _REACH) or self._best(cells, anchor, max(self.cost.shape))
        if box:
            self.take(Box(box.left - 1, box.top, box.width + 2))
        return box

    def _best(self, cells: int, anchor: complex, reach: int) -> Box | None:
        row, column = int(anchor.imag // _CELL), int(anchor.real // _CELL)
        top, left = max(0, row - reach), max(0, column - reach - cells)
        window = self.cost[top : row + reach, left : column + reach + cells]
        running = np.zeros((len(window) - 1, window.shape[1] + 1))
        np.cumsum(window[:-1] + window[1:], axis=1, out=running[:, 1:])
        covered = running[:, cells:] - running[:, :-cells]
        if not covered.size:
            return None
        off_x = np.abs((left + np.arange(covered.shape[1]) + cells / 2) * _CELL - anchor.real)
        off_y = np.abs((top + np.arange(covered.shape[0]) + _ROWS / 2) * _CELL - anchor.imag)[:, None]
        gap_x, gap_y = np.maximum(off_x - cells * _CELL / 2, 0), np.maximum(off_y - _ROWS * _CELL / 2, 0)
        cost = covered + np.sqrt(gap_x**2 + gap_y**2) + 0.1 * (off_x + off_y)
        best_row, best_column = divmod(int(cost.argmin()), cost.shape[1])
        if cost[best_row, best_column] >= _TAKEN:
            return None
        return Box((left + best_column) * _CELL, (top + best_row) * _CELL, cells * _CELL)
