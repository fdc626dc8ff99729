"""A NAMIDI part is a `CHANNEL` and the settings under it."""

import re
from collections.abc import Iterator

from mutui.lang.namidi.printer import NamidiPrinter
from mutui.lang.namidi.rewriter.step_map import StepMap
from mutui.lang.namidi.writer.conductor import quoted
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.source import Span
from mutui.lang.writing.edits import AddPart, Replacement
from mutui.lang.writing.parts import PartWriter, Ways
from mutui.lang.writing.printer import Part
from mutui.lang.writing.text_lines import line_end, line_start

_TEXT = r"""[ \t]*+('[^'\n]*'|"[^"\n]*"|‘[^’\n]*’|“[^”\n]*”)"""
_PROGRAM = re.compile(r"(program|voice)\b.*?([0-9]+)", re.IGNORECASE | re.DOTALL)
_RULE = re.compile(r"\n[ \t]*-{3,}[ \t]*$", re.MULTILINE)
_PART_LINE = re.compile(r"\n[ \t]*part\b.*", re.IGNORECASE)


class NamidiPartWriter(PartWriter):
    def added(self, part: AddPart) -> Ways:
        lines = [f"CHANNEL {part.channel}"]
        lines += [f"PART {quoted(part.name, [])}"] * bool(part.name)
        lines += [f"PROGRAM {part.program}"] * bool(part.program)
        lines += ["PERCUSSION ON"] * (part.channel == DRUM_CHANNEL)
        if part.channel in StepMap(self.song).steps:
            # It has only rests so far, such as those between a song's tempos and markers.
            yield from self._set_up(part.channel, "\n".join(lines[1:]))
        yield [self.paragraph("\n".join([*lines, self._rest, ""]))]

    def named(self, channel: int, name: str) -> Ways:
        return self._with_text("PART", channel, name)

    def with_synth(self, channel: int, synth: str) -> Ways:
        return self._with_text("SYNTH", channel, synth)

    def with_program(self, channel: int, program: int, old: Span | None) -> Ways:
        if not old:
            yield from self._set_up(channel, f"PROGRAM {program}")
        elif found := _PROGRAM.fullmatch(self.text, old.start, old.end):
            # VOICE counts from 0.
            yield [Replacement(*found.span(2), str(program - (found[1].lower() == "voice")))]

    def first_rest(self, channel: int) -> Ways:
        if channel in StepMap(self.song).steps:
            return
        switches = [one for one in self.song.written.statements if one.kind == "channel"]
        for own in self.channel_statements(channel)[-1:]:
            later = (one.span.start for one in switches if one.span.source == own.source)
            stop = min((start for start in later if start > own.start), default=len(self.text))
            said = (one for one in self.song.tokens if one.end <= stop and one.kind != "comment")
            end = line_end(self.text, max((one.end for one in said), default=own.end))
            yield [Replacement(end, end, f"\n{self._rest}")]

    @property
    def _rest(self) -> str:
        return NamidiPrinter(self.song.in_force(len(self.text))).text([Part(self.first_bar)])

    def _with_text(self, keyword: str, channel: int, text: str) -> Ways:
        if old := list(self._statements(keyword, channel)):
            yield [self.restated(one, text and quoted(text, [])) for one in old]
        if text:
            yield from self._set_up(channel, f"{keyword} {quoted(text, [])}")

    def _statements(self, keyword: str, channel: int) -> Iterator[re.Match[str]]:
        song = self.song
        for found in re.finditer(rf"\b{keyword}{_TEXT}", self.text, re.IGNORECASE):
            place = song.token_at(found.start())
            is_read = place >= 0 and song.tokens[place].kind != "comment"
            if is_read and song.in_force(found.start()).channel == channel:
                yield found

    def _set_up(self, channel: int, statement: str) -> Ways:
        """Under the channel's heading, or for channel 1 in front of its first step."""
        for _, start, end in self.channel_statements(channel)[:1]:
            at = line_end(self.text, end)
            if self.text[end:at].partition("//")[0].strip():
                yield [Replacement(end, end, f" {statement}")]
            for heading in (_RULE, _PART_LINE):
                at = found.end() if (found := heading.match(self.text, at)) else at
            indent = self.text[line_start(self.text, start) : start]
            yield [Replacement(at, at, f"\n{indent * indent.isspace()}{statement}")]
        if channel == 1:
            steps = (one.start for one in self.song.tokens if one.kind == "step")
            for at in (line_start(self.text, next(steps, 0)), 0):
                yield [Replacement(at, at, f"{statement}\n")]


PART_WRITER = NamidiPartWriter
