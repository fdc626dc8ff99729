"""Prints notes as Melody's terms."""

from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.melody.tree import LENGTHS, TICKS_A_BEAT
from mutui.lang.sheet.plain_text import summands
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.printer import Head, Printer

NAMES = {Fraction(ticks, TICKS_A_BEAT): name for name, ticks in LENGTHS.items()}
_EDGE_NAMES = {11: "Cb0", 120: "B#8"}


class MelodyPrinter(Printer):
    gap, chords = " | ", "block"
    no_ties = "the notes of a chord share one length in Melody, which has no ties"

    def values(self, beats: Fraction, is_rest: bool) -> list[Fraction]:
        if sum(values := summands(beats, NAMES)) != beats:
            raise Refusal(f"Melody has no length of {beats} beats; it has no triplets")
        if values[1:] and not is_rest:
            raise Refusal(f"Melody has no note of {beats} beats; it has no dots or ties")
        return values

    def length(self, beats: Fraction) -> str:
        return NAMES[self.values(beats, is_rest=False)[0]]

    def name(self, head: Head) -> str:
        if name := head.name or _EDGE_NAMES.get(head.pitch):
            return name
        name, octave = self.signed_name(head)
        if not 0 <= octave <= 8:
            raise Refusal("Melody has only the notes from C0 to B8")
        return f"{name}{octave}"

    def chord(self, heads: Sequence[Head], beats: Fraction, length: str) -> str:
        return f"note({';'.join(map(self.name, heads))}, {length})" if heads else f"pause({length})"
