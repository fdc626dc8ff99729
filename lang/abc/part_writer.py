"""An ABC part is a voice. A new one has a rest for each bar of the tune."""

import re
from fractions import Fraction
from itertools import count

from mutui.lang.abc.fields.values import PART_NAME
from mutui.lang.abc.printer import AbcPrinter, bar_beats, place_in
from mutui.lang.abc.reading.draft import FIRST_VOICE
from mutui.lang.abc.rewriting.tune import fields_of, voice_named
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.tree import QUARTER, Event
from mutui.lang.abc.writer.fields import quoted
from mutui.lang.score.general_midi import middle_pitch
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.pitch import MIDDLE_C
from mutui.lang.score.source import Span
from mutui.lang.score.written import Token
from mutui.lang.writing.edits import AddPart, Refusal, Replacement
from mutui.lang.writing.parts import PartWriter, Ways
from mutui.lang.writing.printer import Part
from mutui.lang.writing.text_lines import line_end

_HEADER = "X:1\nT:Untitled\nM:4/4\nL:1/8\nQ:1/4=120\nK:C\n"
_PROGRAM = re.compile(r"\b(?:program(?: +[0-9]+)? +|instrument=)([0-9]+)")
_BARS_A_LINE = 4


class AbcPartWriter(PartWriter):
    def added(self, part: AddPart) -> Ways:
        taken = {self._voice_at(one.start) for one in self.song.tokens if _is_event(one)}
        taken |= set(map(voice_named, fields_of(self.song, "V")))
        voice = f"V:{next(number for number in count(1) if str(number) not in taken)}"
        voice += f" name={quoted(part.name)}" * bool(part.name)
        is_low = part.channel == DRUM_CHANNEL or middle_pitch(part.program) < MIDDLE_C - 12
        voice += " clef=bass" * is_low + f"\n%%MIDI channel {part.channel}\n"
        if not self.text.strip():
            program = f"%%MIDI program {part.program - 1}\n" if part.program else ""
            yield [Replacement(0, len(self.text), f"{_HEADER}{voice}{program}z8 |\n")]
            return
        end = len(self.text[: self.song.extent[1]].rstrip())
        for rests in (self._rests_like_first_voice(), self._plain_rests(end)):
            for program in self._program_lines(part.program) if rests else ():
                yield [Replacement(end, end, f"\n{voice}{program}{rests}")]

    def named(self, channel: int, name: str) -> Ways:
        own = [field.meaning.span for field in self._voice_fields(channel)]
        if old := [one for _, *at in own for one in PART_NAME.finditer(self.text, *at)]:
            yield [self.restated(one, name and f"name={quoted(name)}", group=0) for one in old]
        for span in own[:1]:
            yield [Replacement(span.end, span.end, f" name={quoted(name)}")]
        if self._voices(channel)[:1] == [FIRST_VOICE]:
            for key in fields_of(self.song, "K")[:1]:
                yield [self._line_after(key, f"V:{FIRST_VOICE} name={quoted(name)}")]

    def with_program(self, channel: int, program: int, old: Span | None) -> Ways:
        """`programbase` may have changed how programs are counted, so both ways are tried."""
        if old:
            for found in _PROGRAM.finditer(self.text, old.start, old.end):
                for number in (program - 1, program):
                    yield [Replacement(*found.span(1), str(number))]
            return
        if not self._voices(channel):
            raise Refusal("this is accompaniment; %%MIDI chordprog and bassprog choose its sounds")
        key, own = fields_of(self.song, "K")[:1], self._voice_fields(channel)
        in_body = [token for token in own if key and token.start > key[0].start]
        for token in (*in_body[:1], *own[:1], *key):
            for line in self._program_lines(program):
                yield [self._line_after(token, line.strip())]

    def with_synth(self, channel: int, synth: str) -> Ways:
        raise Refusal(f"ABC cannot name an output; in the REPL, :route {channel} PORT does that")

    def _program_lines(self, program: int | None) -> list[str]:
        return [f"%%MIDI program {one}\n" for one in (program - 1, program)] if program else [""]

    def _line_after(self, token: Token, line: str) -> Replacement:
        if token.kind == "inline_field":
            return Replacement(token.end, token.end, f"[{line.replace('%%MIDI ', 'I:MIDI=')}]")
        end = line_end(self.text, token.end)
        return Replacement(end, end, f"\n{line}")

    def _voice_at(self, offset: int) -> str:
        return place_in(self.song.in_force(offset)).voice

    def _voices(self, channel: int) -> list[str]:
        starts = (token.start for token in self.song.tokens if _is_event(token))
        own = (at for at in starts if self.song.in_force(at).channel == channel)
        return list(dict.fromkeys(map(self._voice_at, own)))

    def _voice_fields(self, channel: int) -> list[Token]:
        voices = self._voices(channel)
        return [field for field in fields_of(self.song, "V") if voice_named(field) in voices]

    def _rests_like_first_voice(self) -> str:
        """With its bar lines, repeats, endings and parts, and the fields that bear on those."""
        tokens = self.song.tokens
        if not (first := next(filter(_is_event, tokens), None)):
            return ""
        key = next((token.start for token in fields_of(self.song, "K")), -1)
        # Parts are only labels unless the header gives their order.
        has_order = any(token.start < key for token in fields_of(self.song, "P"))
        voices = (self._voice_at(first.start), "")
        text, beats, is_overlay, last = "", Fraction(0), False, first.start
        for token in (one for one in tokens if one.start > key):
            kind, start, end, _, read = token
            letter = read.letter if isinstance(read, Field) else ""
            if not (has_order if letter == "P" else self._voice_at(start) in voices):
                continue
            if _is_event(token) and not is_overlay:
                beats, last = beats + Fraction(read.length, QUARTER), start
            elif kind == "overlay":
                is_overlay = self.text[start:end] == "&"
            elif kind in ("bar_line", "ending") or letter in ("M", "L", "K", "P"):
                sign = f"[{letter}:{read.value}]" if letter else self.text[start:end]
                is_joined = kind == "ending" and sign[0].isdigit()
                text = (text.rstrip() if is_joined else text + self._rest(beats, last)) + sign + " "
                if kind == "bar_line" and not self.text[end : line_end(self.text, end)].strip():
                    text = text.rstrip() + "\n"
                beats, is_overlay = Fraction(0), is_overlay and bool(letter)
        return (text + self._rest(beats, last)).rstrip()

    def _rest(self, beats: Fraction, offset: int) -> str:
        printer = AbcPrinter(self.song.in_force(offset))
        return printer.sound(Part(beats)) + " " if beats else ""

    def _plain_rests(self, end: int) -> str:
        """For as long as the tune plays, or else for one bar."""
        first = next((token.start for token in self.song.tokens if _is_event(token)), end + 1)
        bar = bar_beats(place_in(self.song.in_force(first))) or Fraction(4)
        whole, rest = divmod(self.song.beats(self.song.score.length) or bar, bar)
        bars = [self._rest(beats, first) + "|" for beats in [bar] * whole + [rest] * bool(rest)]
        lines = (bars[at : at + _BARS_A_LINE] for at in range(0, len(bars), _BARS_A_LINE))
        return "\n".join(map(" ".join, lines))


def _is_event(token: Token) -> bool:
    return isinstance(token.meaning, Event)


PART_WRITER = AbcPartWriter
