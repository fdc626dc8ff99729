"""An MML part is an `@ch` and the settings after it. Its name is a comment in front of that."""

import re

from mutui.lang.mml import game
from mutui.lang.mml.printer import MmlPrinter
from mutui.lang.mml.settings import MIDDLE_C_OCTAVE, PART_COMMENT
from mutui.lang.mml.writer import quoted
from mutui.lang.score.general_midi import middle_pitch
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.pitch import MIDDLE_C
from mutui.lang.score.source import Span
from mutui.lang.writing.edits import AddPart, Refusal, Replacement
from mutui.lang.writing.parts import PartWriter, Ways
from mutui.lang.writing.printer import Part
from mutui.lang.writing.song import Song
from mutui.lang.writing.text_lines import line_start

_PROGRAM = re.compile(r"@pc\s*([0-9]+)", re.IGNORECASE)
_SYNTH = re.compile(r"""@sy\s*('[^'\n]*'|"[^"\n]*")""", re.IGNORECASE)
_DRUM_OCTAVE = 1


class MmlPartWriter(PartWriter):
    def __init__(self, song: Song) -> None:
        super().__init__(song)
        if song.in_force(0).own == game.OUTSIDE_SCORES:
            raise Refusal("the voices of MML@ have no names or instruments")

    def added(self, part: AddPart) -> Ways:
        """A track goes on with the settings of the one before, so it states its own."""
        octave = MIDDLE_C_OCTAVE + (middle_pitch(part.program) - MIDDLE_C) // 12
        words = [f"@ch{part.channel}", *[f"@pc{part.program}"] * bool(part.program)]
        words += ["ns0"] * bool(self.song.in_force(len(self.text)).transposition)
        words += [f"o{_DRUM_OCTAVE if part.channel == DRUM_CHANNEL else octave}", "l8"]
        name = f"// part: {part.name}\n" * bool(part.name)
        track = self.paragraph(f"{name}{' '.join(words)}\n{self._rest}\n")
        commands = [token for token in self.song.tokens if token.kind != "comment"]
        is_closed = not self.song.score.parts or [one.kind for one in commands[-1:]] == ["end"]
        end = len(self.text.rstrip())
        yield [track] if is_closed else [Replacement(end, end, "\n;"), track]

    def named(self, channel: int, name: str) -> Ways:
        starts = {span.start for span in self.channel_statements(channel)}
        if old := [one for one in PART_COMMENT.finditer(self.text) if one.end() in starts]:
            yield [self.restated(one, name) for one in old]
        elif starts:
            at = min(starts)
            before = self.text[line_start(self.text, at) : at]
            lead, gap = "\n" * bool(before.strip()), len(before) - len(before.rstrip())
            yield [Replacement(at - gap, at, f"{lead}// part: {name}\n")]
        elif channel == 1:
            yield [Replacement(self._start, self._start, f"// part: {name}\n@ch1\n")]

    def with_program(self, channel: int, program: int, old: Span | None) -> Ways:
        if not old:
            yield from self._set_up(channel, f"@pc{program}")
        elif found := _PROGRAM.fullmatch(self.text, old.start, old.end):
            yield [Replacement(*found.span(1), str(program))]

    def with_synth(self, channel: int, synth: str) -> Ways:
        song = self.song
        found = (_SYNTH.match(self.text, one.start) for one in song.tokens if one.kind != "comment")
        if old := [one for one in found if one and song.in_force(one.start()).channel == channel]:
            yield [self.restated(one, synth and quoted(synth)) for one in old]
        elif synth:
            yield from self._set_up(channel, f"@sy {quoted(synth)}")

    def first_rest(self, channel: int) -> Ways:
        song = self.song
        for own in self.channel_statements(channel)[-1:]:
            end = own.end
            for token in song.tokens[song.token_at(own.start) + 1 :]:
                if token.kind == "rest":
                    return
                if token.kind == "end" or song.in_force(token.end).channel != channel:
                    break
                end = end if token.kind == "comment" else token.end
            yield [Replacement(end, end, f" {self._rest}")]

    @property
    def _rest(self) -> str:
        printer = MmlPrinter(self.song.in_force(len(self.text)))
        printer.states_default = True
        return printer.text([Part(self.first_bar)])

    @property
    def _start(self) -> int:
        """Of the first line that is no comment or directive."""
        said = (one.start for one in self.song.tokens if one.kind != "comment")
        lines = (line_start(self.text, start) for start in said)
        return next((at for at in lines if self.text[at] != "#"), 0)

    def _set_up(self, channel: int, command: str) -> Ways:
        for own in self.channel_statements(channel)[:1]:
            yield [Replacement(own.end, own.end, f" {command}")]
        if channel == 1:
            yield [Replacement(self._start, self._start, f"{command}\n")]


PART_WRITER = MmlPartWriter
