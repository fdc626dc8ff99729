"""What each information field does to a tune that is being read."""

import re

from mutui.lang.abc.decorations import CLOSING_SIGNS
from mutui.lang.abc.fields import values
from mutui.lang.abc.fields.keys import read_key, read_shifts
from mutui.lang.abc.fields.parts import playing_order
from mutui.lang.abc.form.sizes import BYTES_A_FIELD
from mutui.lang.abc.playing.microtones import Microtone
from mutui.lang.abc.reading.draft import FIRST_VOICE, Draft
from mutui.lang.abc.reading.lyrics import LyricReader
from mutui.lang.abc.reading.marks import MarkReader
from mutui.lang.abc.scale import REACHES
from mutui.lang.abc.text.lines import Field, split_lines
from mutui.lang.abc.text.words import names_last_part
from mutui.lang.abc.tree import Mark
from mutui.lang.reading.builder import quarter_microseconds
from mutui.lang.reading.diagnostics import Mistake, UnreadableInclude
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Span
from mutui.lang.score.words import gradual_in
from mutui.lang.score.written import Statement

# All voices wait for each other here, and no repeat or tie crosses it. The REPL writes it.
SECTION_BREAK = "mutui:section"

_PRINTED = "ABDEFGHNORSWXr+"
# Instructions of other programs that change the sound. The rest are taken to be about print.
_NOT_PLAYED = ("transpose", "temperament", "percmap", "MIDIdef", "MIDIx")
_PART_LABEL = re.compile(r"(?:[Pp]art )?([A-Z])\.?(?:$| [Pp]art\b| ?[-(,:])")
_CHANNEL = re.compile(r"\bchannel\s[^0-9]*+([0-9]++)")
_VOICE_COMES_NEXT = re.compile(r"[\]\s]*+(?:(?:%|[A-OQ-UW-Z]:).*+\s*+|(?!)){0,20}+\[?V:")


class FieldReader:
    def __init__(self, draft: Draft, marks: MarkReader) -> None:
        self.in_header = True
        self.title: str | None = None
        self.composers: list[str] = []
        self.copyright = ""
        self.order = ""
        self.order_span: Span | None = None
        self._draft = draft
        self._job = draft.job
        self._marks = marks
        self._lyrics = LyricReader(draft)
        self._has_unit = False
        # A header's tempo can depend on a later `L:`, and its voices on the closing `K:`.
        self._tempos: list[tuple[Field, tuple[Span, ...]]] = []
        self._for_voices: list[Field] = []
        self._named_voices = self._job.names("named voices")
        self._job.carry("fields", self, "in_header", "_for_voices")

    def read(self, field: Field) -> None:
        self._job.hold(BYTES_A_FIELD, field.span)
        if log := self._draft.log:
            log.in_force(field.span.source, field.span.start, self._draft.voice)
        try:
            self._read(field)
        except Mistake as mistake:
            self._job.report(mistake)

    def end_header(self) -> None:
        if self.in_header:
            self.in_header = False
            if not self._has_unit:
                self._draft.voice.unit = values.default_unit(self._draft.voice.metre)
            outer = self._draft.calls
            for field, calls in self._tempos:
                self._draft.calls = calls
                self.read(field)
            self._draft.calls = outer

    def begin_voices(self, name: str = "") -> None:
        """Leave the defaults for a voice: the one named, or else the first."""
        draft = self._draft
        if draft.voice is not draft.defaults:
            return
        self.end_header()
        waiting, self._for_voices = self._for_voices, []
        declared = (field.value.split()[0] for field in waiting if field.letter == "V")
        first = next(declared, name or FIRST_VOICE)
        draft.switch_to(first)
        for field in waiting:
            self.read(field)
        draft.switch_to(first)

    def _read(self, field: Field) -> None:
        voice = self._draft.voice
        match field.letter:
            case "K":
                self.end_header()
                self._key(field)
            case "M":
                voice.metre = values.time_signature(field, self._draft.slip)
            case "L":
                if field.value:
                    voice.unit, self._has_unit = values.unit_length(field), True
            case "Q":
                self._tempo(field)
            case "P":
                self._part(field)
            case "V":
                self._voice(field)
            case "I":
                self._instruction(field)
            case "U":
                self._marks.define(field)
            case "s":
                self._marks.align(field)
            case "w":
                self._lyrics.read(field)
            case "m":
                self._draft.macros.define(field, self._job)
            case "T" | "C" | "Z":
                self._credit(field)
            case letter if letter not in _PRINTED:
                self._job.warning(field.span, f"ABC has no field {letter}:, so this is skipped")

    def _credit(self, field: Field) -> None:
        text = field.text
        if field.letter == "T":
            self.title = text if self.title is None else self.title
        elif field.letter == "C":
            self.composers.append(text)
        elif text.startswith("abc-copyright"):
            self.copyright = text.removeprefix("abc-copyright").strip()

    def _key(self, field: Field) -> None:
        voice = self._draft.voice
        key = read_key(field, voice.scale.key, self._job)
        if key.signature or key.alterations != voice.scale.key:
            voice.scale = voice.scale.in_new_bar()._replace(key=key.alterations)
        voice.shift(key.shifts)
        self._draft.has_microtones |= Microtone in map(type, key.alterations)
        if key.signature:
            voice.set("key", key.signature, field.span)
            self._state(Statement("key", key.signature[0], field.span, None))

    def _state(self, statement: Statement) -> None:
        if self._draft.log:
            self._draft.log.remark(statement._replace(calls=self._draft.calls), self._draft.voice)

    def _tempo(self, field: Field) -> None:
        voice = self._draft.voice
        if self.in_header:
            self._tempos.append((field, self._draft.calls))
            return
        try:
            if tempo := values.tempo(field, voice.unit):
                rate, beat = tempo
                self._job.builder.tempo_beats[quarter_microseconds(rate)] = beat
                voice.set("tempo", rate, field.span)
                self._state(Statement("tempo", quarter_microseconds(rate), field.span, None))
            elif (words := field.value.strip('" ')) and _bends_the_tempo(words):
                self._draft.marks.append(Mark("quoted", f"^{words}", field.span))
        except Mistake as mistake:
            self._draft.slip(mistake.span, mistake.message)

    def _part(self, field: Field) -> None:
        label = field.text
        if self.in_header:
            if order := playing_order(field, self._job):
                self.order, self.order_span = order, field.span
        elif not (self.order or names_last_part(label)) and (
            sign := self._marks.sign(label, field.span)
        ):
            self._sign(sign, label)
        elif self.order and (found := _PART_LABEL.match(label)):
            last = field.parts[-1]
            for_all_voices = bool(_VOICE_COMES_NEXT.match(last.text, last.end))
            self._draft.begin_part(found[1], field.span, for_all_voices)
        elif label:
            self._draft.marks.append(Mark("part", label, field.span))

    def _sign(self, sign: Mark, label: str) -> None:
        self.begin_voices()
        draft, voice = self._draft, self._draft.voice
        draft.marks += [Mark("part", label, sign.span), sign]
        ended = voice.bars[-1] if voice.bars and voice.is_at_bar_start else None
        if sign.text in CLOSING_SIGNS and ended and (ended.closes or ended.is_doubled):
            draft.place_marks(sign.span)

    def _voice(self, field: Field) -> None:
        if not field.value.strip():
            self._draft.slip(field.span, "this voice has no name; write one like V:1")
        elif self.in_header:
            self._for_voices.append(field)
        else:
            name, *properties = field.value.split(maxsplit=1)
            self.begin_voices(name)
            if name not in self._named_voices:
                self._named_voices[name] = True
                span = field.span
                self._job.define(name, "voice", span._replace(end=span.start + len(name)))
            self._draft.switch_to(name)
            self._draft.voice.shift(read_shifts("".join(properties), field.span))
            if part := values.part_name("".join(properties)):
                self._draft.voice.set("name", part, field.span)

    def _instruction(self, field: Field) -> None:
        draft = self._draft
        name, *words = re.sub(r"^([A-Za-z]++)\s*+=", r"\1 ", field.value).split() or [""]
        if name.upper() == "MIDI":
            self._midi(field, words)
        elif name in ("vol", "volinc"):
            self._midi(field, [name, *words])
        elif name in ("octave", "shift", "sound"):
            try:
                draft.voice.shift(read_shifts(f"{name}={' '.join(words)}", field.span))
            except Mistake as mistake:
                draft.slip(mistake.span, mistake.message)
        elif name in _NOT_PLAYED:
            self._job.warning(field.span, f"the instruction {quote(name)} is not played")
        elif name == "abc-include":
            self._include(field)
        elif name == "linebreak":
            draft.breaks_lines_with_bang = "!" in words
        elif name == SECTION_BREAK and not self.order:
            draft.begin_section()
        elif name == "propagate-accidentals":
            if len(words) != 1 or words[0] not in REACHES:
                self._draft.slip(field.span, f"write not, octave or pitch after {name}")
                return
            draft.carry_accidentals(words[0], field.span)

    def _midi(self, field: Field, words: list[str]) -> None:
        # Only a tune with directives pays for the import.
        from mutui.lang.abc.fields.directives import midi_directive

        draft = self._draft
        names_voice = words[:1] == ["voice"] and draft.voice is draft.defaults
        is_for_declared_voice = self.in_header and self._for_voices and "transpose" not in words
        if names_voice or is_for_declared_voice:
            self._for_voices.append(field)
            return
        line = field.parts[0]
        channels = _CHANNEL.finditer(line.text, line.position, line.end)
        # One field can hold several, as in `[I:MIDI=program 1 MIDI=drumon]`.
        for directive in re.split(r" MIDI\b ?=?", " ".join(words)):
            try:
                found = next(channels, None) if directive.split()[:1] == ["channel"] else None
                midi_directive(directive.split(), field.span, draft)
                if found:
                    span = line.span(*found.span(1))
                    self._state(Statement("channel", draft.voice.channel, span, None))
            except Mistake as mistake:
                draft.slip(mistake.span, mistake.message)

    def _include(self, field: Field) -> None:
        first = field.parts[0]
        written = first.source.text[first.position : first.end]
        name = written.removeprefix("abc-include").strip().strip('"“”')
        outer = self._draft.calls
        self._draft.calls = (*outer, field.span)
        try:
            with self._job.including(name, field.span) as source:
                self._job.spend(source.text.count("\n"), field.span)
                for line in split_lines(self._job.cursor(source)):
                    if isinstance(line, Field):
                        self.read(line)
                    else:
                        message = f"{quote(name)} is included, so it may hold only fields"
                        self._job.warning(line.rest_span, message)
                if log := self._draft.log:
                    log.in_force(source.name, len(source.text), self._draft.voice)
        except UnreadableInclude as mistake:
            # The standard forgives a missing file.
            self._job.warning(mistake.span, mistake.message)
        finally:
            self._draft.calls = outer


def _bends_the_tempo(words: str) -> bool:
    """As "rit." and "a tempo" do, and a heading such as "Allegro" does not."""
    found = gradual_in(words)
    return bool(found and (found.pace != "a tempo" or "tempo" in words.lower()))
