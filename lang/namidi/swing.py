"""Swing moves the middle of each pair of steps, and all within the pair in proportion."""

from typing import NamedTuple

from mutui.lang.score.written import Ticks

# The percentage of a pair that its first step takes.
STRAIGHT, HARDEST_SWING = 50, 90


class Groove(NamedTuple):
    """Pairs of `pair` ticks are counted from `origin`. The first half of each takes `first`."""

    origin: int
    pair: int
    first: int

    def swung(self, tick: Ticks) -> int:
        origin, pair, first = self
        into = (tick - origin) % pair
        if 2 * into <= pair:
            return int(tick - into) + (2 * into * first + pair // 2) // pair
        late = ((2 * into - pair) * (pair - first) + pair // 2) // pair
        return int(tick - into) + first + late
