"""What a listener hears in a take: when notes are struck, and which of them stand out."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mutui.lang.score.controllers import SUSTAIN
from mutui.lang.score.model import Score

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]

# All times here are in seconds. Notes this close are heard as one chord.
_TOGETHER = 0.035
# The longest gap in a rolled chord, and the most time that the roll takes.
_ROLL_GAP, _ROLL = 0.09, 0.25
# About as much as a listener takes in at once. A note that is longer stands out no more.
_PRESENT = 2.0
# A quick beat and a slow one. The harmony is heard for so long on each side of a stroke.
_HARMONY = (0.4, 1.0)
# A longer silence is a break in the playing, and is cut down to this.
_BREAK = 30.0
# A note that is more semitones above the bass belongs to another line.
_THIRD = 4


@dataclass(frozen=True)
class Strokes:
    """A stroke is a note or a chord. Each array has an entry for each stroke."""

    # The index of its first note in the score, and how many it has.
    first: Indices
    size: Indices
    seconds: Floats
    # The pitches of its lowest and highest notes.
    low: Indices
    high: Indices
    # How much more than its neighbours it sounds like the start of a beat.
    accent: Floats
    # The same for the start of a bar.
    weight: Floats
    # For how long no key has been down before it.
    rest: Floats

    @property
    def steps(self) -> Indices:
        """The semitones from each to the next, in the tune and in the bass."""
        return np.diff(np.stack((self.high, self.low)), append=0)

    def only(self, some: Indices) -> "Strokes":
        return Strokes(*(array[some] for array in vars(self).values()))


def strokes_of(score: Score) -> Strokes:
    starts = np.array([score.seconds_at(note.start) for note in score.notes])
    ends = np.array([score.seconds_at(note.end) for note in score.notes])
    pitches = np.array([note.pitch for note in score.notes])
    first = _first_notes(starts.tolist(), ends.tolist())
    size = np.diff(first, append=len(starts))
    seconds = np.add.reduceat(starts, first) / size
    low, high = np.minimum.reduceat(pitches, first), np.maximum.reduceat(pitches, first)

    # Beats have the notes that are long, full, loud and low, and the pedal goes down after them.
    held = np.log(0.05 + np.add.reduceat(np.minimum(ends - starts, _PRESENT), first))
    bass, tune = (np.log(0.1 + _time_outermost(seconds, line)) for line in (low, -high))
    loudness = np.add.reduceat([note.velocity for note in score.notes], first) / size / 25
    quick, slow = (_harmonic_change(starts, ends, pitches, starts[first], one) for one in _HARMONY)
    stress = held + loudness + _is_pedalled(score, seconds) / 2
    accent = stress + bass / 4 + tune / 2 - low / 48 + quick / 2
    # Above all, a bar line is where the harmony changes. A tune that is played alone has little
    # harmony, and shows its bars by loudness instead.
    if np.mean(np.append(ends[:-1] > starts[1:] + _ROLL_GAP, 0)) < 1 / 4 and size.mean() < 1.2:
        weight = (quick + slow) / 2 + 0.75 * np.minimum(bass, tune) + 4 * loudness
    else:
        weight = 3 * quick + 6 * slow + stress + bass + 0.75 * tune

    accent -= _local_mean(accent, seconds)
    weight -= _local_mean(weight, seconds)
    unbroken = np.cumsum(np.minimum(np.diff(seconds, prepend=seconds[0]), _BREAK))
    released = np.append(seconds[0], np.maximum.accumulate(ends)[first[1:] - 1])
    rest = np.clip(seconds - released, 0, _BREAK)
    return Strokes(first, size, unbroken, low, high, accent, weight, rest)


def _first_notes(starts: list[float], ends: list[float]) -> Indices:
    first = [0]
    for index, (before, now) in enumerate(pairwise(starts), 1):
        # In a run, each note is let go as the next begins. In a rolled chord it is held.
        is_held = ends[index - 1] > now + 2 * _ROLL_GAP
        joins = now - before < (_ROLL_GAP if is_held else _TOGETHER)
        if not joins or now - starts[first[-1]] > _ROLL:
            first.append(index)
    return np.array(first)


def _time_outermost(seconds: Floats, low: Indices) -> Floats:
    """How long each stroke stays the bass: until a note is lower, or hardly higher.

    With the highest pitches negated, it is how long each stays the top of the tune.
    """
    until = np.full(len(seconds), _PRESENT)
    for ahead in range(1, min(len(seconds), round(_PRESENT / _TOGETHER))):
        is_displaced = low[ahead:] <= low[:-ahead] + _THIRD
        gaps = np.where(is_displaced, seconds[ahead:] - seconds[:-ahead], _PRESENT)
        until[:-ahead] = np.minimum(until[:-ahead], gaps)
    return until


def _is_pedalled(score: Score, seconds: Floats) -> Floats:
    pedal = [one for one in score.controls if (one.kind, one.controller) == ("controller", SUSTAIN)]
    presses = [
        score.seconds_at(now.tick) for was, now in pairwise(pedal) if was.value < 64 <= now.value
    ]
    pedalled = np.zeros(len(seconds))
    pedalled[np.maximum(np.searchsorted(seconds + _TOGETHER, presses) - 1, 0)] = 1
    return pedalled


def _harmonic_change(
    starts: Floats, ends: Floats, pitches: Indices, times: Floats, span: float
) -> Floats:
    """From 0 to 1: how unlike the notes are that sound just before and just after each time."""
    around = times + np.array([[-span], [0], [span]])
    # For how long each of the twelve notes has sounded by then, in any octave.
    sounded = np.zeros((*around.shape, 12))
    for name in range(12):
        own = pitches % 12 == name
        changes = np.concatenate(([-span], starts[own], ends[own]))
        order = np.argsort(changes)
        keys_down = np.cumsum(np.repeat([0, 1, -1], [1, own.sum(), own.sum()])[order])
        so_far = np.cumsum([0, *keys_down[:-1] * np.diff(changes[order])])
        sounded[..., name] = np.interp(around, changes[order], so_far)
    shares = np.sqrt(np.abs(np.diff(sounded, axis=0)))
    before, after = shares / (np.linalg.norm(shares, axis=2, keepdims=True) + 1e-9)
    return np.asarray(1 - (before * after).sum(axis=1))


def _local_mean(values: Floats, seconds: Floats) -> Floats:
    first, last = np.searchsorted(seconds, [seconds - _PRESENT, seconds + _PRESENT])
    so_far = np.cumsum([0, *values])
    return np.asarray((so_far[last] - so_far[first]) / (last - first))
