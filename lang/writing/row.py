"""A text scanned as one row of notes, rests and other tokens, each named by its place there."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.rewriter import Rewriter
from mutui.lang.writing.song import Target

# A "bracket" holds a chord or a tuplet, a "repeat" opens what a "turn" goes back or out from, and
# an "end" ends a voice. A "wall" is anything else that the music does not simply run through.
Kind = Literal[
    "note", "rest", "bracket", "repeat", "turn", "end", "wall",
    "tie", "shift", "octave", "length", "velocity", "step", "other",
]  # fmt: skip
# The first and last token of a note with its ties, or of its whole chord.
Extent = tuple[int, int]

_SOLID = ("note", "bracket", "repeat", "turn", "end", "wall")


class Token(NamedTuple):
    kind: Kind
    start: int
    end: int
    # Where its length or other value is written.
    value: tuple[int, int] = (0, 0)


class Gap(NamedTuple):
    """The rests between two solid tokens. At an end of the text, one is beyond the row."""

    left: int
    rests: list[int]
    right: int


class Row(Rewriter, ABC):
    @abstractmethod
    def scan(self) -> Iterable[Token]:
        """In the order of the text."""

    def chord(self, place: int) -> Extent:
        return place, place

    def pace(self, note: Target) -> Fraction:
        """How many times longer the note is played than its text says."""
        return Fraction(1)

    @cached_property
    def tokens(self) -> list[Token]:
        return list(self.scan())

    def kind(self, place: int) -> Kind:
        return self.tokens[place].kind if 0 <= place < len(self.tokens) else "end"

    def value(self, place: int) -> str:
        return self.text[slice(*self.tokens[place].value)]

    def token_at(self, offset: int) -> int:
        """The last token that starts at or before the offset."""
        return bisect_right(self.tokens, offset, key=lambda token: token.start) - 1

    def place(self, offset: int) -> int:
        """The note token that holds the offset."""
        place = self.token_at(offset)
        if self.kind(place) != "note" or self.tokens[place].end <= offset:
            raise Refusal("this note is put together from parts, so it can only be edited as text")
        return place

    def pieces(self, note: Target) -> list[int]:
        """The note's token, and those that are tied on to it."""
        if elsewhere := [tie for tie in note.written.ties if tie.source != note.span.source]:
            raise Refusal("this note is tied to one in an included file", elsewhere[0])
        return list(dict.fromkeys(self.place(at.start) for at in (note.span, *note.written.ties)))

    def extent(self, note: Target) -> Extent:
        pieces = self.pieces(note)
        return self.chord(pieces[0])[0], self.chord(pieces[-1])[1]

    def members(self, extent: Extent) -> list[Target]:
        notes, ends = self.song.literals, (self.tokens[extent[0]].start, self.tokens[extent[1]].end)
        first, last = (bisect_left(notes, at, key=lambda note: note.span.start) for at in ends)
        return notes[first:last]

    def taken(self, extent: Extent, gains: Mapping[int, Fraction | None] | None = None) -> Fraction:
        """How long a note or chord is, once the notes at these offsets gain so much, or go."""
        members, ends = self.members(extent), [Fraction(0)]
        for note in members:
            if (gain := (gains or {}).get(note.span.start, Fraction(0))) is not None:
                end = note.start - members[0].start + note.written.beats
                ends.append(end / self.pace(note) + gain)
        return max(ends)

    def gap(self, solid: int, step: int) -> Gap:
        """The gap after a solid token, or with a `step` of -1 the one before it."""
        place, rests = solid + step, []
        while (kind := self.kind(place)) not in _SOLID:
            rests += [place] if kind == "rest" else []
            place += step
        return Gap(solid, rests, place) if step > 0 else Gap(place, rests[::-1], solid)
