"""An edit of bars as a new order of the song's time. Times are in quarter notes."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from mutui.lang.score.model import Score
from mutui.lang.writing.edits import ChangeBars, Refusal

# Later than any song ends.
FOR_EVER = Fraction(10**9)


class Segment(NamedTuple):
    """A stretch of the old song. If it `is_silent`, only as many beats of rest."""

    start: Fraction
    end: Fraction
    is_silent: bool = False


class Plan(NamedTuple):
    action: str
    # The times at which the old song is cut, rising.
    cuts: tuple[Fraction, ...]
    segments: tuple[Segment, ...]

    def placed(self) -> Iterator[tuple[Segment, Fraction]]:
        """The segments that play, each with how much later it does."""
        starts = accumulate((end - start for start, end, _ in self.segments), initial=Fraction(0))
        for segment, start in zip(self.segments, starts, strict=False):
            if not segment.is_silent:
                yield segment, start - segment.start

    def new_times(self, time: Fraction) -> list[Fraction]:
        return [time + shift for (start, end, _), shift in self.placed() if start <= time < end]


def plan_of(score: Score, edit: ChangeBars) -> Plan:
    action, first, last, by = edit
    count = score.bars.bar_at(score.length - 1) if score.length else 0
    if not count:
        raise Refusal("there are no bars yet; add a note first")
    if not 1 <= first <= last or (first - 1 if action == "insert" else last) > count:
        raise Refusal(f"the piece has only bars 1 to {count}")
    if first + by < 1 or (by and last + by > count):
        raise Refusal(f"those bars are at the {'start' if by < 0 else 'end'} already")

    def line(bar: int) -> Fraction:
        return Fraction(score.bars.start_of(bar), score.resolution)

    zero, start, end = Fraction(0), line(first), line(last + 1)
    cuts: tuple[Fraction, ...] = start, end
    if action == "insert":
        # A change of metre stays with its own bar, so the new ones are like the one before.
        metre = score.bars.metre_at(score.bars.start_of(max(1, first - 1)))
        beats = (last - first + 1) * Fraction(4 * metre.numerator, metre.denominator)
        cuts, middle = (start,), [Segment(start, start + beats, is_silent=True)]
    elif action == "move":
        cuts = (line(first + by), start, end) if by < 0 else (start, end, line(last + by + 1))
        middle = [Segment(cuts[1], cuts[2]), Segment(cuts[0], cuts[1])]
    elif action == "duplicate":
        return Plan(action, cuts, (Segment(zero, end), Segment(start, FOR_EVER)))
    else:
        middle = []
    segments = Segment(zero, cuts[0]), *middle, Segment(cuts[-1], FOR_EVER)
    return Plan(action, cuts, tuple(one for one in segments if one.start < one.end))
