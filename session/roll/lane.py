"""The lane under the roll: what it shows of one channel, and the edits that drawing in it makes."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import itemgetter
from typing import Literal, NamedTuple

from mutui.lang.score import controllers as cc
from mutui.lang.score.model import Score
from mutui.lang.writing import edits
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.strokes import Draw, Point, value_along
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.roll.ruler import Window

_EIGHTHS = " ▁▂▃▄▅▆▇█"
# These mean something only together with their neighbours, and the last eight are commands.
_NOT_DRAWN = {cc.BANK, cc.BANK_LSB, *cc.FOR_PARAMETERS, *range(cc.ALL_SOUND_OFF, 128)}
_NAMES = {number: name for name, number in reversed(cc.BY_NAME.items())}


class Subject(NamedTuple):
    kind: Literal["velocity", "controller", "bend", "pressure"] = "velocity"
    controller: int = 0

    def __str__(self) -> str:
        if self.kind != "controller":
            return self.kind
        return _NAMES.get(self.controller, f"controller {self.controller}")

    @property
    def values(self) -> range:
        return range(-8192, 8192) if self.kind == "bend" else range(self == VELOCITY, 128)

    @property
    def usual(self) -> int:
        if self.kind == "controller":
            return cc.DEFAULTS.get(self.controller, 0)
        return 100 if self == VELOCITY else 0

    def within(self, value: float) -> int:
        return max(self.values[0], min(round(value), self.values[-1]))

    def at_share(self, share: float) -> int:
        """0 is the least value, and 1 the greatest."""
        least = min(0, self.values[0])
        return self.within(least + share * (self.values.stop - least))

    def share(self, value: int) -> float:
        return (value - self.values[0]) / (len(self.values) - 1)


VELOCITY = Subject()


def subjects(score: Score, channel: int) -> Iterator[tuple[Subject, bool]]:
    """Each with whether the channel has it. Those that it has come first."""
    numbers = [number for number in (*cc.BY_NAME.values(), *range(128)) if number not in _NOT_DRAWN]
    every = [Subject("bend"), *(Subject("controller", n) for n in numbers), Subject("pressure")]
    used = {(one.kind, one.controller) for one in score.controls if one.channel == channel}
    yield VELOCITY, True
    for subject in sorted(dict.fromkeys(every), key=lambda one: one not in used):
        yield subject, subject in used


class Graph:
    """One subject of one channel. Times are in ticks."""

    def __init__(self, index: ScoreIndex, channel: int, subject: Subject) -> None:
        self.index, self.channel, self.subject = index, channel, subject
        self._sent = [
            (one.tick, one.value)
            for one in (index.score.controls if subject != VELOCITY else ())
            if one.channel == channel and (one.kind, one.controller) == subject
        ]

    def struck(self, start: float, end: float) -> list[tuple[int, int]]:
        """The starts and velocities of the notes that begin in that time."""
        notes = self.index.notes_between(start, end)
        return [
            (n.start, n.velocity) for n in notes if n.channel == self.channel and n.start >= start
        ]

    def value_before(self, tick: float) -> int | None:
        place = bisect_left(self._sent, tick, key=itemgetter(0))
        return self._sent[place - 1][1] if place else None

    def value_at(self, tick: int) -> int | None:
        if self.subject == VELOCITY:
            return max((velocity for _, velocity in self.struck(tick, tick + 1)), default=None)
        return self.value_before(tick + 1)

    def columns(self, window: Window) -> list[int | None]:
        """The value in each column: the loudest note's, or the controller's at its end."""
        if self.subject != VELOCITY:
            length = window.score.length
            return [
                self.value_before(window.tick(x + 1)) if window.tick(x) < length else None
                for x in range(window.width)
            ]
        found: list[int | None] = [None] * window.width
        for start, velocity in self.struck(window.tick(0), window.tick(window.width)):
            if (x := window.find(start)) is not None:
                found[x] = max(velocity, found[x] or 0)
        return found

    def neighbour(self, tick: int, step: int, grid: Fraction) -> int:
        """The next note (`step` 1) or the previous (-1); for a controller, the next grid line."""
        score = self.index.score
        if self.subject != VELOCITY:
            ticks = grid * score.resolution
            return max(0, min(round((round(tick / ticks) + step) * ticks), score.length))
        reach = score.resolution
        while reach < 4 * score.length + 4 * score.resolution:
            near = self.struck(*((tick + 1, tick + reach) if step > 0 else (tick - reach, tick)))
            if near:
                return near[0 if step > 0 else -1][0]
            reach *= 4
        return tick


def glyph(subject: Subject, value: int | None, row: int, rows: int) -> str:
    """A column's character in a row, counted from the bottom. The least value shows too."""
    if value is None:
        return " "
    eighths = 1 + round(subject.share(value) * (8 * rows - 1))
    return _EIGHTHS[max(0, min(eighths - 8 * row, 8))]


def straightened(points: Sequence[Point], slack: float) -> list[Point]:
    """A hand's stroke with only those corners that are more than `slack` off a straight line."""
    if len(points) < 3:
        return list(points)
    (start, first), (end, last) = points[0], points[-1]
    offs = [
        abs(value - first - (last - first) * (at - start) / (end - start)) for at, value in points
    ]
    if max(offs) <= slack:
        return [points[0], points[-1]]
    corner = offs.index(max(offs))
    return straightened(points[: corner + 1], slack)[:-1] + straightened(points[corner:], slack)


def edit_for(
    score: Score, channel: int, subject: Subject, points: Sequence[Point], erases: bool = False
) -> edits.Edit:
    """Straight lines join the points, which are in order of time."""
    if subject.kind != "velocity":
        return Draw(channel, subject.kind, subject.controller, tuple(points), erases)
    if erases:
        raise Refusal("every note has a velocity; draw another over it")
    start, end = (point[0] * score.resolution for point in (points[0], points[-1]))
    each = {
        index: value_along(points, Fraction(note.start, score.resolution))
        for index, note in enumerate(score.notes)
        if note.channel == channel and start <= note.start <= end
    }
    if not each:
        raise Refusal(f"no note of channel {channel} begins there")
    return edits.ChangeVelocity(tuple(each), 0, is_absolute=True, each=tuple(each.values()))
