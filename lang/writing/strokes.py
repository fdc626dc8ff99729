"""A drawing of a controller, as it is asked for. Times are in quarter notes."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from operator import itemgetter
from typing import Literal, NamedTuple

from mutui.lang.score.model import Control

# A time, and a value as `Control` has it.
Point = tuple[Fraction, int]


class Draw(NamedTuple):
    """From the first point to the last, straight lines through them replace the old values."""

    channel: int
    kind: Literal["controller", "bend", "pressure"]
    controller: int
    points: tuple[Point, ...]
    # The old values go, and none come.
    erases: bool = False

    def concerns(self, control: Control) -> bool:
        return (control.channel, control.kind, control.controller) == self[:3]


def value_along(points: Sequence[Point], time: Fraction) -> int:
    """On straight lines through the points, which are in order of time."""
    place = max(1, bisect_right(points, time, key=itemgetter(0)))
    start, first = points[place - 1]
    if place == len(points) or time <= start:
        return first
    end, last = points[place]
    return first + round((last - first) * (time - start) / (end - start))
