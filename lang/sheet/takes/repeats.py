"""What comes again in a take. It does so at the same place in the bar, and so shows the metre."""

from collections.abc import Callable
from math import log
from statistics import fmean

import numpy as np

from mutui.lang.sheet.takes.rhythms import Counting
from mutui.lang.sheet.takes.strokes import Floats, Indices, Strokes

# A figure is remembered for so many strokes, and is so many strokes long.
MEMORY, _FIGURE = 128, 9
# What comes again in fewer seconds is a trill or a tremolo, and need not keep to the beat.
_SOONEST = 0.5
# The logarithms of the seconds after which a listener notices that something comes again.
_NOTICED = np.linspace(log(0.15), log(6), 24)


def echoes(strokes: Strokes) -> tuple[Indices, Floats]:
    """For each stroke, the earlier one whose figure is most like its own, and how like, 0 to 1."""
    now = np.arange(len(strokes.seconds))
    gaps = np.log(np.diff(strokes.seconds, append=strokes.seconds[-1] + 1))
    steps = strokes.steps
    # Figures that are only half alike are so by chance.
    echoed, most = now, np.full(len(now), 0.5)
    for lag in range(1, min(len(now), MEMORY)):
        then = np.maximum(now - lag, 0)
        alike = _alike(strokes.size, steps, now, then) + (strokes.high == strokes.high[then])
        alike *= (abs(gaps - gaps[then]) < 0.35) & (now >= lag)
        figure = np.convolve(alike, np.ones(_FIGURE))[_FIGURE // 2 :][now] / (4 * _FIGURE)
        figure *= (alike > 0) & (strokes.seconds - strokes.seconds[then] > _SOONEST)
        echoed, most = np.where(figure > most, then, echoed), np.maximum(figure, most)
    return echoed, 2 * most - 1


def likeness(strokes: Strokes, places: Indices, lag: float) -> float:
    """From 0 to about 1: how much of the rhythm, shape and accent is there again `lag` later."""
    now = np.flatnonzero(places + lag <= places[-1])
    # With little to compare, a likeness may be chance.
    count = len(now) + 5
    now = now[np.isin(places[now] + lag, places)]
    then = np.searchsorted(places, places[now] + lag)
    gaps, steps = np.diff(places, append=-1), strokes.steps
    alike = _alike(strokes.size, steps, now, then) + (gaps[now] == gaps[then])
    accent = (strokes.accent - strokes.accent.mean()) / (strokes.accent.std() + 0.1)
    return float(np.sum(alike / 4 + accent[now] * accent[then] / 6) / count)


def parallelism(
    likeness_at: Callable[[float], float], counting: Counting, beat: int, pace: float, span: int
) -> float:
    """The mean likeness after each pulse of a metre: a part of a beat, a beat, a bar, two bars...

    `beat` and the `span` of the whole rhythm are in places, each of which lasts `pace` seconds.
    """
    part, bar = beat / (3 if counting.is_compound else 2), beat * counting.beats
    pulses = {part / 4, part / 2, part, beat, *(bar * 2**twos for twos in range(5))}
    pulses |= {2 * beat} if counting.beats == 4 else set()
    longest = 0.6 * span
    lags = sorted(lag for lag in pulses if 0.04 < lag * pace < 12 and lag < longest) or [beat]
    # What goes in a pulse also comes again after two, three and four of them.
    means = [
        fmean(map(likeness_at, (lag * np.arange(1, 5))[: int(longest / lag) or 1])) for lag in lags
    ]
    return float(np.interp(_NOTICED, np.log(lags) + log(pace), means).mean())


def _alike(sizes: Indices, steps: Indices, now: Indices, then: Indices) -> Indices:
    """A point each if they have as many notes, if the tune moves on alike, and if the bass does."""
    one, other = steps[:, now], steps[:, then]
    moves_alike = (np.sign(one) == np.sign(other)) & (abs(one - other) <= 2)
    return np.asarray(moves_alike.sum(axis=0) + (sizes[now] == sizes[then]))
