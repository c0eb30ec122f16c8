"""The devices' symbols. They differ in shape, so none relies on colour."""

from collections.abc import Iterable
from dataclasses import dataclass

_INK = "#1d2730"
# Okabe and Ito's colours, which colour-blind readers can tell apart.
ZONE_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")


@dataclass(frozen=True)
class Symbol:
    name: str
    label: str
    outline: str  # path commands from the symbol's centre
    paint: str

    def at(self, points: Iterable[complex]) -> str:
        path = "".join(f"M{point.real:.0f} {point.imag:.0f}{self.outline}" for point in points)
        return f'<path class="{self.name}" {self.paint} d="{path}"/>'

    @property
    def picture(self) -> bytes:
        """The symbol alone, for a key."""
        frame = 'xmlns="http://www.w3.org/2000/svg" viewBox="-18 -18 36 36" width="18" height="18"'
        return f"<svg {frame}>{self.at([0j])}</svg>".encode()


_SOLID, _HOLLOW = (
    f'fill="{_INK}" stroke="#fff" stroke-width="3"',
    f'fill="#fff" stroke="{_INK}" stroke-width="3"',
)
_TRIANGLE = "m0-15l14 25h-28z"
SOURCE = Symbol("source", "Source and breaker", "m-13-13h26v26h-26z", _SOLID)
NEW = Symbol("new", "New recloser", "m-16 0a16 16 0 1 0 32 0a16 16 0 1 0-32 0", _SOLID)
EXISTING = Symbol("existing", "Existing recloser", "m-11 0a11 11 0 1 0 22 0a11 11 0 1 0-22 0", _HOLLOW)
AUTOMATIC_TIE = Symbol("automatic-tie", "Automatic tie", _TRIANGLE, _SOLID)
MANUAL_TIE = Symbol("manual-tie", "Manual tie", "m0-12l11 20h-22z", _HOLLOW)
SWITCH = Symbol(
    "switch", "Manual switch", "m0-7l7 7-7 7-7-7z", f'fill="#fff" stroke="{_INK}" stroke-width="2"'
)
FUSE = Symbol("fuse", "Fuse", "h0", f'stroke="{_INK}" stroke-width="8" stroke-linecap="round"')
SYMBOLS = (NEW, EXISTING, SOURCE, AUTOMATIC_TIE, MANUAL_TIE, SWITCH, FUSE)
