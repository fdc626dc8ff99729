"""Pitches between the keys, and the bends that play them."""

from collections.abc import Iterator
from typing import NamedTuple

from mutui.lang.abc.fields.values import multiplier
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job
from mutui.lang.reading.open_note import OpenNote
from mutui.lang.score.source import NOWHERE, Span

USUAL_BEND_RANGE = 2
_FULL_BEND = 8192


class Microtone(int):
    """Whole semitones that carry the rest along through sums, so plain notes pay nothing for it."""

    detune: float

    def __new__(cls, semitones: int, detune: float) -> "Microtone":
        made = super().__new__(cls, semitones)
        made.detune = detune
        return made

    def __getnewargs__(self) -> tuple[int, float]:  # type: ignore[override]
        return int(self), self.detune

    def __add__(self, other: int) -> "Microtone":
        return Microtone(int(self) + other, self.detune)

    __radd__ = __add__

    def __eq__(self, other: object) -> bool:
        is_as_bent = isinstance(other, Microtone) and self.detune == other.detune
        return is_as_bent and int.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = int.__hash__


class Wheel(NamedTuple):
    """Where the tune has put a channel's pitch wheel, and the semitones of a full bend."""

    time: Ticks
    bend: int = 0
    reach: int = USUAL_BEND_RANGE
    span: Span = NOWHERE


def microtone(accidental: str, span: Span) -> int:
    """The alteration of a sign such as `^/` or `_3/2`. Raises `Mistake`."""
    semitones = multiplier(accidental[1:], span) * (1 if accidental[0] == "^" else -1)
    if semitones.denominator == 1:
        return semitones.numerator
    # The note keeps its letter's key for as far as a bend reaches.
    whole = 0 if abs(semitones) < USUAL_BEND_RANGE else int(semitones)
    return Microtone(whole, float(semitones - whole))


def bends(
    sounds: list[OpenNote], wheels: list[Wheel], job: Job
) -> Iterator[tuple[Ticks, int, Span]]:
    """One channel's bends: the written ones, with each note's microtone on top.

    The first of the `wheels` is how the wheel stands already.
    """
    # At one time, the wheel moves before the notes begin.
    steps: list[Wheel | OpenNote] = [*wheels, *sounds]
    steps.sort(key=lambda step: step.time if isinstance(step, Wheel) else step.start)
    wheel, sent, detune = wheels[0], wheels[0].bend, 0.0
    longest: OpenNote | None = None
    bent_at = NOWHERE
    for step in steps:
        if isinstance(step, Wheel):
            wheel, time = step, step.time
        else:
            time, wanted = step.start, getattr(step.pitch, "detune", 0.0)
            if longest and _end(longest) > time and wanted != detune:
                message = "notes that sound together share one bend; give this a voice of its own"
                job.warning(step.span if wanted else bent_at, message)
                if longest.start == time:
                    wanted = detune or wanted
            if isinstance(step.pitch, Microtone):
                bent_at = step.span
            detune = wanted
            longest = step if not longest or _end(step) > _end(longest) else longest
        bend = wheel.bend + round(detune * _FULL_BEND / (wheel.reach or 1))
        bend = max(-_FULL_BEND, min(_FULL_BEND - 1, bend))
        if bend != sent:
            sent = bend
            yield time, bend, step.span
    if longest and sent != wheel.bend:
        yield max(_end(longest), wheel.time), wheel.bend, longest.span


def _end(sound: OpenNote) -> Ticks:
    return sound.start + sound.length
