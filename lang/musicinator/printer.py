"""Prints notes as they stand in Musicinator's sequences."""

from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.musicinator.values import number_text
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.printer import Head, Printer

_HALVINGS = {Fraction(1, 2**count): "'" * count for count in range(5)}
_HIGHEST_NATURAL = 119


class MusicinatorPrinter(Printer):
    chords = "lengths"
    # The shortest length that is printed with apostrophes, as `C''` is for `C{0.25}`.
    finest_halving = Fraction(1)

    def length(self, beats: Fraction) -> str:
        if beats in _HALVINGS and beats >= self.finest_halving:
            return _HALVINGS[beats]
        return f"{{{number_text(beats)}}}"

    def name(self, head: Head) -> str:
        """Octave 4 goes without saying. There is no octave 9, so B8 is sharpened for that."""
        if head.name:
            return head.name
        if head.pitch < 0:
            raise Refusal("the note would have to be written below C-1")
        if head.pitch > _HIGHEST_NATURAL:
            return f"B{'#' * (head.pitch - _HIGHEST_NATURAL)}8"
        name, octave = self.signed_name(head)
        return name if octave == 4 else f"{name}{octave}"

    def chord(self, heads: Sequence[Head], beats: Fraction, length: str) -> str:
        """A note with no length of its own takes that of the last one."""
        if not heads:
            return "R" + length
        *others, last = heads
        notes = [
            self.name(one)
            + ("" if one.beats == last.beats else self.length(one.beats or beats) or "{1}")
            for one in others
        ]
        return "|".join(
            [*notes, self.name(last) + (self.length(last.beats) if last.beats else length)]
        )
