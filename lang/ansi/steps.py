"""ANSI music for step entry."""

from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.ansi.annotator import AnsiInForce
from mutui.lang.ansi.commands import SHORTEST_LENGTH
from mutui.lang.ansi.entry import FRAMES
from mutui.lang.ansi.passages import Form
from mutui.lang.ansi.voice import PITCHES
from mutui.lang.reading.reader import Step
from mutui.lang.score.pitch import pitch_name, split_pitch
from mutui.lang.score.written import InForce

MIDDLE_C_OCTAVE = 2


def step(pitches: Sequence[int], beats: Fraction, state: InForce, before: str) -> Step:
    if len(pitches) > 1:
        raise ValueError("ANSI music has no chords; play one note at a time")
    own = state.own if isinstance(state.own, AnsiInForce) else AnsiInForce()
    music, own = _note(pitches[0], beats, own) if pitches else (_rest(beats), own)
    after = state._replace(own=own)
    if own.in_string:
        return Step(" " + music if before[-1:].strip() else music, after)
    opening, closing = FRAMES[own.form]
    if own.form is Form.BASIC and before[before.rfind("\n") + 1 :].strip("0123456789 \t"):
        opening = "\n" + opening
    return Step(opening + music + closing, after)


def _note(pitch: int, beats: Fraction, own: AnsiInForce) -> tuple[str, AnsiInForce]:
    if pitch not in PITCHES:
        low, high = pitch_name(PITCHES[0]), pitch_name(PITCHES[-1])
        raise ValueError(f"ANSI music has no {pitch_name(pitch)}; play from {low} to {high}")
    name, octave = split_pitch(pitch, MIDDLE_C_OCTAVE)
    length, dots = _length(beats)
    setting = "" if octave == own.octave else f"O{octave} "
    text = f"{setting}{name}{'' if length == own.length else length}{dots}"
    return text, own._replace(octave=octave)


def _rest(beats: Fraction) -> str:
    whole_notes, remainder = divmod(beats, 4)
    rests = ["P1"] * whole_notes
    if remainder:
        rests.append("P{}{}".format(*_length(remainder)))
    return " ".join(rests)


def _length(beats: Fraction) -> tuple[int, str]:
    for dots in range(4):
        length = 4 * (2 - Fraction(1, 2**dots)) / beats
        if length.denominator == 1 and length <= SHORTEST_LENGTH:
            return length.numerator, "." * dots
    raise ValueError(f"ANSI music has no length of {beats} beats; choose a plain or dotted one")
