"""Finds the beat of music that was played without a click, or timed in milliseconds."""

from bisect import bisect_right
from dataclasses import replace
from itertools import pairwise
from math import cos, exp, log, tau
from typing import NamedTuple

from mutui.lang.score.model import Score
from mutui.lang.score.timing import MICROSECONDS_A_MINUTE, Tempo
from mutui.lang.sheet.time import retimed

# Places are counted in twelfths of a beat, which holds sixteenths and triplets.
_PARTS = 12
# How unlikely a note is at each place in the beat.
_WEAKNESS = {0: 0.0, 6: 0.7, 3: 2.6, 9: 2.2, 4: 2.8, 8: 2.8}
_RATES = range(56, 160, 3)
# Notes this many seconds apart are a chord.
_TOGETHER = 0.06
_LEAST_STROKES = 12
# The first so many strokes choose the tempo.
_TRIAL = 48
_GUESSES = 6
_CLOSING = 3
_RESOLUTION = 480


class _Guess(NamedTuple):
    """One way to count the strokes so far."""

    cost: float
    place: int
    # When the last stroke was due, and how long a beat now is, in seconds.
    due: float
    beat: float
    before: "_Guess | None"


def with_its_own_beat(score: Score) -> Score | None:
    """The score on the beats that its notes suggest, at their average tempo.

    None if it keeps to its own. The first note is taken to be on a beat.
    """
    if len(score.tempos) > 1 or len(score.metres) > 1 or score.metres[0].denominator > 4:
        return None
    ticks: list[int] = []
    for note in score.notes:
        if not ticks or score.seconds_at(note.start - ticks[-1]) > _TOGETHER:
            ticks.append(note.start)
    if len(ticks) < _LEAST_STROKES or _keeps_time([tick / score.resolution for tick in ticks]):
        return None
    seconds = list(map(score.seconds_at, ticks))

    def cost(rate: int) -> float:
        # At twice the tempo every note looks simpler, so the stated one counts for something.
        strangeness = log(rate / min(max(score.tempos[0].bpm, 80), 108)) ** 2
        return _follow(seconds[:_TRIAL], 60 / rate).cost / len(ticks[:_TRIAL]) + 3 * strangeness

    guess: _Guess | None = _follow(seconds, 60 / min(_RATES, key=cost))
    places = []
    while guess:
        places.append(guess.place * _RESOLUTION // _PARTS)
        guess = guess.before
    places.reverse()
    stated = (ticks[-1] - ticks[0]) / score.resolution
    if any(abs(places[-1] / _RESOLUTION / times - stated) < 0.2 for times in (0.5, 1, 2)):
        return None

    def moved(tick: int) -> int:
        index = min(max(bisect_right(ticks, tick), 1), len(ticks) - 1)
        share = (tick - ticks[index - 1]) / (ticks[index] - ticks[index - 1])
        return max(0, round(places[index - 1] + share * (places[index] - places[index - 1])))

    rate = max(4, round(60 * places[-1] / _RESOLUTION / (seconds[-1] - seconds[0])))
    tempo = Tempo(0, round(MICROSECONDS_A_MINUTE / rate))
    return replace(retimed(score, moved), resolution=_RESOLUTION, tempos=(tempo,))


def _keeps_time(beats: list[float]) -> bool:
    """Whether the notes gather around the beats or their parts, in both halves of the piece."""
    for half in beats[: len(beats) // 2], beats[len(beats) // 2 :]:
        # A few notes can do so by chance, so more is asked of them.
        least = max(0.3 * len(half), min(0.7 * len(half), 2.2 * len(half) ** 0.5))
        if all(sum(cos(tau * parts * at) for at in half) < least for parts in (1, 2, 3, 4)):
            return False
    return True


def _follow(seconds: list[float], beat: float) -> _Guess:
    guesses = [_Guess(0, 0, seconds[0], beat, None)]
    for count, (before, now) in enumerate(pairwise(seconds), 2):
        # Players slow down for the last few notes, and most often end on a beat.
        may_slow, is_last = len(seconds) - count < _CLOSING, count == len(seconds)
        best: dict[int, _Guess] = {}
        spread = 0.025 + 0.04 * (now - before)
        for guess in guesses:
            likely = guess.place + max(0, round((now - guess.due) / guess.beat * _PARTS))
            for place in range(max(guess.place + 1, likely - 4), likely + 5):
                if (weakness := _WEAKNESS.get(place % _PARTS)) is None:
                    continue
                beats = (place - guess.place) / _PARTS
                error = now - guess.due - beats * guess.beat
                # A step that is neither in sixteenths nor in triplets is most unlikely.
                is_mixed = (place - guess.place) % 3 and (place - guess.place) % 4
                misfit = (error / spread / (2 if may_slow and error > 0 else 1)) ** 2 / 2
                cost = guess.cost + misfit + weakness * (1 + is_last) + 6 * bool(is_mixed)
                if place not in best or cost < best[place].cost:
                    change = max(-0.1, min(0.1, 0.2 * error / (max(beats, 1) * guess.beat)))
                    drifted = min(max(guess.beat * exp(change), 0.7 * beat), 1.3 * beat)
                    best[place] = _Guess(cost, place, now - 0.4 * error, drifted, guess)
        guesses = sorted(best.values(), key=lambda guess: guess.cost)[:_GUESSES]
    return guesses[0]
