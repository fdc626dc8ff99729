"""Whether a take has a beat of its own, and the score that it is on that beat."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import cos, tau
from typing import NamedTuple

from mutui.lang.score.model import KeySignature, Score
from mutui.lang.score.pitch import key_tonic
from mutui.lang.sheet.model import Losses
from mutui.lang.sheet.spelling import fitting_key
from mutui.lang.sheet.time import BEAT, pulse_of, stray_share, time_of
from mutui.lang.sheet.tones import tones_of

UNKEPT_TEMPO = "the stated tempo, which the notes do not keep to"
# Notes this many seconds apart are a chord.
_TOGETHER = 0.06
# With fewer, any rhythm would fit some tempo.
_LEAST_STROKES = 4
MOST_HOURS = 6
_MOST_BEATS = 24
# The beats in a minute that anyone could count.
SLOWEST, QUICKEST = 20, 400


class Known(NamedTuple):
    """What the player says of a take. `tempo` counts the metre's beat: a dotted quarter in 6/8."""

    metre: tuple[int, int] | None = None
    tempo: float | None = None


NOTHING_KNOWN = Known()


def with_its_own_beat(score: Score, known: Known) -> Score | None:
    """None if the notes keep to the score's beat, and the player says nothing else.

    Also None beyond `MOST_HOURS` of playing.
    """
    if not score.notes or not (any(known) or _has_its_own_beat(score)):
        return None
    # These need numpy, which is slow to import.
    from mutui.lang.sheet.takes.metres import counting_of, find_beats
    from mutui.lang.sheet.takes.strokes import strokes_of
    from mutui.lang.sheet.takes.warping import warped

    strokes = strokes_of(score)
    if strokes.seconds[-1] > 3600 * MOST_HOURS:
        return None
    stated = score.metres[-1][1:]
    # Programs write 4/4 into a file when they have not been told a metre.
    is_stated = stated != (4, 4) and stated[0] <= _MOST_BEATS and stated[1] <= 16
    metre, tempo = known.metre or (stated if is_stated else None), known.tempo
    if metre and not tempo and pulse_of(metre) == pulse_of(stated) and not _has_its_own_beat(score):
        # It was played to a click, so the tempo is known too.
        rate = score.tempos[0].bpm * metre[1] * counting_of(metre).beats / (4 * metre[0])
        tempo = rate if len(score.tempos) == 1 and SLOWEST <= rate <= QUICKEST else None
    beats, metre = find_beats(strokes, metre, 60 / tempo if tempo else None)
    return _with_key(warped(score, strokes, beats, metre, tempo))


def what_was_chosen(followed: Score) -> str:
    """Such as `the take is written in 6/8 at 3/8=96, with a pickup of 1/8, in G major`."""
    beat = followed.tempo_beat_at(0)
    rate = round(followed.tempos[0].bpm / (4 * beat), 1)
    words = [f"the take is written in {followed.metres[-1]} at {beat}={rate:g}"]
    if len(followed.metres) > 1:
        words.append(f"with a pickup of {followed.metres[0]}")
    elif rest := Fraction(round(4 * followed.notes[0].start / followed.resolution), 16):
        words.append(f"after a rest of {rest}")
    else:
        words.append("from a bar line")
    for _, sharps, minor in followed.keys[:1]:
        words.append(f"in {key_tonic(sharps, minor)} {'minor' if minor else 'major'}")
    return ", ".join(words)


def _with_key(score: Score) -> Score:
    """Programs also write C major when they have not been told a key."""
    drums = score.drums_at(score.notes[0].start)
    parts = tones_of(score, (), Losses()).items()
    tones = [tone for channel, part in parts if channel not in drums for tone in part]
    if not tones or any(sharps or minor for _, sharps, minor in score.keys):
        return score
    key = fitting_key(tones)
    return replace(score, keys=(KeySignature(0, key.sharps, key.mode == "minor"),))


def _has_its_own_beat(score: Score) -> bool:
    # Whoever gave it changes of tempo or metre knew where its beats are.
    if len(score.tempos) > 1 or len(score.metres) > 1:
        return False
    ticks: list[int] = []
    for note in score.notes:
        if not ticks or score.seconds_at(note.start - ticks[-1]) > _TOGETHER:
            ticks.append(note.start)
    if len(ticks) < _LEAST_STROKES:
        return False
    pulse = score.resolution * pulse_of(score.metres[0][1:]) / BEAT
    beats = [tick / pulse for tick in ticks]
    is_exact = not stray_share(time_of(tick, score) for tick in ticks)
    bar = score.metres[0].bar_ticks(score.resolution) / pulse
    return not ((is_exact or _gather(beats, pulse > score.resolution)) and _are_plain(beats, bar))


def _gather(beats: list[float], is_compound: bool) -> bool:
    """Whether the notes gather around the beats or their parts, in both halves of the piece."""
    divisions = (1, 2, 3, 6) if is_compound else (1, 2, 3, 4)
    for half in beats[: len(beats) // 2], beats[len(beats) // 2 :]:
        # A few notes can do so by chance, so more is asked of them.
        least = max(0.3 * len(half), min(0.7 * len(half), 2.2 * len(half) ** 0.5))
        if all(sum(cos(tau * parts * at) for at in half) < least for parts in divisions):
            return False
    return True


def _are_plain(beats: list[float], bar: float) -> bool:
    """Whether a fair share of the notes, alone or in pairs, have a plain length.

    Even notes at 72 a minute all fall on the triplets of 120, but none is a beat or two long.
    """
    plain = (1 / 8, 1 / 4, 1 / 3, 1 / 2, 1, 2, 4, bar, 2 * bar)
    gaps = [after - before for before, after in pairwise(beats)]
    pairs = [one + other for one, other in pairwise(gaps)]
    return any(
        4 * sum(any(abs(gap - length) < 0.07 for length in plain) for gap in some) >= len(some)
        for some in (gaps, pairs)
    )
