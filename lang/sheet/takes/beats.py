"""The likeliest place in the bar for each stroke, in a given metre and near a given tempo.

This is a metrical hidden Markov model. A *reading* gives each stroke so far a place, and keeps its
own idea of the tempo. At each stroke, every reading is continued in all the ways that are near its
tempo, and only the best are kept. Each "fit" is the logarithm of a likelihood, so fits are added.
"""

from collections.abc import Sequence
from math import log
from typing import NamedTuple

import numpy as np

from mutui.lang.sheet.takes.repeats import MEMORY, echoes
from mutui.lang.sheet.takes.rhythms import DIVISIONS, PLACES, Counting, Rhythms
from mutui.lang.sheet.takes.strokes import Flags, Floats, Indices, Strokes

# The ways to go on from a reading. Each tries a line of one division's grid, counted from the last
# line before the stroke. There are three for whole beats, since a player may linger on a long note.
_WAY_DIVISION = np.array([0, *np.arange(len(DIVISIONS)).repeat(2)])
_WAY_LINE = np.array([-1, *[0, 1] * len(DIVISIONS)])
_WAY_STEP = PLACES // DIVISIONS[_WAY_DIVISION]
# How far a stroke usually is from when it is expected. The fingers miss by some seconds, the tempo
# differs by a share of the wait and wanders during it, and a rest is kept less strictly.
_UNSTEADY, _RUBATO, _WANDERING, _IN_A_REST = 0.015, 0.07, 0.04, 0.15
# The errors follow Student's t with so many degrees of freedom, which allows for a breath.
_DEGREES = 5
# How much one stroke says about how freely this player keeps time, and the bounds of that.
_LEARNING, _STRICTEST, _FREEST = 0.05, 0.3, 4
# The seconds in which a reading takes up a new tempo, and in which it goes back to the usual one.
_FOLLOWING, _RETURNING = 0.8, 3
# The fit of a figure that comes again at the same place in the beat, and as much again in the bar.
_SAME_PLACE = 1.0
# However odd a step from stroke to stroke is, it has this chance of being taken from there again.
_SAME_STEP = 0.3
# A reading that is so much worse than the best has no hope.
_HOPELESS = 20


class Guess(NamedTuple):
    counting: Counting
    beat_seconds: float


class Beats(NamedTuple):
    counting: Counting
    fit: float
    # The strokes that have a place. The others are ornaments, or the stragglers of a chord.
    placed: Indices
    # The places of those, from the first bar line, with `PLACES` in a beat.
    places: Indices
    usual_seconds: float


class _Readings(NamedTuple):
    """Each array has an entry for each reading."""

    guess: Indices
    fit: Floats
    # Of the last stroke that was placed: where and when it is, and how its beat is divided.
    place: Indices
    seconds: Floats
    division: Indices
    # The logarithm of the seconds that a beat lasts now.
    tempo: Floats
    # The variance of this player's timing, against the usual.
    freedom: Floats
    # Where in the bar the latest strokes are, and the last step from each place in the bar.
    latest: Indices
    habits: Indices


class _Steps(NamedTuple):
    """The ways to place a stroke, each of which continues the reading `before`."""

    before: Indices
    fit: Floats
    place: Indices
    division: Indices
    # The seconds for which it was awaited, how late it came, and that squared against the usual.
    wait: Floats
    late: Floats
    error: Floats


def likeliest_beats(strokes: Strokes, guesses: Sequence[Guess], breadth: int) -> list[Beats]:
    """For each guess, of which `breadth` readings are kept at a time."""
    search = _Search(strokes, guesses, breadth)
    readings = search.beginnings()
    trail = [(readings.guess, readings.place, np.ones(len(readings.fit), bool))]
    for stroke in range(1, len(strokes.seconds)):
        readings, before, is_placed = search.continued(readings, stroke)
        trail.append((before.astype(np.uint16), readings.place.astype(np.int32), is_placed))

    found = []
    for index, guess in enumerate(guesses):
        best = np.where(readings.guess == index, readings.fit, -np.inf).argmax()
        fit, path = float(readings.fit[best]), []
        for befores, places, are_placed in reversed(trail):
            path.append((places[best], are_placed[best]))
            best = befores[best]
        places, placed = np.array(path[::-1], int).T
        placed = np.flatnonzero(placed)
        lines = np.arange(places[0], places[-1] + 1, PLACES)
        lengths = np.diff(np.interp(lines, places[placed], strokes.seconds[placed]))
        usual = float(np.median(lengths)) if len(lengths) else guess.beat_seconds
        found.append(Beats(guess.counting, fit, placed, places[placed], usual))
    return found


class _Search:
    def __init__(self, strokes: Strokes, guesses: Sequence[Guess], breadth: int) -> None:
        self._strokes, self._breadth = strokes, breadth
        self._usual_tempo = np.log([guess.beat_seconds for guess in guesses])
        self._rhythms = Rhythms(*zip(*guesses, strict=True))
        self._echoed, self._echo = echoes(strokes)
        # Only a stroke that is within a few hundredths of a second of another may have no place.
        gaps = np.diff(strokes.seconds, prepend=-np.inf, append=np.inf)
        self._stray_fit = np.log(0.002 + 10 * np.exp(-np.minimum(gaps[:-1], gaps[1:]) / 0.02))

    def beginnings(self) -> _Readings:
        guess, place, division, fit = self._rhythms.beginnings()
        fit += self._rhythms.stress_fit(guess, place, self._strokes, 0)
        latest = np.zeros((len(fit), MEMORY), np.int16)
        latest[:, 0] = place
        habits = np.zeros((len(fit), self._rhythms.bar.max()), np.uint8)
        seconds, freedom = np.full(len(fit), self._strokes.seconds[0]), np.ones(len(fit))
        tempo = self._usual_tempo[guess]
        return _Readings(guess, fit, place, seconds, division, tempo, freedom, latest, habits)

    def continued(self, old: _Readings, stroke: int) -> tuple[_Readings, Indices, Flags]:
        """The best readings up to the stroke, which each continues, and whether it places it."""
        steps, bar = self._steps(old, stroke), self._rhythms.bar[old.guess]
        # After the steps come the old readings again, in which this stroke has no place.
        before = np.concatenate((steps.before, np.arange(len(old.fit))))
        fit = np.concatenate((steps.fit, old.fit + self._stray_fit[stroke]))
        place = np.concatenate((steps.place, old.place))
        division = np.concatenate((steps.division, old.division))
        is_placed = np.arange(len(fit)) < len(steps.fit)
        state = 2 * (place % bar[before] * len(DIVISIONS) + division) + is_placed
        kept = self._best(old.guess[before], state, fit)
        before, is_placed, bar = before[kept], is_placed[kept], bar[before[kept]]
        new = _Readings._make(array[before] for array in old)
        was, rows = new.place.copy(), np.flatnonzero(is_placed)
        new.fit[:], new.place[:], new.division[:] = fit[kept], place[kept], division[kept]
        new.latest[:, stroke % MEMORY] = new.place % bar
        new.habits[rows, (was % bar)[rows]] = np.minimum(new.place - was, 255)[rows]

        # Those that place it learn from how late it was.
        wait, late, error = (one[kept[rows]] for one in (steps.wait, steps.late, steps.error))
        tempo = new.tempo[rows] + np.clip(late / (wait + _FOLLOWING), -0.4, 0.4)
        tempo += (self._usual_tempo[new.guess[rows]] - tempo) * wait / (wait + _RETURNING)
        freedom = new.freedom[rows] * (1 + _LEARNING * ((_DEGREES + 1) * error / (1 + error) - 1))
        new.tempo[rows], new.freedom[rows] = tempo, np.clip(freedom, _STRICTEST, _FREEST)
        new.seconds[rows] = self._strokes.seconds[stroke]
        return new, before, is_placed

    def _steps(self, old: _Readings, stroke: int) -> _Steps:
        rhythms, now = self._rhythms, self._strokes.seconds[stroke]
        pace = np.exp(old.tempo) / PLACES
        due = old.place + (now - old.seconds) / pace
        places = ((due[:, None] / _WAY_STEP).astype(int) + _WAY_LINE) * _WAY_STEP
        is_open = (places > old.place[:, None]) & ((places % PLACES == 0) == (_WAY_DIVISION == 0))
        before, way = np.nonzero(is_open & rhythms.is_used[:, _WAY_DIVISION][old.guess])
        guess, was, place = old.guess[before], old.place[before], places[before, way]
        bar, divisions = rhythms.bar[guess], (old.division[before], _WAY_DIVISION[way])
        in_bar = place % bar

        fit, division = rhythms.step_fit(guess, was, place, *divisions)
        is_habit = old.habits[before, was % bar] == place - was
        fit[is_habit] = np.logaddexp(fit[is_habit], log(_SAME_STEP))
        fit += old.fit[before] + rhythms.stress_fit(guess, in_bar, self._strokes, stroke)
        if self._echo[stroke]:
            moved = in_bar - old.latest[before, self._echoed[stroke] % MEMORY]
            fit += _SAME_PLACE * self._echo[stroke] * (1 * (moved % PLACES == 0) + (moved == 0))

        wait = (place - was) * pace[before]
        late = now - old.seconds[before] - wait
        variance = _UNSTEADY**2 + (_IN_A_REST * self._strokes.rest[stroke]) ** 2
        variance = (variance + (_RUBATO * wait) ** 2 + _WANDERING**2 * wait) * old.freedom[before]
        patience = rhythms.patience[guess, in_bar]
        error = (late / np.where(late > 0, patience, 1)) ** 2 / variance / _DEGREES
        fit -= (_DEGREES + 1) / 2 * np.log1p(error) + np.log(variance * (1 + patience) ** 2 * 2) / 2
        return _Steps(before, fit, place, division, wait, late, error)

    def _best(self, guess: Indices, state: Indices, fit: Floats) -> Indices:
        """Of the readings in one state, only the best is kept, as in the Viterbi algorithm."""
        most = np.full(len(self._usual_tempo), -np.inf)
        np.maximum.at(most, guess, fit)
        loss = most[guess] - fit
        order = np.flatnonzero(loss < _HOPELESS)
        order = order[np.argsort(guess[order] * _HOPELESS + loss[order])]
        firsts = np.unique((state * len(most) + guess)[order], return_index=True)[1]
        order = order[np.sort(firsts)]
        rank = np.arange(len(order)) - np.searchsorted(guess[order], guess[order])
        return order[rank < self._breadth]
