"""Musicinator for step entry."""

from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.musicinator.places import Place
from mutui.lang.musicinator.values import number_text
from mutui.lang.reading.reader import Step
from mutui.lang.score.pitch import pitch_name
from mutui.lang.score.written import InForce

_HIGHEST_NATURAL = 119


def step(pitches: Sequence[int], beats: Fraction, state: InForce, before: str) -> Step:
    place = state.own if isinstance(state.own, Place) else Place()
    chord = "|".join(map(note_name, pitches)) or "R"
    if beats != 1:
        chord += f"{{{number_text(beats)}}}"
    space = " " if before[-1:].strip() not in ("", "[") else ""
    if place.is_in_line_comment:
        space, place = "\n", place._replace(is_in_line_comment=False)
    if place.fits == "notes":
        return Step(space + chord, state._replace(own=place))
    if place.end is None:
        raise ValueError("put the cursor between the [ ] of a sequence to enter notes")
    at = f"at {number_text(place.end)} " if place.end else ""
    after = state._replace(own=place._replace(end=place.end + beats))
    return Step(f"{space}{at}play [{chord}] on piano;\n", after)


def note_name(pitch: int) -> str:
    """There is no octave 9, so the highest pitches are written as sharpened B8."""
    if pitch > _HIGHEST_NATURAL:
        return f"B{'#' * (pitch - _HIGHEST_NATURAL)}8"
    return pitch_name(pitch)
