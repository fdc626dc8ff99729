"""The unit of time in which a page is laid out, and where its bars lie."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from math import gcd
from typing import NamedTuple

from mutui.lang.score.model import Score

# A quarter note. Every tuplet up to 13 divides it, and sums of whole numbers are quick.
BEAT = 2**6 * 9 * 5 * 7 * 11 * 13
# A 128th note.
SHORTEST = BEAT // 32
# A page has at most this many bars beyond one for each note, or a long rest would take hours.
SPARE_BARS = 20_000
_WRITABLE_STEPS = tuple(BEAT // parts for parts in (32, 24, 18, 20, 14, 11, 13))


class Measure(NamedTuple):
    """A bar's place. A pickup is the end of a full bar, of which it lacks the first `missing`."""

    start: int
    end: int
    metre: tuple[int, int]
    missing: int = 0

    @property
    def pulse(self) -> int:
        return pulse_of(self.metre)

    @property
    def full(self) -> int:
        return 4 * BEAT * self.metre[0] // self.metre[1]


def pulse_of(metre: tuple[int, int]) -> int:
    """What a foot would tap: a dotted quarter in 6/8, and otherwise mostly a quarter."""
    count, unit = metre
    if count % 3 == 0 and (unit >= 8 or (count > 3 and unit == 4)):
        return max(12 * BEAT // unit, 3 * SHORTEST)
    return BEAT


@lru_cache(maxsize=1024)
def beats_in(time: int) -> Fraction:
    return Fraction(time, BEAT)


def time_of(tick: int, score: Score) -> int:
    return (2 * tick * BEAT + score.resolution) // (2 * score.resolution)


def nearest(time: int, step: int) -> int:
    return (2 * time + step) // (2 * step) * step


def is_writable(time: int) -> bool:
    return any(not time % step for step in _WRITABLE_STEPS)


def writable(time: int) -> int:
    if is_writable(time):
        return time
    return min(nearest(time, BEAT // 16), nearest(time, BEAT // 12), key=lambda at: abs(at - time))


def writable_times(ticks: Iterable[int], score: Score) -> list[int]:
    """Still in order, though rounding alone could carry one past another that needs none."""
    return list(accumulate((writable(time_of(tick, score)) for tick in ticks), max))


def stray_share(onsets: Iterable[int]) -> float:
    """How many of the times, from 0 to 1, are where only an unsteady hand would put a note."""
    times = sorted(set(onsets))
    strays = 0
    for place, time in enumerate(times):
        if time % (BEAT // 4) and time % (BEAT // 3):
            # A fine division of the beat is meant only among notes that are about as quick.
            others = times[max(0, place - 1) : place + 2]
            gap = min((abs(other - time) for other in others if other != time), default=BEAT)
            strays += not is_writable(time) or gap > 4 * gcd(time, BEAT)
    return strays / max(1, len(times))


def measures_of(score: Score, end: int) -> list[Measure]:
    """The bars up to `end`, and at least one. A short first bar is a pickup."""
    times = writable_times((metre.tick for metre in score.metres), score)
    metres = {at: (count, unit) for at, (_, count, unit) in zip(times, score.metres, strict=True)}
    starts = list(metres)
    measures: list[Measure] = []
    most = SPARE_BARS + len(score.notes)
    for start, stop in zip(starts, [*starts[1:], None], strict=True):
        metre = metres[start]
        full = Measure(0, 0, metre).full
        while start != stop and (start < end or not measures) and len(measures) < most:
            measures.append(Measure(start, min(start + full, stop or start + full), metre))
            start = measures[-1].end
    first = measures[0]
    if len(measures) > 1 and first.end < measures[1].full:
        # MIDI files give a pickup a metre of its own, such as 1/8 before 6/8.
        metre = measures[1].metre
        if first.end < first.full or (len(starts) > 1 and 2 * first.end <= measures[1].full):
            measures[0] = Measure(0, first.end, metre, measures[1].full - first.end)
    return measures


def measure_at(measures: Sequence[Measure], time: int) -> int:
    return max(0, bisect_right(measures, time, key=lambda measure: measure.start) - 1)
