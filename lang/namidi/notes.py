"""The names of notes and keys, read and written."""

import re
from fractions import Fraction
from typing import NamedTuple

from mutui.lang.reading.cursor import within
from mutui.lang.score.pitch import (
    MOST_SHARPS,
    key_alterations,
    key_sharps,
    key_tonic,
    midi_pitch,
    split_pitch,
)
from mutui.lang.score.source import Span

MIDDLE_C_OCTAVE = 3
OCTAVES = range(-2, 9)
LONGEST_GATETIME = 65_535

NOTE_PATTERN = r"([A-Ga-g])(##|#|bb|b|n)?(-?[0-9]{1,2})?"
KEY_PATTERN = r"([A-Ga-g])([#b]?)[ \t]*(?i:(maj|min)(?:or)?)"

_NOTE = re.compile(NOTE_PATTERN)
_KEY = re.compile(KEY_PATTERN, re.ASCII)
_ALTERATIONS = {"##": 2, "#": 1, "n": 0, "": 0, "b": -1, "bb": -2}


class NoteName(NamedTuple):
    """`natural` is the letter's pitch in octave 0. What the text leaves out is None."""

    letter: str
    natural: int
    alteration: int | None
    octave: int | None


def read_note(word: str) -> NoteName | None:
    if not (found := _NOTE.fullmatch(word)):
        return None
    letter, accidental, octave = found.groups()
    return NoteName(
        letter.upper(),
        midi_pitch(letter, 0, 0, MIDDLE_C_OCTAVE),
        _ALTERATIONS[accidental] if accidental else None,
        int(octave) if octave else None,
    )


def checked(name: NoteName, span: Span) -> NoteName:
    within(name.octave or 0, OCTAVES[0], OCTAVES[-1], "octave", span)
    return name


def read_key(name: str) -> tuple[int, bool] | None:
    """The sharps of one of the thirty keys, and whether it is minor."""
    if not (found := _KEY.fullmatch(name)):
        return None
    letter, accidental, mode = found.groups()
    minor = mode.lower() == "min"
    sharps = key_sharps(letter, _ALTERATIONS[accidental], "minor" if minor else "major")
    return (sharps, minor) if abs(sharps) <= MOST_SHARPS else None


def step_text(ticks: int | Fraction, resolution: int) -> str:
    """A step without its colon. Ticks that are not whole are given as a part of a whole note."""
    if ticks.denominator == 1:
        return str(ticks)
    share = Fraction(ticks, 4 * resolution).limit_denominator(10**9)
    return f"{share.numerator}/{share.denominator}"


def is_writable(pitch: int) -> bool:
    return split_pitch(pitch, MIDDLE_C_OCTAVE)[1] in OCTAVES


def signed_text(value: int) -> str:
    return f"{value:+}" if value else "0"


def key_statement(sharps: int, minor: bool) -> str:
    return f"KEY {key_tonic(sharps, minor)} {'minor' if minor else 'major'}"


def note_text(pitch: int, sharps: int | None) -> str:
    """A pitch with its accidental and octave, right in that key; with None, in every key."""
    name, octave = split_pitch(pitch, MIDDLE_C_OCTAVE, flats=(sharps or 0) < 0)
    if len(name) == 1 and (sharps is None or key_alterations(sharps)[name]):
        name += "n"
    return f"{name}{octave}"
