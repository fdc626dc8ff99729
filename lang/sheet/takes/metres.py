"""Chooses the tempo and the metre in which a take makes most sense.

The rhythm is found first. What comes again in it shows whether it goes in twos or in threes, and
custom says which of its pulses is the bar. The best few guesses are then followed with care.
"""

from functools import cache, partial
from math import log

import numpy as np

from mutui.lang.sheet.takes.beats import Beats, Guess, likeliest_beats
from mutui.lang.sheet.takes.repeats import likeness, parallelism
from mutui.lang.sheet.takes.rhythms import PLACES, Counting
from mutui.lang.sheet.takes.strokes import Strokes

Signature = tuple[int, int]

_COUNTINGS = [Counting(beats, is_compound) for is_compound in (False, True) for beats in (4, 2, 3)]
# The rhythm is looked for with each of these.
_FIRST_GUESSES = [
    Guess(Counting(beats, is_compound), (0.6 if is_compound else 0.3) * 1.4**step)
    for beats, is_compound in ((4, False), (3, False), (2, True))
    for step in range(-1, 6)
]
# The lengths, in that rhythm's places, that the true beat may have.
_BEAT_LENGTHS = [threes * 2**twos for threes in (1, 3, 9) for twos in range(9)]
_FINALISTS = 5
# The readings that are kept of each first guess, and of each finalist.
_ROUGH, _THOROUGH = 40, 100
# The first so many seconds choose for the whole take.
_TRIAL = 60
# Beside parallelism: what a stroke's fit counts, and what it costs to go in threes, which is rarer.
_FIT, _THREES = 0.1, 0.005
# A given metre is likelier at a customary tempo, or else near the beat that people like to tap.
_UNUSUAL, _EASY_BEAT = 0.03, 0.55
# The seconds under which three notes are a triplet, and over which they are a bar of 3/4.
_TRIPLET, _WALTZ = 0.4, 0.85


def counting_of(signature: Signature) -> Counting:
    count, unit = signature
    is_compound = not count % 3 and (count > 3 or unit >= 8)
    return Counting(count // 3 if is_compound else count, is_compound)


def find_beats(
    strokes: Strokes, signature: Signature | None, seconds: float | None
) -> tuple[Beats, Signature]:
    """The signature, and the seconds that its beat lasts, are found unless they are given."""
    if signature and seconds:
        return likeliest_beats(strokes, [Guess(counting_of(signature), seconds)], _THOROUGH)[
            0
        ], signature
    trial = strokes.only(np.flatnonzero(strokes.seconds < _TRIAL))
    finalists = _best_guesses(trial, signature, seconds)
    found = likeliest_beats(trial, [guess for _, guess, _ in finalists], _THOROUGH)
    (_, guess, chosen), beats = max(
        zip(finalists, found, strict=True),
        key=lambda pair: (
            bool(signature) or _has_its_thirds(pair[1]),
            pair[0][0] + _FIT * pair[1].fit / len(trial.seconds),
        ),
    )
    if len(trial.seconds) < len(strokes.seconds):
        (beats,) = likeliest_beats(strokes, [guess], _THOROUGH)
    return beats, chosen


def _best_guesses(
    strokes: Strokes, signature: Signature | None, seconds: float | None
) -> list[tuple[float, Guess, Signature]]:
    """Each with how much sense it makes, and how it would be written."""
    countings = [counting_of(signature)] if signature else _COUNTINGS
    guesses = [Guess(one, seconds) for one in countings] if seconds else _FIRST_GUESSES
    rhythm = max(likeliest_beats(strokes, guesses, _ROUGH), key=lambda beats: beats.fit)
    pace, span = rhythm.usual_seconds / PLACES, int(np.ptp(rhythm.places)) or PLACES
    gap = pace * span / max(1, len(rhythm.places) - 1)
    likeness_at = cache(partial(likeness, strokes.only(rhythm.placed), rhythm.places))
    found = []
    for counting in countings:
        for length in [PLACES] if seconds else _BEAT_LENGTHS:
            guess = Guess(counting, seconds or length * pace)
            usual = _at_its_tempo(guess, gap) if seconds else _customary(guess, gap)
            if written := signature or usual:
                sense = parallelism(likeness_at, counting, length, pace, span)
                # A short take has little evidence, so more is asked of it.
                sense -= _rarity(guess) * (1 + 100 / len(strokes.seconds))
                if written != usual:
                    sense -= _UNUSUAL * (1 + log(guess.beat_seconds / _EASY_BEAT) ** 2)
                found.append((sense, guess, written))
    return sorted(found, reverse=True)[:_FINALISTS]


def _has_its_thirds(beats: Beats) -> bool:
    """Compound time is no use to music that never divides a beat into three."""
    return not beats.counting.is_compound or PLACES // 3 in np.gcd(beats.places, PLACES)


def _rarity(guess: Guess) -> float:
    """Threes are rarer than twos. A slow three is often two bars of a quick one, counted across."""
    if guess.counting == (3, False):
        return _THREES * max(1, guess.beat_seconds / 0.6) ** 2
    return _THREES * (guess.counting.is_compound + (guess.counting.beats == 3))


def _customary(guess: Guess, gap: float) -> Signature | None:
    """How musicians write such music, whose strokes are `gap` seconds apart on average.

    Bars of 2/4 sound like half bars of 4/4, and bars of 3/4 like half bars of 6/8, so only custom
    can choose. None if a musician would count in longer or shorter beats.
    """
    (beats, is_compound), beat = guess
    bar, three = beats * beat, beat if is_compound else 3 * beat
    # Threes that are very slow and hardly divided are eighths too.
    is_lilt = _TRIPLET <= three < _WALTZ or (2.4 < three < 5 and gap > 0.9)
    if is_compound and beat >= _TRIPLET:
        return (3 * beats, 8) if is_lilt and beats < 4 and bar < 10 else None
    if beats == 3:
        return (3, 4) if _WALTZ <= bar < 5 and (is_compound or not is_lilt) else None
    # A bar has more than four strokes. Slow music may have fewer, or its bars would drag.
    shortest = max(min(max(4.5 * gap, 0.8), 1.5), min(2.5 * gap, 4))
    if not shortest <= bar < 2 * shortest or (beats == 2) != _is_two_four(bar, gap):
        return None
    return (2, 4) if beats == 2 else (2, 2) if bar < 1.3 and gap >= 0.2 else (4, 4)


def _at_its_tempo(guess: Guess, gap: float) -> Signature | None:
    """The player has said how long the beat is, so only its grouping is left to custom."""
    (beats, is_compound), beat = guess
    if is_compound:
        return (3 * beats, 8) if beats < 4 else None
    return (beats, 4) if beats == 3 or (beats == 2) == _is_two_four(2 * beat, gap) else None


def _is_two_four(bar: float, gap: float) -> bool:
    """Brisk bars that run in sixteenths. With over a dozen strokes, they have four beats."""
    return bar < 1.45 and bar / 12 < gap < 0.2
