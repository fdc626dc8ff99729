"""Rewrites JRMI, in which each tag says all about its note."""

from collections.abc import Sequence

from mutui.lang.jrmi.printer import JrmiPrinter
from mutui.lang.score.pitch import letter_name
from mutui.lang.score.written import InForce
from mutui.lang.writing.edits import Replacement
from mutui.lang.writing.rewriter import NewNote, Tone
from mutui.lang.writing.row import RowRewriter
from mutui.lang.writing.song import Target


class JrmiRewriter(RowRewriter):
    def printer(self, offset: int) -> JrmiPrinter:
        printer = JrmiPrinter(InForce())
        printer.gap = self.gap(offset)
        return printer

    def respell(self, note: Target, tone: Tone) -> list[Replacement]:
        spelling, octave = tone.plain()[2:4]
        name, (_, start, end) = letter_name(*spelling), note.span
        old, *_, old_octave = self.text[start:end].split()
        return [
            Replacement(start, start + len(old), name.lower() if old[0].islower() else name),
            Replacement(end - len(old_octave), end, str(octave)),
        ]

    def gap(self, offset: int) -> str:
        """A line end, if the tag here has a line to itself."""
        line = self.song.source.line(self.song.source.locate(offset)[0])
        return (
            "\n" if line.startswith("|>") and line.count("|>") == 1 and "\n" in self.text else " "
        )

    def erase(self, start: int, end: int) -> Replacement:
        if self.text[start - 1 : start] == "\n" and self.text[end : end + 1] in "\n":
            return Replacement(start - 1, end, "")
        return super().erase(start, end)

    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        end = len(self.text.rstrip())
        return [Replacement(end, end, "\n" * bool(end) + self.after_the_end(notes, end))]


REWRITER = JrmiRewriter
