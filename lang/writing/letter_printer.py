"""The printing that MML and ANSI music share: a note is a letter, in the octave in force."""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

from mutui.lang.score.pitch import pitch_name
from mutui.lang.score.written import InForce
from mutui.lang.sheet.plain_text import summands
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.printer import Head, Printer


class LetterPrinter(Printer):
    title: str
    rest = "r"
    up = ">"
    sharp = "+"
    is_upper = False
    # Whether a length is printed even where the default would give it.
    states_default = False
    # Whether each new octave is given by its number, and not by `<` or `>`.
    is_absolute = False
    middle_c_octave: int
    octaves: range
    # By its beats, each length as a part of a whole note, and its dots.
    lengths: Mapping[Fraction, tuple[int, str]]

    def __init__(self, state: InForce, octave: int | None, default: tuple[int, str]) -> None:
        """An `octave` of None is not known, and is stated at the next note."""
        super().__init__(state)
        self.octave = self._first_octave = octave
        self.default = default

    @property
    def default_beats(self) -> Fraction:
        division, dots = self.default
        return Fraction(8 - Fraction(4, 2 ** len(dots)), division)

    def values(self, beats: Fraction, is_rest: bool) -> list[Fraction]:
        return self.summed(beats, self.lengths)

    def summed(self, beats: Fraction, lengths: Collection[Fraction]) -> list[Fraction]:
        values = whole_notes_first(beats, lengths)
        if sum(values) != beats:
            raise Refusal(f"{self.title} has no length of {beats} beats")
        return values

    def length(self, beats: Fraction) -> str:
        if beats not in self.lengths:
            raise Refusal(f"{self.title} has no length of {beats} beats")
        (division, dots), (usual, usual_dots) = self.lengths[beats], self.default
        if division == usual and dots.startswith(usual_dots) and not self.states_default:
            return dots.removeprefix(usual_dots)
        return f"{division}{dots}"

    def name(self, head: Head) -> str:
        if head.name:
            return head.name
        (letter, alteration), octave = self.plain_name(head)
        octave += self.middle_c_octave - 4
        if octave not in self.octaves:
            raise Refusal(f"{self.title} has no {pitch_name(head.pitch)} here")
        return self.cased(
            self._move_to(octave) + letter + self.sharp * alteration + "-" * -alteration
        )

    def chord(self, heads: Sequence[Head], beats: Fraction, length: str) -> str:
        notes = [
            self.name(one) + (self.length(one.beats) if one.beats else length) for one in heads
        ]
        if len(notes) > 1:
            return f"[{' '.join(notes)}]"
        return notes[0] if notes else self.cased(self.rest) + length

    def closing(self) -> str:
        if self._first_octave is None:
            return ""
        text = self.cased(self._move_to(self._first_octave)).strip()
        return text if self.is_relative or not text else self.gap + text

    def shifts(self, rise: int) -> str:
        return self.up * rise + "<>".replace(self.up, "") * -rise

    def cased(self, text: str) -> str:
        return text.upper() if self.is_upper else text.lower()

    def _move_to(self, octave: int) -> str:
        old, self.octave = self.octave, octave
        if old is not None and (self.is_relative or abs(octave - old) < 2 - self.is_absolute):
            return self.shifts(octave - old)
        return f"o{octave}{self.gap}"


def whole_notes_first(beats: Fraction, lengths: Collection[Fraction]) -> list[Fraction]:
    """Lengths that make up the beats, or fall just short. Eight beats are `1&1`, not `1..&4`."""
    wholes, left = (0, beats) if beats in lengths else divmod(beats, 4)
    return [Fraction(4)] * wholes + (summands(left, lengths) if left else [])
