"""A parsed Melody file."""

import re
from fractions import Fraction
from typing import NamedTuple

from mutui.lang.score.source import Span
from mutui.lang.score.written import WrittenNote

TICKS_A_BEAT = 480
ENTRY_POINT = "melody"
KEYWORDS = ("define", "is", "play", "note", "pause", "repeat", "times")
# Brackets and a delay are one token each, so that a pitch or a length is never taken for a name.
TOKEN = re.compile(r"\([^()|]*+\)|@\s*+\w++|[^\W\d]\w*|[0-9]+|\S")
BEFORE_A_TERM = ("|", "is", "times", "play")

_WHOLE = 4 * TICKS_A_BEAT
# In ticks, longest first.
LENGTHS = {
    "N4": 4 * _WHOLE,
    "N3": 3 * _WHOLE,
    "N2": 2 * _WHOLE,
    "N": _WHOLE,
    "H": _WHOLE // 2,
    "Q": _WHOLE // 4,
    "E": _WHOLE // 8,
    "S": _WHOLE // 16,
    "T": _WHOLE // 32,
    "HT": _WHOLE // 64,
}


class Chord(NamedTuple):
    """One note, several at once, or none for a pause."""

    pitches: tuple[tuple[int, Span], ...]
    length: int
    # One for each pitch, if the written layer is kept.
    written: tuple[WrittenNote, ...] = ()


class Said(NamedTuple):
    """The meaning of a token that is a pitch, a pause or a delay."""

    beats: Fraction
    pitch: int = 0


class Call(NamedTuple):
    name: str
    span: Span


class Term(NamedTuple):
    """What stands between two bars. It waits for `delay` ticks before each repeat."""

    sound: Chord | Call
    times: int
    delay: int
    span: Span


class Function(NamedTuple):
    name: str
    span: Span
    terms: list[Term]


class Song(NamedTuple):
    """`played` joins all the `play` statements, and is None if there are none."""

    functions: list[Function]
    played: list[Term] | None
