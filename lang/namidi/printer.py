"""Prints notes as NAMIDI's steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from mutui.lang.namidi.note_text import NoteText, own_part, usual_length, whole_ticks
from mutui.lang.namidi.notes import MIDDLE_C_OCTAVE, OCTAVES, is_writable, note_text
from mutui.lang.score.pitch import MIDDLE_C, key_alterations, pitch_name
from mutui.lang.score.written import InForce, Spelling
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.printer import PEDAL_DOWN, PEDAL_UP, Head, Part, Printer
from mutui.lang.writing.spelling import height

_SIGNS = {2: "##", 1: "#", 0: "n", -1: "b", -2: "bb"}
_PEDAL = {PEDAL_DOWN: "SUSTAIN ON", PEDAL_UP: "SUSTAIN OFF"}


@dataclass(slots=True, eq=False)
class WrittenHead(Head):
    """One that is in the text already."""

    # Its velocity and gatetime as they follow its name, and whether a macro gives it a gatetime.
    amounts: str = ""
    has_hidden_gatetime: bool = False


class NamidiPrinter(Printer):
    gap, chords = "\n", "held"

    def __init__(self, state: InForce) -> None:
        super().__init__(state)
        self.resolution, _, self.touch = own_part(state)
        # None gives each note its accidental, so that it is right in every key.
        self.sharps: int | None = state.sharps

    def ticks(self, beats: Fraction) -> int:
        ticks = beats * self.resolution
        return max(1, round(ticks)) if self.may_round else whole_ticks(ticks, self.resolution)

    def rounded(self, time: Fraction) -> Fraction:
        return Fraction(round(time * self.resolution), self.resolution)

    def length(self, beats: Fraction) -> str:
        return str(self.ticks(beats))

    def name(self, head: Head) -> str:
        pitch = head.pitch - self.state.transposition
        if head.name:
            return head.name
        if not is_writable(pitch):
            name = pitch_name(head.pitch, MIDDLE_C_OCTAVE)
            raise Refusal(f"{name} cannot be written under TRANSPOSE {self.state.transposition:+}")
        if head.spelling and not (pitch - height(head.spelling)) % 12:
            return name_text(head.spelling, octave_of(pitch, head.spelling), self.sharps)
        return note_text(pitch, self.sharps)

    def note(self, head: Head, length: int | None, step: int) -> str:
        """With a velocity and a gatetime only where those in force will not do."""
        is_usual = length is None or length == usual_length(step, self.touch)
        if isinstance(head, WrittenHead):
            gatetime = None if is_usual and not head.has_hidden_gatetime else length
            return NoteText(0, 0, head.name, head.amounts).with_gatetime(gatetime).text
        velocity = "" if head.velocity in (None, self.touch.velocity) else f" V={head.velocity}"
        return self.name(head) + velocity + ("" if is_usual else f" GT={length}")

    def gatetime(self, head: Head) -> int | None:
        """What `GATETIME STEP` adds to a step is a matter of touch, and is no part of the beats."""
        ticks, plus_step = self.touch.gatetime
        return (head.beats and max(1, self.ticks(head.beats) + ticks * plus_step)) or None

    def chord(self, heads: Sequence[Head], beats: Fraction, length: str) -> str:
        notes = (self.note(head, self.gatetime(head), int(length)) for head in heads)
        return " ".join([f"{length}:", *notes])

    def sound(self, part: Part, length: str | None = None) -> str:
        pedal = "; ".join(_PEDAL[mark] for mark in part.marks if mark in _PEDAL)
        return super().sound(part, length) + (";" * bool(part.heads) + f" {pedal}") * bool(pedal)


def name_text(spelling: Spelling, octave: int | None, sharps: int | None) -> str:
    """With None for `sharps`, it has its accidental whatever the key."""
    if octave is not None and octave not in OCTAVES:
        raise Refusal(f"that would be written in octave {octave}, and they go from -2 to 8")
    letter, alteration = spelling
    is_plain = sharps is not None and key_alterations(sharps)[letter] == alteration
    return f"{letter}{'' if is_plain else _SIGNS[alteration]}{'' if octave is None else octave}"


def octave_of(pitch: int, spelling: Spelling) -> int:
    return MIDDLE_C_OCTAVE + (pitch - height(spelling) - MIDDLE_C) // 12
