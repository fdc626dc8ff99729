"""Rewrites ANSI music: plain strings, those of a BBS file, and those of a BASIC listing."""

from collections.abc import Sequence
from functools import cached_property

from mutui.lang.ansi.entry import FRAMES
from mutui.lang.ansi.passages import Form
from mutui.lang.ansi.printer import AnsiPrinter, check_range, own_part
from mutui.lang.ansi.voice import VELOCITIES
from mutui.lang.score.written import Spelling, Token
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.lettered import LetteredRewriter, number_in
from mutui.lang.writing.line import Slot
from mutui.lang.writing.printer import Part
from mutui.lang.writing.rewriter import NewNote, Tone
from mutui.lang.writing.song import Target

# Listings rest by asking SOUND for a tone that nobody can hear.
_SILENT_HERTZ = "32767"


class AnsiRewriter(LetteredRewriter):
    prefers_capitals = True
    sharps = "#+"
    allots_channels = True
    why_not_in_line = "a SOUND can only be given another pitch, or removed"

    def plain_printer(self, offset: int) -> AnsiPrinter:
        return AnsiPrinter(self.song.in_force(offset))

    @cached_property
    def tokens(self) -> list[Token]:
        """A program may play its strings in any order, so each must leave things as it did."""
        between = "wall" if self._form is Form.BASIC else "comment"
        return [t._replace(kind=between) if t.kind == "comment" else t for t in self.song.tokens]

    @cached_property
    def _form(self) -> Form:
        return own_part(self.song.in_force(0)).form

    def _is_tone(self, note: Target) -> bool:
        """Whether it comes from a SOUND statement."""
        return not self.text[note.span.start].isalpha()

    def letter(self, spelling: Spelling, offset: int) -> str:
        # Straight after the escape sequence, a B or an F would be read as part of MB or MF.
        is_first = self.text[max(0, offset - 3) : offset - 1] == "\x1b["
        return " " * (is_first and spelling.letter in "BF") + super().letter(spelling, offset)

    def respell_all(self, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
        changes, in_strings = [], []
        for note, tone in tones:
            if self._is_tone(note):
                hertz = float(self.text[note.span.start : note.span.end])
                changes.append(Replacement(*note.span[1:], _hertz(hertz, note, tone)))
                continue
            for index in note.plays:
                check_range(self.song.score.notes[index].pitch + tone.semitones)
            in_strings.append((note, tone))
        return changes + super().respell_all(in_strings)

    def take_out(self, offset: int, note: Target) -> list[Replacement]:
        if not self._is_tone(note):
            return super().take_out(offset, note)
        return [Replacement(*note.span[1:], _SILENT_HERTZ)]

    def nearest_velocity(self, note: Target, velocity: int) -> int:
        if self._form is not Form.BASIC:
            return velocity
        return self.nearest_step(VELOCITIES[1:], note.note.velocity, velocity)

    def velocity_text(self, velocity: int, offset: int) -> str:
        if self._form is not Form.BASIC:
            raise Refusal("ANSI music has no velocities, except for V in a BASIC listing")
        if velocity not in VELOCITIES:
            raise Refusal(f"no V gives a velocity of {velocity}")
        return f"V{VELOCITIES.index(velocity)}"

    def refill(self, slot: Slot, part: Part) -> list[Replacement]:
        """Unlike P, the rest N0 takes the default length, which may differ from call to call."""
        place = self.song.token_at(slot.start)
        index = self.song.first_plays.get(slot.start)
        is_called = index is not None and self.song.written.notes[index].calls
        if is_called and part == (slot.beats, [], ()) and not number_in(self.value(place)):
            dots = "." * self.text.count(".", slot.start, slot.end)
            return [Replacement(slot.start, slot.end, self.cased("N0", slot.start) + dots)]
        if not slot.heads and part.heads and not any(head.is_tied for head in part.heads):
            # P always says its length, which a note in its place may not need to.
            return [Replacement(slot.start, slot.end, self.printed([part], slot.start))]
        return super().refill(slot, part)

    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        ends = [token.end for token in self.song.tokens if token.kind != "comment"]
        end = ends[-1] if ends else len(self.text)
        return [Replacement(end, end, self.framed(self.after_the_end(notes, end), end, ""))]

    def entry_places(self, offset: int) -> list[tuple[int, str]]:
        """Outside a music string, `framed` begins one."""
        is_outside = (
            self.song.tokens and self.song.tokens[self.song.token_at(offset - 1)].kind == "comment"
        )
        return [(offset, "")] if is_outside else super().entry_places(offset)

    def framed(self, music: str, offset: int, lead: str) -> str:
        own = own_part(self.song.in_force(offset))
        if own.in_string:
            return super().framed(music, offset, lead)
        opening, closing = FRAMES[own.form]
        line = self.text[self.text.rfind("\n", 0, offset) + 1 : offset]
        is_taken = own.form is Form.BASIC and line.strip("0123456789 \t")
        return "\n" * bool(is_taken) + opening + music + closing


def _hertz(old: float, note: Target, tone: Tone) -> str:
    """A tone that was in tune, as near as whole numbers go, stays so."""
    exact = 440 * 2 ** ((note.note.pitch - 69) / 12)
    return str(round((exact if abs(old - exact) < 1 else old) * 2 ** (tone.semitones / 12)))


REWRITER = AnsiRewriter
