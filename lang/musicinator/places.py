"""What can be typed at each place in a song: Musicinator's own part of `InForce`."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import accumulate
from typing import Literal, NamedTuple

from mutui.lang.musicinator.values import TICKS_A_BEAT, Number
from mutui.lang.reading.cursor import Cursor
from mutui.lang.score.written import InForce, WrittenBuilder

Fits = Literal["notes", "statement", "nothing"]

_PIECE = re.compile(
    r"(?P<line_comment>//.*)|(?P<comment>/\*(?s:.*?)(?:\*/|\Z))|(?P<string>\"[^\"\n]*+\"?)"
    r"|(?:[^\s\[\](){};/\"]|\{[0-9./ ]++\})(?:[^\[\](){};/\"]++|\{[0-9./ ]++\}|(?!))*+|\S"
)
_OPENINGS = {"]": "[", ")": "(", "}": "{"}


class Place(NamedTuple):
    fits: Fits = "statement"
    # Where a statement fits: the beat at which the music above ends, or None if errors hide it.
    end: Fraction | None = Fraction(0)
    is_in_line_comment: bool = False
    # The .aux file's names for notes, with their pitches.
    note_names: tuple[tuple[str, int], ...] = ()


def keep_places(
    written: WrittenBuilder,
    cursor: Cursor,
    note_names: Mapping[str, int],
    ends: Mapping[int, Number] | None,
) -> None:
    """`ends` has the tick at which the music ends after each `play`, by the offset of that."""
    offsets = sorted(ends or ())
    ticks = [0, *accumulate((ends[offset] for offset in offsets), max)] if ends else [0]
    names = tuple(note_names.items())
    states: dict[tuple[Fits, Number, bool], InForce] = {}
    for offset, fits, in_comment in _stretches(cursor.text):
        tick = ticks[bisect_left(offsets, offset)] if fits == "statement" else 0
        if not (state := states.get((fits, tick, in_comment))):
            end = Fraction(tick, TICKS_A_BEAT) if fits == "statement" and ends is not None else None
            state = InForce(own=Place(fits, end, in_comment, names))
            states[fits, tick, in_comment] = state
        written.in_force(cursor.source.name, offset, state)


def track_brackets(left_open: list[str], sign: str) -> None:
    """Bring the list of open brackets up to date with the next piece of text."""
    if sign in ("[", "(", "{"):
        left_open.append(sign)
    elif left_open and left_open[-1] == _OPENINGS.get(sign):
        left_open.pop()
    elif sign == ";" or sign in _OPENINGS:
        # A bracket that was left open by mistake ends with its statement.
        while left_open and left_open[-1] != "{":
            left_open.pop()


def _stretches(text: str) -> Iterator[tuple[int, Fits, bool]]:
    """Where each stretch of text ends, what fits in it, and whether it is a `//` comment."""
    left_open: list[str] = []
    fits: Fits = "statement"
    for found in _PIECE.finditer(text):
        start, piece = found.start(), found[0]
        if found.lastgroup:
            yield start, fits, False
            if found.lastgroup == "line_comment":
                yield found.end(), fits, True
            else:
                is_closed = len(piece) > 1 and piece.endswith(("*/", '"'))
                yield found.end() - is_closed, "nothing", False
            continue
        track_brackets(left_open, piece)
        following: Fits = "nothing"
        if left_open[-1:] == ["["]:
            following = "notes"
        elif not left_open and piece in (";", "}"):
            following = "statement"
        if following != fits:
            yield start, fits, False
            fits = following
    yield len(text), fits, False
