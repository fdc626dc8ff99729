"""What a cycle plays the nth time. Times are ticks from the start of its step."""

from collections.abc import Callable, Iterator
from enum import IntEnum
from fractions import Fraction
from itertools import groupby
from math import ceil, cos, floor, tau
from operator import itemgetter
from typing import NamedTuple

from mutui.lang.namidi import tree
from mutui.lang.namidi.cycles.chance import SIDES, pick, throw
from mutui.lang.namidi.cycles.pitches import Pitches, Tone, nearest_inversion
from mutui.lang.namidi.cycles.rhythm import Number, Time

# A wave is sent at most so many times a beat, unless that leaves fewer points to one period.
_POINTS_A_BEAT = 24
_FEWEST_POINTS = 8
_STEPS_A_POINT = 6
_STEPS_A_NOTE = 12


class _Luck(IntEnum):
    """Each part of a statement has luck of its own. Songs depend on these numbers."""

    ITEMS = 0
    VELOCITY = 1
    GATETIME = 2
    GATE = 3
    ADD = 4
    ARPEGGIO = 5
    WAVE = 6


class Turn(NamedTuple):
    """One playing of a cycle: its number, its step's ticks, the seed, and `Job.spend`."""

    number: int
    ticks: Time
    seed: int
    spend: Callable[[int], None]

    def luck(self, part: _Luck) -> int:
        return throw(self.seed, part)

    def hits(self, quotes: tree.Quotes) -> list[tuple[Time, Time, int]]:
        number, ticks = self.number, self.ticks
        hits = quotes.rhythm.hits(number, number + 1, self.luck(_Luck.ITEMS))
        timed = (
            (whole((on - number) * ticks), whole((off - on) * ticks), it) for on, off, it in hits
        )
        return sorted(timed, key=itemgetter(0))

    def value(self, numbers: Number | None, part: _Luck, tick: Time) -> int | None:
        if not numbers:
            return None
        self.spend(_STEPS_A_NOTE + numbers.rhythm.depth)
        value = numbers.at(self.number + Fraction(tick, self.ticks), self.luck(part))
        return None if value is None else int(value)


class Struck(NamedTuple):
    start: Time
    length: Time
    tone: Tone
    item: int
    is_drum: bool = False
    is_bass: bool = False


def whole(ticks: Time) -> Time:
    """The same number, as an int if it is one. Those are much quicker."""
    return ticks.numerator if ticks.denominator == 1 else ticks


def notes(
    cycle: tree.NoteCycle, pitches: Pitches, turn: Turn, chord_before: tuple[int, ...]
) -> tuple[list[Struck], tuple[int, ...]]:
    """The notes, and the last chord for SMOOTH to go on from."""
    found: list[Struck] = []
    for start, hits in groupby(turn.hits(cycle.quotes), key=itemgetter(0)):
        together = list(hits)
        added = turn.value(cycle.add, _Luck.ADD, start) or 0
        chord = _chord(together, pitches, added)
        if cycle.is_smooth:
            chord, chord_before = _smoothed(chord, chord_before, turn)
        if cycle.arpeggio and chord:
            for note, place in _arpeggio(chord, *cycle.arpeggio, turn):
                # ADD may have moved on since the chord began.
                if (now := turn.value(cycle.add, _Luck.ADD, note.start) or 0) != added:
                    was, moved = (_chord(together, pitches, n)[place].tone for n in (added, now))
                    tone = moved._replace(pitch=note.tone.pitch + moved.pitch - was.pitch)
                    found.append(note._replace(tone=tone))
                else:
                    found.append(note)
        else:
            found += chord
    return found, chord_before


def touch(
    cycle: tree.NoteCycle, note: Struck, turn: Turn, usual: tree.Gatetime
) -> tuple[int | None, Time]:
    """A note's velocity, if the cycle gives one, and how long it is held."""
    length: Time | None = turn.value(cycle.gatetime, _Luck.GATETIME, note.start)
    if length is None:
        length = note.length + usual.ticks if usual.ticks else note.length
        length = length if usual.plus_step else usual.ticks
    if (gate := turn.value(cycle.gate, _Luck.GATE, note.start)) is not None:
        length = whole(Fraction(length * gate, 100))
    return turn.value(cycle.velocity, _Luck.VELOCITY, note.start), length


def _chord(hits: list[tuple[Time, Time, int]], pitches: Pitches, added: int) -> list[Struck]:
    chord = []
    for start, length, item in hits:
        tones, bass, is_drum = pitches.sound(item, added)
        chord += [Struck(start, length, bass, item, is_bass=True)] if bass else []
        chord += [Struck(start, length, tone, item, is_drum) for tone in tones]
    return chord


def _smoothed(
    chord: list[Struck], before: tuple[int, ...], turn: Turn
) -> tuple[list[Struck], tuple[int, ...]]:
    free = [at for at, note in enumerate(chord) if not (note.is_drum or note.is_bass)]
    free.sort(key=lambda at: chord[at].tone.pitch)
    if len(free) < 2:
        return chord, before
    turn.spend(_STEPS_A_NOTE * len(free) * max(len(free), len(before)))
    moved = nearest_inversion([chord[at].tone.pitch for at in free], before)
    places, lowest = dict(zip(free, moved, strict=True)), min(moved)
    for at, note in enumerate(chord):
        if note.is_bass:
            places[at] = lowest - 12 + (note.tone.pitch - lowest) % 12
        if at in places:
            chord[at] = note._replace(tone=note.tone._replace(pitch=places[at]))
    return chord, tuple(moved)


def _arpeggio(
    chord: list[Struck], order: str, ticks: int, turn: Turn
) -> Iterator[tuple[Struck, int]]:
    """Each note with its place in the chord."""
    places = sorted(range(len(chord)), key=lambda at: chord[at].tone.pitch, reverse=order == "down")
    if order == "updown":
        places += places[-2:0:-1]
    start, length = chord[0].start, max(note.length for note in chord)
    count = ceil(Fraction(length, ticks))
    turn.spend(_STEPS_A_NOTE * count)
    for step in range(count):
        at, chosen = start + step * ticks, step % len(places)
        if order == "random":
            luck = turn.luck(_Luck.ARPEGGIO)
            chosen = pick(len(places), luck, turn.number, at.numerator, at.denominator)
        place = places[chosen]
        yield chord[place]._replace(start=at, length=min(ticks, length - step * ticks)), place


def wave_points(wave: tree.Wave, turn: Turn, resolution: int) -> Iterator[tuple[Time, int]]:
    """(tick, value) at the step's start, and wherever the value changes."""
    period, passed = wave.period or turn.ticks, turn.number * turn.ticks
    # An even number of points meets the top of the wave.
    points = max(_FEWEST_POINTS, period * _POINTS_A_BEAT // resolution // 2 * 2)
    first, end = (Fraction(tick * points, period) for tick in (passed, passed + turn.ticks))
    turn.spend(_STEPS_A_POINT * ceil(end - first))
    values: dict[Time, int] = {}
    for point in range(floor(first), ceil(end)):
        count, into = divmod(point, points)
        height = _height(wave.shape, into, points)
        if wave.shape == "random" and count:
            height = throw(turn.luck(_Luck.WAVE), count) / (SIDES - 1)
        tick = max(0, point * period // points - passed)
        values[tick] = wave.first + round((wave.last - wave.first) * height)
    return (next(same) for _, same in groupby(values.items(), key=itemgetter(1)))


def _height(shape: str, point: int, points: int) -> float:
    """From 0 to 1."""
    match shape:
        case "sine":
            # Rounded, so that machines which differ in the last digit send the same.
            return round(1 - cos(tau * point / points), 9) / 2
        case "triangle":
            return 1 - abs(1 - 2 * point / points)
        case "saw":
            return point / (points - 1)
        case "square":
            return 2 * point // points
    return 0
