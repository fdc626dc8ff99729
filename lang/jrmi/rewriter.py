"""Rewrites JRMI, in which each tag says all about its note."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from mutui.lang.jrmi.parser import MILLISECONDS_A_BEAT, REST
from mutui.lang.reading.cursor import plain_text
from mutui.lang.score.pitch import split_pitch
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.rewriter import NewNote, Tone
from mutui.lang.writing.row import Token
from mutui.lang.writing.scanned import ScannedRewriter, plain_name
from mutui.lang.writing.song import Target

_TAG = re.compile(r"\|>\s*+(?:(X)|[A-G][#b]?\s++[-+]?[0-9]++)\s++\+?([0-9]{1,12})\s*+;", re.I)


class JrmiRewriter(ScannedRewriter):
    def scan(self) -> Iterable[Token]:
        for found in _TAG.finditer(plain_text(self.text)):
            yield Token("rest" if found[1] else "note", *found.span(), found.span(2))

    def respell(self, note: Target, tone: Tone) -> list[Replacement]:
        name, octave = plain_name(tone)
        _, start, end = note.span
        old, *_, old_octave = self.text[start:end].split()
        return [
            Replacement(start, start + len(old), name.lower() if old[0].islower() else name),
            Replacement(end - len(old_octave), end, str(octave)),
        ]

    def separator(self, offset: int) -> str:
        """A line end, if the tag here has a line to itself."""
        _, start, end, _ = self.tokens[self.token_at(offset)] if self.tokens else Token("end", 0, 0)
        is_alone = self.text[start - 1 : start] in "\n" and self.text[end : end + 1] == "\n"
        return "\n" if is_alone else " "

    def erase(self, place: int) -> list[Replacement]:
        _, start, end, _ = self.tokens[place]
        if start and self.separator(start) == "\n":
            return [Replacement(start - 1, end, "")]
        return super().erase(place)

    def beats(self, place: int) -> Fraction:
        return Fraction(int(self.value(place)), MILLISECONDS_A_BEAT)

    def resize(self, place: int, beats: Fraction) -> list[Replacement]:
        return [Replacement(*self.tokens[place].value, _milliseconds(beats))]

    def resize_rest(self, place: int, beats: Fraction) -> list[Replacement]:
        return self.resize(place, beats) if beats else self.erase(place)

    def rest_text(self, beats: Fraction, offset: int) -> str:
        return f"|>{REST} {_milliseconds(beats)};"

    def note_text(self, new: NewNote, offset: int, beside: Target | None) -> str:
        name, octave = split_pitch(new.pitch, flats=bool(new.spelling and new.spelling[1] < 0))
        return f"|>{name} {octave} {_milliseconds(new.beats)};"

    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        end = len(self.text.rstrip())
        return [Replacement(end, end, "\n" * bool(end) + self.after_the_end(notes, end))]


def _milliseconds(beats: Fraction) -> str:
    if (milliseconds := beats * MILLISECONDS_A_BEAT).denominator > 1:
        raise Refusal(f"JRMI counts whole milliseconds, and this needs {float(milliseconds):g}")
    return str(milliseconds)


REWRITER = JrmiRewriter
