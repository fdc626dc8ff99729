"""Turns stretches of time into note signs, with ties, tuplets and beams."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import gcd
from typing import NamedTuple

from mutui.lang.sheet.model import Event, Tuplet
from mutui.lang.sheet.time import BEAT, SHORTEST, Measure, nearest

_PLAIN = tuple(SHORTEST << doublings for doublings in range(8, -1, -1))
_SIGNS = tuple(sorted((*_PLAIN, *(3 * plain // 2 for plain in _PLAIN[1:-1])), reverse=True))
_TUPLETS = (3, 5, 6, 7, 9, 10, 11, 12, 13, 14)


class Sign(NamedTuple):
    """A note or rest for a stretch of a bar. It shows what sounds at `source`."""

    source: int
    length: int
    tuplet: Tuplet | None = None


class _Group(NamedTuple):
    """So many `notes` in the time of `usual`, where they differ."""

    start: int
    end: int
    notes: int = 1
    usual: int = 1


@lru_cache(maxsize=4096)
def signs_of(
    cuts: tuple[int, ...], rests: frozenset[int], metre: tuple[int, int]
) -> tuple[Sign, ...]:
    """`cuts` are the times from the downbeat at which something changes, with the bar's two ends.

    `rests` are those that begin a rest. Times that no tuplet reaches are rounded.
    """
    measure = Measure(0, 0, metre)
    signs: list[Sign] = []
    for group in _groups(cuts, measure):
        start, end, notes, usual = group
        step = (end - start) // notes if notes > 1 else SHORTEST
        first = bisect_right(cuts, start) - 1
        # Where two times are rounded to one, the later has the place.
        sources = {start: cuts[first]}
        for cut in cuts[first + 1 : bisect_left(cuts, end)]:
            sources[min(end, start + nearest(cut - start, step))] = cut
        sources.pop(end, None)
        made = []
        for begin, stop in pairwise([*sources, end]):
            source = sources[begin]
            if notes > 1:
                written = plain_lengths((stop - begin) * notes // usual)
                made += [Sign(source, length * usual // notes) for length in written]
            else:
                lengths = _lengths(begin, stop, source in rests, measure)
                made += [Sign(source, length) for length in lengths]
        if notes > 1:
            made = [
                sign._replace(tuplet=Tuplet(notes, usual, not place, place == len(made) - 1))
                for place, sign in enumerate(made)
            ]
        signs += made
    return tuple(signs)


def plain_lengths(length: int) -> list[int]:
    """The fewest signs that add up to a length. What is too short for any goes with the last."""
    lengths: list[int] = []
    for sign in _SIGNS:
        count, length = divmod(length, sign)
        lengths += [sign] * count
    if length:
        lengths[-1:] = [sum(lengths[-1:]) + length]
    return lengths


def _groups(cuts: tuple[int, ...], measure: Measure) -> Iterator[_Group]:
    plain = [cut for cut in cuts[1:-1] if not cut % SHORTEST]
    for start, end in pairwise([cuts[0], *plain, cuts[-1]]):
        yield from _divided(start, end, cuts, measure.pulse)


def _divided(start: int, end: int, cuts: tuple[int, ...], step: int) -> Iterator[_Group]:
    """One tuplet if one fits, and otherwise the same for each `step` that it lies across."""
    inner = cuts[bisect_right(cuts, start) : bisect_left(cuts, end)]
    length = end - start
    notes = length // gcd(length, *(cut - start for cut in inner))
    is_compact = length <= BEAT or notes == 3 or (notes % 2 and 2 * len(inner) >= notes - 1)
    if inner and notes in _TUPLETS and is_compact:
        for usual in (8, 4, 2) if step in _PLAIN else (8, 6, 4, 3, 2):
            if usual < notes < 2 * usual and not length % usual and length // usual in _PLAIN:
                yield _Group(start, end, notes, usual)
                return
    if not inner or step < SHORTEST:
        yield _Group(start, end)
        return
    lines = {line for cut in inner for line in (cut - cut % step, cut - cut % step + step)}
    finer = step // 2 if step in _PLAIN else step // 3
    for begin, stop in pairwise([start, *sorted(at for at in lines if start < at < end), end]):
        yield from _divided(begin, stop, cuts, finer)


def _lengths(start: int, end: int, is_rest: bool, measure: Measure) -> Iterator[int]:
    """Signs that let the beats be seen."""
    while start < end:
        fitting = (sign for sign in _SIGNS if _is_clear(start, sign, end, is_rest, measure))
        length = next(fitting, min(end - start, SHORTEST))
        yield length
        start += length


def _is_clear(start: int, length: int, end: int, is_rest: bool, measure: Measure) -> bool:
    stop, pulse = start + length, measure.pulse
    if stop > end:
        return False
    is_dotted = length not in _PLAIN
    if start // pulse == (stop - 1) // pulse:
        if is_rest and pulse == BEAT:
            return not is_dotted and not start % length
        # What begins on a weak place first fills up to a stronger one, unless it is all.
        return stop == end or not start % pulse or not start % length or not stop % pulse
    if pulse != BEAT:
        return not start % pulse and not stop % pulse
    if is_rest:
        return not start % length and (not is_dotted or length == measure.full)
    if not start % pulse:
        crosses_middle = measure.full == 4 * BEAT and 0 < start < 2 * BEAT < stop
        return not (crosses_middle and stop % pulse)
    crosses_middle = not measure.full % (4 * BEAT) and start // (2 * BEAT) < (stop - 1) // (
        2 * BEAT
    )
    return not start % (BEAT // 2) and length in (BEAT, 3 * BEAT // 2) and not crosses_middle


def written_beats(event: Event) -> Fraction:
    """The length that an event's sign shows."""
    return event.beats * event.tuplet.notes / event.tuplet.usual if event.tuplet else event.beats


def beam(events: Sequence[Event], measure: Measure) -> None:
    """Join the short notes of each beat, or of each half bar of plain eighths in 4/4 and 2/2."""
    time = measure.missing
    beats: dict[int, list[Event]] = {}
    for event in events:
        beats.setdefault(time // measure.pulse, []).append(event)
        time += event.beats.numerator * BEAT // event.beats.denominator
    if measure.full == 4 * BEAT and measure.pulse == BEAT:
        for first in (0, 2):
            both = beats.get(first, []) + beats.get(first + 1, [])
            if len(both) == 4 and all(one.heads and 2 * one.beats == 1 for one in both):
                beats[first], beats[first + 1] = both, []
    for group in beats.values():
        for event, following in pairwise(group):
            is_border = following.tuplet and following.tuplet.begins and event.tuplet
            event.beamed = _has_flag(event) and _has_flag(following) and not is_border


def _has_flag(event: Event) -> bool:
    return bool(event.heads) and written_beats(event) < 1


def odd_part(number: int) -> int:
    return number // (number & -number)
