"""Plays the music of a file in order, carrying the settings from one string to the next."""

import re
from collections.abc import Iterator
from math import lcm

from mutui.lang.ansi.annotator import AnsiAnnotator
from mutui.lang.ansi.basic.listing import VOICES, Listing, Play, Tone
from mutui.lang.ansi.basic.strings import MusicString
from mutui.lang.ansi.basic.values import UNKNOWN
from mutui.lang.ansi.commands import COMMAND, LISTING_COMMAND, Command, understand
from mutui.lang.ansi.passages import Form, Passage, form_of, passages
from mutui.lang.ansi.sauce import find_sauce
from mutui.lang.ansi.voice import SpeakerVoice, Tempos
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span

_SQUARE_LEAD = 81
_NO_MUSIC = {
    Form.BBS: "this file has no music; a music string stands between ESC [ M and byte 0x0E",
    Form.BASIC: 'this listing has no music; write a statement such as PLAY "CDE"',
}
_BEFORE_UNKNOWN = re.compile(rf"[\s;]*+{UNKNOWN}")


class AnsiInterpreter:
    def __init__(self, job: Job) -> None:
        tempos: Tempos = []
        self.voices = [SpeakerVoice(job, channel, tempos) for channel in range(1, VOICES + 1)]
        self._job = job
        self._builder = job.builder
        self._cursor = job.cursor()
        self._understood: dict[str, Command] = {}
        # After MB the program does not wait for its music, so it stays at `_program_time`.
        self._in_background = False
        self._program_time: Ticks = 0
        self.form = Form.PLAIN
        job.carry("program", self, "form", "_in_background", "_program_time")
        # Once a REPL's lines have become a listing, they stay one.
        self._continues_a_listing = self.form is Form.BASIC
        self.form = Form.BASIC if self._continues_a_listing else form_of(self._cursor)
        written = job.builder.written
        self._annotator = AnsiAnnotator(written, self._cursor, self.form) if written else None
        self._passages: list[Passage] = []
        self._sounds: list[Play | Tone] = []

    def play(self) -> None:
        builder, cursor = self._builder, self._cursor
        if sauce := find_sauce(cursor.source.text):
            cursor.end, builder.title, builder.author = sauce
        if not self._continues_a_listing:
            self._passages = list(passages(cursor, self.form, self._job))
        has_music = bool(self._passages)
        if self.form is Form.BASIC:
            start = self._passages[-1].end if self._passages else 0
            listing = Listing(cursor.window(start, cursor.end), self._job)
            self._sounds = listing.sounds()
            has_music |= listing.has_music
            if self._annotator:
                self._annotator.literals = listing.literals()
        self._understand()
        self._refine(self._resolution() // builder.resolution)
        silent_so_far = [voice for voice in self.voices if voice.first_note_at is None]
        for passage in self._passages:
            self._passage(passage)
        for sound in self._sounds:
            if isinstance(sound, Tone):
                self._tone(sound)
            else:
                self._statement(sound)
        if self._annotator:
            self._annotator.finish(self.voices[0])
        if not (has_music or self._job.options.interactive):
            self._job.warning(cursor.span(0, 0), _NO_MUSIC[self.form])
        for voice in silent_so_far:
            if voice.first_note_at is not None:
                # When a REPL's line brings in another voice, the start has been played already.
                tick = 0 if voice.channel == 1 else voice.first_note_at
                builder.program(tick, voice.channel, _SQUARE_LEAD, cursor.span(0, 0))

    def _scan(self, passage: Passage) -> Iterator[re.Match[str]]:
        return COMMAND.finditer(self._cursor.text, passage.start + passage.after_m, passage.end)

    def _understand(self) -> None:
        written = {found[0] for passage in self._passages for found in self._scan(passage)}
        for sound in self._sounds:
            for music in sound.voices if isinstance(sound, Play) else ():
                written.update(LISTING_COMMAND.findall(music.text))
        self._understood = {text: understand(text, self.form is Form.BASIC) for text in written}

    def _resolution(self) -> int:
        """One that makes every length in the file, with its dots and articulation, whole ticks."""
        commands = self._understood.values()
        lengths = {each.value if each.kind == "length" else each.length for each in commands}
        dots = max((each.dots for each in commands), default=0)
        lengths.update(voice.length for voice in self.voices)
        return lcm(self._builder.resolution, 2 * lcm(*lengths - {0}) << dots)

    def _refine(self, times: int) -> None:
        """Divide each tick, also in the times that a REPL's earlier lines have reached."""
        self._builder.resolution *= times
        self._builder.end *= times
        self._program_time *= times
        for voice in self.voices:
            voice.now *= times

    def _passage(self, passage: Passage) -> None:
        text, name, start = self._cursor.text, self._cursor.source.name, passage.start
        voice, annotator = self.voices[0], self._annotator
        obey = voice.obey
        if annotator:
            annotator.begin_passage(passage, voice)
        if passage.after_m:
            obey(understand("M" + text[start]), Span(name, start, start + 1))
        for found in self._scan(passage):
            command = self._understood[found[0]]
            span = Span(name, found.start(), found.end())
            if command.slip:
                self._complain(span, command.slip, passage.forgiving)
            written = annotator.command(command, found[0], span, voice) if annotator else None
            obey(command, span, written)
        if annotator:
            annotator.end_passage(passage, voice)

    def _statement(self, play: Play) -> None:
        """The voices start together, once all of them have finished what came before."""
        start = max(voice.now for voice in self.voices)
        for voice in self.voices:
            voice.now = start
        if annotator := self._annotator:
            annotator.begin_statement(play.span, self.voices[0])
        for voice, music, given in zip(self.voices, play.voices, play.given, strict=False):
            self._string(music, voice)
            if annotator:
                # A string that is empty, or that ends in an X, has no command at its end.
                for part in given:
                    annotator.keep_in_literal(part.span.end, voice)
        if not self._in_background:
            self._program_time = max(voice.now for voice in self.voices)

    def _string(self, music: MusicString, voice: SpeakerVoice) -> None:
        annotator = self._annotator
        edges = music.edges() if annotator else []
        for found in LISTING_COMMAND.finditer(music.text):
            command, span = self._understood[found[0]], music.span(*found.span())
            if command.kind == "background":
                self._in_background = bool(command.value)
            # What is left out has had its warning, and may complete a command: "O" + STR$(N).
            if command.slip and not (
                UNKNOWN in found[0] or _BEFORE_UNKNOWN.match(music.text, found.end())
            ):
                self._complain(span, command.slip, music.forgiving)
            written = None
            if annotator:
                while edges and edges[-1][0] <= found.start():
                    annotator.keep_in_literal(edges.pop()[1], voice)
                calls = music.calls(found.start())
                written = annotator.command(command, found[0], span, voice, calls)
            voice.obey(command, span, written)
        while annotator and edges:
            annotator.keep_in_literal(edges.pop()[1], voice)

    def _tone(self, tone: Tone) -> None:
        """The program goes on as soon as a tone starts, so another voice can join it."""
        voice = self.voices[tone.voice]
        voice.now = max(voice.now, self._program_time)
        if not self._in_background:
            self._program_time = voice.now
        written = self._annotator.tone(tone, voice) if self._annotator else None
        voice.tone(tone.hertz, tone.seconds, tone.volume, tone.span, written)

    def _complain(self, span: Span, slip: str, forgiving: bool) -> None:
        (self._job.warning if forgiving else self._job.error)(span, slip)
