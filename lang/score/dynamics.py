"""The velocities that dynamic marks, accents and hairpins stand for."""

from bisect import bisect_right
from collections.abc import Iterable
from operator import itemgetter
from typing import NamedTuple

from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.ticks import QUARTER
from mutui.lang.score.written import Ticks

DYNAMICS = {
    "pppp": 30,
    "ppp": 30,
    "pp": 45,
    "p": 60,
    "mp": 75,
    "mf": 90,
    "f": 105,
    "ff": 120,
    "fff": 127,
    "ffff": 127,
}
ACCENTS = {"accent": 20, "marcato": 20, "sfz": 35}
# How far a hairpin goes if no dynamic says: from one mark to the next.
HAIRPINS = {"crescendo(": 15, "diminuendo(": -15}
LEVEL_MARKS = frozenset((*DYNAMICS, *HAIRPINS, "crescendo)", "diminuendo)"))
LOUDEST = 127
_SOFTEST = 15
# A word such as cresc. goes on until the next mark, if that is within reach.
_REACH, _USUAL_LENGTH = 32 * QUARTER, 8 * QUARTER


class Shading(NamedTuple):
    """One of the `LEVEL_MARKS`, with the start and length of its note."""

    time: Ticks
    length: Ticks
    mark: str
    # The velocity of a dynamic, where it is not the usual one.
    level: int | None = None
    # A hairpin that is written as a word has no end of its own.
    is_word: bool = False


class Levels:
    """A line's loudness through its written bars. Of two dynamics at one time, the last counts."""

    def __init__(self, shadings: Iterable[Shading], end: Ticks) -> None:
        # (time, velocity, how much that changes, in how many ticks)
        self._points: list[tuple[Ticks, int, int, Ticks]] = [(0, DEFAULT_VELOCITY, 0, 0)]
        # At one time, a hairpin ends, then the dynamics count, and then one begins.
        marks = sorted(shadings, key=lambda m: (m.time, m.mark in HAIRPINS, m.mark in DYNAMICS))
        for place, one in enumerate(marks):
            level = one.level or DYNAMICS[one.mark] if one.mark in DYNAMICS else self._points[-1][1]
            following = marks[place + 1 : place + 4]
            if one.is_word and (not following or following[0].time > one.time + _REACH):
                following = [Shading(min(end, one.time + _USUAL_LENGTH), 0, "")]
            if one.mark in HAIRPINS and following and (stop := following[0].time) > one.time:
                goal = _goal(level, HAIRPINS[one.mark], following)
                self._points += [
                    (one.time, level, goal - level, stop - one.time),
                    (stop, goal, 0, 0),
                ]
            else:
                self._points.append((one.time, level, 0, 0))

    def at(self, time: Ticks) -> int:
        place = bisect_right(self._points, time, key=itemgetter(0)) - 1
        start, level, change, length = self._points[place]
        return round(level + change * (time - start) / length) if change else level


def _goal(level: int, change: int, ending: list[Shading]) -> int:
    """A dynamic at a hairpin's end, or just after it, counts if the hairpin leads that way."""
    latest = ending[0].time + max(QUARTER, ending[0].length)
    near = (m.level or DYNAMICS[m.mark] for m in ending if m.mark in DYNAMICS and m.time <= latest)
    if ((marked := next(near, level)) - level) * change > 0:
        return marked
    return max(_SOFTEST, min(LOUDEST, level + change))
