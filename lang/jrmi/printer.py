"""Prints notes as JRMI's tags."""

from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.jrmi.parser import MILLISECONDS_A_BEAT, REST
from mutui.lang.score.pitch import split_pitch
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.printer import Head, Printer


class JrmiPrinter(Printer):
    no_chords = "JRMI has no chords, so it plays one note at a time"

    def rounded(self, time: Fraction) -> Fraction:
        return Fraction(round(time * MILLISECONDS_A_BEAT), MILLISECONDS_A_BEAT)

    def length(self, beats: Fraction) -> str:
        milliseconds = beats * MILLISECONDS_A_BEAT
        if milliseconds.denominator > 1 and not self.may_round:
            raise Refusal(f"JRMI counts whole milliseconds, and this needs {float(milliseconds):g}")
        return str(round(milliseconds))

    def name(self, head: Head) -> str:
        """Other JRMI players know sharps only."""
        return head.name or "{} {}".format(*split_pitch(head.pitch))

    def chord(self, heads: Sequence[Head], beats: Fraction, length: str) -> str:
        return f"|>{self.name(heads[0]) if heads else REST} {length};"
