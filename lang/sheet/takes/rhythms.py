"""Which rhythms are likely in a metre, and which of their strokes should stand out."""

from collections.abc import Sequence
from math import log
from typing import NamedTuple

import numpy as np

from mutui.lang.sheet.takes.strokes import Floats, Indices, Strokes

# A stroke can be at one of so many places in a beat.
PLACES = 24
# The parts that a beat may be divided into, and how usual each is in simple and in compound time.
# Everywhere else, a "division" is an index into these.
DIVISIONS = np.array([1, 2, 4, 8, 3, 6, 12])
_USUAL = np.array([[0.2, 0.3, 0.35, 0.05, 0.05, 0.03, 0], [0.2, 0.02, 0.01, 0, 0.4, 0.3, 0.05]])
# The chance that a beat keeps the division of the one before, whatever that is.
_KEPT = 0.5
# A divided beat mostly has a note on every part. It may begin with a longer one, as a dotted rhythm
# does: these are the odds of that, in three parts and in any other number.
_LONG_IN_THREE, _LONG = 0.6, 0.25
# After that, the chances of leaving out a part, and of leaving out all the rest.
_SKIPPED, _STOPPED = 0.05, 0.03
# The chances that no note starts a beat that has others, and that a beat has none at all.
_SYNCOPATED, _SILENT = 0.08, 0.3
# The fits of each further silent beat, and of a bar line with no note.
_STILL_SILENT, _SILENT_BAR_LINE = -0.5, -2.0
# The fit of a pickup. Most are short, and one of nearly a bar has the second fit too.
_PICKUP, _LONG_PICKUP = -3.0, -4.0
# How much a stroke's accent and weight count, and for parts of the bar of how many seconds.
_ACCENT, _ACCENTED = 0.7, (0.1, 1.5)
_WEIGHT, _WEIGHTED = 0.4, (0.3, 3)
# How much later than elsewhere a player may be on a beat, and as much again on a bar line.
_LINGERING = 0.25


class Counting(NamedTuple):
    """A metre as it is heard. In compound time, a beat has three parts."""

    beats: int
    is_compound: bool


class Rhythms:
    """For several guesses at once. The first axis of each array is the guess."""

    def __init__(self, countings: Sequence[Counting], beat_seconds: Sequence[float]) -> None:
        beats, is_compound = np.array(countings, int).T[..., None]
        self.bar = PLACES * beats[:, 0]
        self._usual = _USUAL[is_compound[:, 0]]
        self.is_used = self._usual > 0
        # Each place begins a part of the bar, such as a half beat. This is its length in beats.
        places = np.arange(self.bar.max())
        part = np.gcd(places, PLACES) / PLACES
        part = np.where(is_compound & (part == 1 / 2), 1 / 6, part)
        part = np.where(
            places == 0, beats, np.where((beats == 4) & (places == 2 * PLACES), 2, part)
        )
        seconds = part * np.array(beat_seconds)[:, None]
        self._accent = _ACCENT * np.log(np.clip(seconds, *_ACCENTED) / _ACCENTED[0])
        self._weight = _WEIGHT * np.log(np.clip(seconds, *_WEIGHTED) / _WEIGHTED[0])
        self.patience = 1 + _LINGERING * (part >= 1) + _LINGERING * (places == 0)

    def beginnings(self) -> tuple[Indices, Indices, Indices, Floats]:
        """Where a first stroke can be: the guess, the place, the division and the fit."""
        places = np.arange(self.bar.max())
        is_in_bar = places < self.bar[:, None]
        chance = self._usual[:, None] * _FIRST_PART.T[places % PLACES] ** 0.5
        chance[:, ::PLACES, 0] = 1
        guess, place, division = np.nonzero(chance * is_in_bar[..., None])
        pickup = (place > 0) * (_PICKUP + _LONG_PICKUP * (1 - place / self.bar[guess]))
        return guess, place, division, np.log(chance[guess, place, division]) + pickup

    def stress_fit(self, guess: Indices, in_bar: Indices, strokes: Strokes, stroke: int) -> Floats:
        fits = self._accent * strokes.accent[stroke] + self._weight * strokes.weight[stroke]
        return np.asarray(fits[guess, in_bar])

    def step_fit(
        self, guess: Indices, was: Indices, place: Indices, old: Indices, new: Indices
    ) -> tuple[Floats, Indices]:
        """Of going from `was` in the division `old`, to `place` in the division `new`.

        Also gives the division to remember. On a beat, it is that of the beat before.
        """
        (beat_before, left), (beat, reached) = np.divmod(was, PLACES), np.divmod(place, PLACES)
        crossed, step = beat - beat_before, PLACES // DIVISIONS[old]
        undivided, divided = (
            _KEPT * (old == one) + (1 - _KEPT) * self._usual[guess, one] for one in (0, new)
        )
        entering = divided * _FIRST_PART[new, reached]
        going_on = np.where(place - was == step, 1 - _SKIPPED, _SKIPPED) * (new == old)
        leaving = np.where(left == 0, undivided, np.where(left + step == PLACES, 1, _STOPPED))
        leaving *= np.where(reached == 0, 1, _SYNCOPATED * entering)
        chance = np.where(crossed > 0, leaving, np.where(left == 0, entering, going_on))
        bar = self.bar[guess]
        fit = np.log(chance + 1e-30) + _SILENT_BAR_LINE * ((place - 1) // bar - was // bar)
        fit += (crossed > 1) * (log(_SILENT) + _STILL_SILENT * (crossed - 2))
        return fit, np.where((reached == 0) & (left > 0) & (crossed == 1), old, new)


def _first_part_chances() -> Floats:
    """For each division and place in the beat: the chance that no other part is struck before."""
    odds = np.zeros((len(DIVISIONS), PLACES))
    for row, parts in zip(odds[1:], DIVISIONS[1:], strict=True):
        step = PLACES // parts
        row[step::step] = _LONG_IN_THREE if parts == 3 else _LONG
        row[step] = 1
        row /= row.sum()
    return odds


_FIRST_PART = _first_part_chances()
