"""Moves everything in a take onto the beats that were found in it."""

from bisect import bisect_right
from dataclasses import replace
from fractions import Fraction

import numpy as np

from mutui.lang.score.joining import retimed
from mutui.lang.score.model import Score
from mutui.lang.score.timing import MICROSECONDS_A_MINUTE, Metre, Tempo
from mutui.lang.sheet.takes.beats import Beats
from mutui.lang.sheet.takes.metres import Signature, counting_of
from mutui.lang.sheet.takes.rhythms import PLACES
from mutui.lang.sheet.takes.strokes import Floats, Strokes

_RESOLUTION = 480
# The most seconds between the notes of a chord that is struck raggedly.
_RAGGED = 0.06
_EIGHTH = _RESOLUTION // 2


def warped(
    score: Score, strokes: Strokes, beats: Beats, signature: Signature, tempo: float | None
) -> Score:
    """With one tempo: `tempo` of the signature's beats a minute, or else the take's usual one."""
    bar = Metre(0, *signature).bar_ticks(_RESOLUTION)
    beat = bar / beats.counting.beats
    places = np.rint(_places(strokes, beats) * beat).astype(int)
    silence = int(places[0]) % bar // _EIGHTH * _EIGHTH
    metres: tuple[Metre, ...] = (Metre(0, *signature),)
    places -= places[0] // bar * bar
    if 2 * silence >= bar:
        # MIDI files give a pickup a metre of its own.
        unit = max(signature[1], (pickup := Fraction(bar - silence, 4 * _RESOLUTION)).denominator)
        metres = Metre(0, int(pickup * unit), unit), Metre(bar - silence, *signature)
        places -= silence

    # The times of each stroke's first and last notes. The beat goes on before and after them all.
    notes = np.stack([strokes.first, strokes.first + strokes.size - 1], axis=1).ravel()
    played = [score.seconds_at(score.notes[index].start) for index in notes.tolist()]
    meant: list[float] = places.repeat(2).tolist()
    played = [played[0] - beats.usual_seconds, *played, played[-1] + beats.usual_seconds]
    meant = [meant[0] - beat, *meant, meant[-1] + beat]

    def moved(tick: int) -> int:
        now = score.seconds_at(tick)
        after = min(max(bisect_right(played, now), 1), len(played) - 1)
        share = (now - played[after - 1]) / (played[after] - played[after - 1])
        return max(0, round(meant[after - 1] + share * (meant[after] - meant[after - 1])))

    counted = bar / counting_of(signature).beats
    rate = tempo or round(60 / beats.usual_seconds * beat / counted)
    quarter = round(MICROSECONDS_A_MINUTE / rate * _RESOLUTION / counted)
    return replace(
        retimed(score, moved),
        resolution=_RESOLUTION,
        tempos=(Tempo(0, quarter),),
        metres=metres,
        tempo_beats={quarter: Fraction(round(counted), 4 * _RESOLUTION)},
    )


def _places(strokes: Strokes, beats: Beats) -> Floats:
    """In beats from the first bar line. Ornaments stay between the strokes that have a place."""
    seconds, placed = strokes.seconds, beats.placed
    # The beat goes on after the last of those.
    after = seconds[-1] - seconds[placed[-1]] + 1
    times = np.append(seconds[placed], seconds[placed[-1]] + after)
    places = (
        np.append(beats.places, beats.places[-1] + PLACES * after / beats.usual_seconds) / PLACES
    )
    nearest = placed[np.rint(np.interp(seconds, seconds[placed], range(len(placed)))).astype(int)]
    # An ornament moves by steps. Anything else that is so close is a chord, not quite together.
    leap = np.minimum(*(abs(line - line[nearest]) for line in (strokes.low, strokes.high)))
    is_chord = (abs(seconds - seconds[nearest]) < _RAGGED) & (leap > 2)
    meant = np.interp(np.where(is_chord, seconds[nearest], seconds), times, places)
    return np.asarray(np.maximum.accumulate(meant))
