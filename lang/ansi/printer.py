"""Prints notes as ANSI music."""

from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.ansi.annotator import AnsiInForce
from mutui.lang.ansi.commands import HIGHEST_OCTAVE, SHORTEST_LENGTH
from mutui.lang.ansi.voice import MIDDLE_C_OCTAVE, PITCHES
from mutui.lang.score.pitch import pitch_name
from mutui.lang.score.written import InForce
from mutui.lang.sheet.plain_text import dotted
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.letter_printer import LetterPrinter
from mutui.lang.writing.printer import Head

_MOST_DOTS = 4


class AnsiPrinter(LetterPrinter):
    title, sharp, is_upper = "ANSI music", "#", True
    no_chords = "ANSI music has no chords, so it plays one note at a time"
    no_ties = "ANSI music has no ties, and no note of that length"
    middle_c_octave = MIDDLE_C_OCTAVE
    octaves = range(HIGHEST_OCTAVE + 1)
    usual_lengths = dotted(range(1, SHORTEST_LENGTH + 1))
    lengths = dotted(range(1, SHORTEST_LENGTH + 1), _MOST_DOTS) | usual_lengths

    def __init__(self, state: InForce) -> None:
        own = own_part(state)
        super().__init__(state, own.octave, (own.length, ""))

    def values(self, beats: Fraction, is_rest: bool) -> list[Fraction]:
        if is_rest:
            return self.summed(beats, self.usual_lengths)
        if beats not in self.lengths:
            raise Refusal(f"ANSI music has no ties, and no note of {beats} beats")
        return [beats]

    def name(self, head: Head) -> str:
        if not head.name:
            check_range(head.pitch)
        return super().name(head)

    def chord(self, heads: Sequence[Head], beats: Fraction, length: str) -> str:
        """A rest never takes the default length."""
        if heads:
            return super().chord(heads, beats, length)
        self.length(beats)
        return self.cased("P{}{}".format(*self.lengths[beats]))


def own_part(state: InForce) -> AnsiInForce:
    return state.own if isinstance(state.own, AnsiInForce) else AnsiInForce()


def check_range(pitch: int) -> None:
    if pitch not in PITCHES:
        low, high = pitch_name(PITCHES[0]), pitch_name(PITCHES[-1])
        raise Refusal(f"ANSI music has only the notes from {low} to {high}")
