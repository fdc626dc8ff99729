"""The one drawing of a slider, and of a level meter."""

from typing import NamedTuple

from rich.segment import Segment
from rich.style import Style

_EIGHTHS = " ▏▎▍▌▋▊▉"


class Slider(NamedTuple):
    """A `centred` one fills from the middle, as for pan or bend."""

    low: float
    high: float
    centred: bool = False

    def clamp(self, value: int) -> int:
        return int(max(self.low, min(value, self.high)))

    def knob(self, value: float, width: int) -> int:
        share = (value - self.low) / (self.high - self.low) if self.high > self.low else 0
        return round(max(0, min(share, 1)) * (width - 1))

    def value_at(self, x: int, width: int) -> float:
        share = max(0, min(x / max(1, width - 1), 1))
        return self.low + share * (self.high - self.low)

    def draw(self, value: float, width: int, filled: Style, empty: Style) -> list[Segment]:
        if width < 1:
            return []
        knob = self.knob(value, width)
        origin = width // 2 if self.centred else 0
        first, last = sorted((origin, knob))
        parts = (
            Segment("─" * first, empty),
            Segment("━" * (knob - first) + "●" + "━" * (last - knob), filled),
            Segment("─" * (width - 1 - last), empty),
        )
        return [part for part in parts if part.text]


def meter(share: float, width: int, filled: Style, empty: Style) -> list[Segment]:
    whole, eighths = divmod(round(max(0, min(share, 1)) * width * 8), 8)
    bar = "█" * whole + _EIGHTHS[eighths].strip()
    parts = Segment(bar, filled), Segment("·" * (width - len(bar)), empty)
    return [part for part in parts if part.text]
