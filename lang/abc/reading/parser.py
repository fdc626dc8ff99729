"""Reads one tune of a book."""

import re

from mutui.lang.abc.fields.field_reader import FieldReader
from mutui.lang.abc.playing.expression import Shaded, shade
from mutui.lang.abc.playing.stress import is_stressed
from mutui.lang.abc.reading.bar_lines import measure
from mutui.lang.abc.reading.draft import Draft
from mutui.lang.abc.reading.log import keep_field
from mutui.lang.abc.reading.marks import MarkReader
from mutui.lang.abc.reading.music import MusicReader
from mutui.lang.abc.text.book import Book, Page
from mutui.lang.abc.text.lines import Field, is_barred_music, is_prose, split_lines
from mutui.lang.abc.text.overrun import ends_in_music, split_overrun
from mutui.lang.abc.tree import Event, Section, WrittenTune, free_channels
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.job import Job
from mutui.lang.score.model import DRUM_CHANNEL

_OPENS_WITH_A_VOICE = re.compile(r"\s*+\[V:\s*+([^\s\]]++)")


class TuneParser:
    def __init__(self, job: Job, book: Book, page: Page) -> None:
        self.draft = Draft(job)
        self._job = job
        self._book = book
        self._page = page
        marks = MarkReader(self.draft)
        self._fields = FieldReader(self.draft, marks)
        self._music = MusicReader(self.draft, self._fields, marks)

    def read_lines(self) -> None:
        try:
            self._read_lines()
        finally:
            self._music.close()
            self._give_states()

    def _read_lines(self) -> None:
        for field in self._book.header:
            if field.letter not in "KPTV":
                self._fields.read(field)
        span = self._page.tune.span
        lines = self._music.lines
        lines += split_lines(self._book.cursor.window(span.start, span.end))
        has_key = any(isinstance(line, Field) and line.letter == "K" for line in lines)
        last_letter = ""
        while lines:
            line = lines.popleft()
            if isinstance(line, Field):
                self._field_line(line)
                last_letter = line.letter
            elif not (self._fields.in_header and self._is_header_text(line, has_key, last_letter)):
                self._music_line(line)
        # What follows ends the tune, and a REPL's next line goes on from before that.
        self._job.leave("draft", "fields")
        self._fields.begin_voices()

    def _give_states(self) -> None:
        """The tune goes on to the end of the line after its last. Other text is outside it."""
        if (log := self.draft.log) and (written := self._job.builder.written):
            (source, start, end), text = self._page.tune.span, self._book.cursor.text
            if text[end : end + 1] == "\n":
                end = found if (found := text.find("\n", end + 1)) >= 0 else len(text)
            log.in_force(source, end, self.draft.voice)
            for outside in (start - 1, len(text)):
                if outside >= 0:
                    log.in_force(source, outside, self.draft.voice, is_in_tune=False)
            channels = free_channels(self.draft.named_channels)
            log.give_states(written, dict(zip(self._sounding_voices(), channels, strict=False)))

    def _sounding_voices(self) -> list[str]:
        names = [name for name in self.draft.voices if name not in self.draft.muted]
        if all(name.isascii() and name.isdigit() for name in names):
            names.sort(key=int)
        return names

    def finish(self) -> WrittenTune:
        draft, fields, builder = self.draft, self._fields, self._job.builder
        end = self._page.tune.span._replace(start=self._page.tune.span.end)
        draft.place_marks(end)
        draft.leave_voice()
        for voice in draft.voices.values():
            if not voice.events or voice.events[-1].settings is not voice.settings:
                # What is set after the last note counts too: in the REPL it is often all there is.
                voice.add(Event(0, (), end, voice.scale, voice.settings))
            draft.check_overlay_closed(voice)
            voice.finish()
        sections = (*draft.sections, *draft.parts.values())
        for section in sections:
            for bars in section.staves.values():
                measure(bars, self._job)
        shadings, goes_on = self._job.names("shadings"), bool(self._job.memory)
        for name, voice in draft.voices.items():
            all_bars = (bar for section in sections for bar in section.staves.get(name, ()))
            # A REPL's later line may turn stresses on, and they depend on the dynamics before it.
            stressed = all_bars if is_stressed(voice.settings) or goes_on else None
            shadings[name] = shade(voice.events, stressed, shadings.get(name, Shaded()), goes_on)
        if draft.drum_map and DRUM_CHANNEL not in draft.named_channels:
            self._job.warning(draft.drum_map_span, "drummap needs a voice with %%MIDI channel 10")
        builder.title = fields.title or ""
        builder.author = "; ".join(fields.composers)
        builder.copyright = fields.copyright
        order_span = fields.order_span if draft.parts else None
        return WrittenTune(
            self._in_order(),
            order_span,
            self._sounding_voices(),
            draft.named_channels,
            draft.defaults.settings,
            draft.has_lyrics,
            draft.has_microtones,
            draft.log.remarks_by_event() if draft.log else {},
        )

    def _field_line(self, field: Field) -> None:
        if parts := split_overrun(field):
            field, rest = parts
            self._music.lines.appendleft(rest)
            span = rest.span if isinstance(rest, Field) else rest.rest_span
            self._job.warning(span, f"this follows the {field.letter}: field; begin a new line")
        elif not self._fields.in_header and ends_in_music(field):
            message = f"the notes in this {field.letter}: field are not played; begin a new line"
            self._job.warning(field.span, message)
        if written := self._job.builder.written:
            keep_field(written, field)
        self._fields.read(field)

    def _is_header_text(self, line: Cursor, has_key: bool, last_letter: str) -> bool:
        """Whether a line that is no field, in the header, is something other than music."""
        text, span = line.rest, line.rest_span
        if self._book.is_fragment:
            return False
        if has_key and not is_barred_music(text):
            # In old files a history runs on until the next field.
            if last_letter != "H":
                self._job.warning(span, "this line is skipped; go on with a field after +:")
            return True
        self._job.warning(span, "the header should end with a key, such as K:C, before the music")
        return False

    def _music_line(self, line: Cursor) -> None:
        if not self.draft.macros and is_prose(line.rest, self.draft.symbols):
            message = "this is words, not music; begin lyrics with w: and a comment with %"
            self.draft.slip(line.rest_span, message)
        else:
            named = line.looking_at(_OPENS_WITH_A_VOICE)
            self._fields.begin_voices(named[1] if named else "")
            self._music.read(line)
            if self.draft.marks and line.text[line.end - 1] != "\\":
                self.draft.place_closing_signs()

    def _in_order(self) -> list[Section]:
        sections, parts = self.draft.sections, self.draft.parts
        order, span = self._fields.order, self._fields.order_span
        if not (parts and span):
            return sections
        if missing := sorted(set(order) - set(parts)):
            message = f"no part is labelled {', '.join(missing)}; begin it with P:{missing[0]}"
            self._job.warning(span, message)
        played = [parts[label] for label in order if label in parts]
        return [*sections, *(played or parts.values())]
