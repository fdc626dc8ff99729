"""Chooses the tempo and the metre in which a take makes most sense."""

from math import inf, log

import numpy as np

from mutui.lang.sheet.takes.beats import Beats, Counting, likeliest_beats
from mutui.lang.sheet.takes.strokes import Strokes

Signature = tuple[int, int]

# What is tried, and how much better each stroke must fit for a rarer metre to be chosen.
_RARITY: dict[Signature, float] = {
    (4, 4): 0,
    (2, 4): 0.01,
    (3, 4): 0.012,
    (6, 8): 0.015,
    (9, 8): 0.04,
}
# The seconds that a beat lasts at the tempo that people like to tap, and how much that counts.
_EASY_BEAT, _EASE = 0.55, 0.4
# The beats that are tried. A given metre may be meant quicker or slower than anyone would tap.
_TAPPED = [0.4 * 1.4**step for step in range(5)]
_COUNTED = [0.4 * 1.4**step for step in range(-2, 7)]
# By what share the beat may stray from one that is tried, and from one that is given.
_FREE, _STRICT = 0.4, 0.15
# The first so many seconds choose for the whole take.
_TRIAL = 60
# The most seconds after which a figure is still heard as coming again.
_PHRASE = 6
# Beats that are quicker than this are heard as parts of a beat.
_QUICKEST_TAP = 0.38
# Two beats that take more seconds than this are too slow for a bar of 2/4, and are written as 4/4.
_LONGEST_TWO_FOUR = 1.45


def counting_of(signature: Signature) -> Counting:
    count, unit = signature
    is_compound = not count % 3 and (count > 3 or unit >= 8)
    return Counting(count // 3 if is_compound else count, is_compound)


def find_beats(
    strokes: Strokes, signature: Signature | None, seconds: float | None
) -> tuple[Beats, Signature]:
    """The signature, and the seconds that its beat lasts, are found unless they are given."""
    signatures = {counting_of(one): one for one in ([signature] if signature else _RARITY)}
    trial, freedom = strokes.before(_TRIAL), _STRICT if seconds else _FREE

    def sense(beats: Beats) -> float:
        if not signature and _is_better_written_otherwise(beats, bool(seconds)):
            return -inf
        # A short take has little evidence, so more is asked of it.
        rarity = _RARITY.get(signatures[beats.counting], 0) * (1 + 100 / len(trial.seconds))
        unease = _EASE * log(beats.usual_seconds / _EASY_BEAT) ** 2
        return beats.fit / len(trial.seconds) + _parallelism(trial, beats) / 2 - rarity - unease

    tried = [seconds] if seconds else _COUNTED if signature else _TAPPED
    found = (one for beat in tried for one in likeliest_beats(trial, [*signatures], beat, freedom))
    best = max(found, key=sense)
    usual = seconds or best.usual_seconds
    (best,) = likeliest_beats(strokes, [best.counting], usual, freedom, best.rubato)
    chosen = signatures[best.counting]
    return best, chosen if signature or seconds else _as_written(chosen, best.usual_seconds)


def _as_written(heard: Signature, beat_seconds: float) -> Signature:
    """2/4, 4/4 and 2/2 sound alike, and the tempo says which of them a musician would write."""
    if heard == (2, 4) and 2 * beat_seconds > _LONGEST_TWO_FOUR:
        return 4, 4
    return (2, 2) if heard == (4, 4) and beat_seconds < _QUICKEST_TAP else heard


def _is_better_written_otherwise(beats: Beats, has_tempo: bool) -> bool:
    """A slow 6/8 is a waltz, and a 2/4 with hardly any sixteenths is 4/4."""
    if beats.counting.is_compound:
        return not has_tempo and beats.usual_seconds > 3 * _QUICKEST_TAP
    return beats.counting.beats == 2 and float(np.mean(beats.divisions > 2)) < 1 / 3


def _parallelism(strokes: Strokes, beats: Beats) -> float:
    """From 0 to 1: how much of the rhythm and the tune's shape comes again, a bar or so later."""
    places = np.rint(24 * beats.places(strokes.seconds)[1])
    gaps = np.diff(places, append=np.inf)
    steps = np.diff([strokes.high, strokes.low], append=0)
    likeness = 0.0
    bar = 2 if beats.counting.beats == 4 else beats.counting.beats
    for lag in (bar, 2 * bar, 4 * bar, 8 * bar):
        now = np.flatnonzero(places + 24 * lag <= places[-1])
        # With less than that to compare, a likeness would be chance.
        if 2 * len(now) < len(places) or (lag > bar and lag * beats.usual_seconds > _PHRASE):
            break
        then = np.searchsorted(places, places[now] + 24 * lag)
        one, other = steps[:, now], steps[:, then]
        moves_alike = (np.sign(one) == np.sign(other)) & (abs(one - other) <= 2)
        alike = [gaps[now] == gaps[then], strokes.size[now] == strokes.size[then], *moves_alike]
        likeness = max(likeness, float(np.mean(alike * (places[then] == places[now] + 24 * lag))))
    return likeness
