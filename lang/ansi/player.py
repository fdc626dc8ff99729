"""Plays the music strings of a file in order, carrying the settings from one to the next."""

import re
from collections.abc import Iterator
from math import lcm

from mutui.lang.ansi.commands import COMMAND, HIGHEST_OCTAVE, Command, understand
from mutui.lang.ansi.passages import Form, Passage, form_of, passages
from mutui.lang.ansi.sauce import find_sauce
from mutui.lang.job import Job
from mutui.lang.score import DEFAULT_VELOCITY
from mutui.lang.source import Span

# O0 C, which is also N1.
LOWEST_PITCH = 36

_CHANNEL = 1
_SQUARE_LEAD = 81
_NO_MUSIC = {
    Form.BBS: "this file has no music; a music string stands between ESC [ M and byte 0x0E",
    Form.BASIC: 'this listing has no music; write a statement such as PLAY "CDE"',
}


class Player:
    def __init__(self, job: Job) -> None:
        self.octave = 4
        self.length = 4
        self._articulation = 7
        self._tempo = 120
        self._now = 0
        self._job = job
        self._builder = job.builder
        self._cursor = job.cursor()
        self._understood: dict[str, Command] = {}
        self.form = form_of(self._cursor)
        self.passages: list[Passage] = []

    def play(self) -> None:
        builder, cursor = self._builder, self._cursor
        if sauce := find_sauce(cursor.source.text):
            cursor.end, builder.title, builder.author = sauce
        self.passages = list(passages(cursor, self.form, self._job))
        self._understood = {
            written: understand(written)
            for written in {found[0] for passage in self.passages for found in self._scan(passage)}
        }
        builder.resolution = self._resolution()
        for passage in self.passages:
            self._passage(passage)
        if not self.passages:
            self._job.warning(cursor.span(0, 0), _NO_MUSIC[self.form])
        if builder.note_count:
            builder.program(0, _CHANNEL, _SQUARE_LEAD, cursor.span(0, 0))

    def _scan(self, passage: Passage) -> Iterator[re.Match[str]]:
        return COMMAND.finditer(self._cursor.text, passage.start + passage.after_m, passage.end)

    def _resolution(self) -> int:
        """One that makes every length in the file, with its dots and articulation, whole ticks."""
        commands = self._understood.values()
        lengths = {each.value if each.kind == "length" else each.length for each in commands}
        dots = max((each.dots for each in commands), default=0)
        return lcm(self._builder.resolution, 2 * lcm(self.length, *lengths - {0}) << dots)

    def _passage(self, passage: Passage) -> None:
        text, name, start = self._cursor.text, self._cursor.source.name, passage.start
        if passage.after_m:
            self._obey(understand("M" + text[start]), Span(name, start, start + 1))
        for found in self._scan(passage):
            command = self._understood[found[0]]
            span = Span(name, found.start(), found.end())
            if command.slip:
                is_valid_basic = command.kind == "variable" and self.form is Form.BASIC
                complain = (
                    self._job.warning if passage.forgiving or is_valid_basic else self._job.error
                )
                complain(span, command.slip)
            self._obey(command, span)

    def _obey(self, command: Command, span: Span) -> None:
        kind, value, length, dots, _ = command
        match kind:
            case "note" | "numbered" | "rest":
                ticks = 4 * self._builder.resolution // (length or self.length)
                if dots:
                    ticks = 2 * ticks - (ticks >> dots)
                if kind != "rest":
                    pitch = LOWEST_PITCH + value + (12 * self.octave if kind == "note" else 0)
                    sounding = (ticks >> 3) * self._articulation
                    self._builder.note(self._now, sounding, pitch, DEFAULT_VELOCITY, _CHANNEL, span)
                self._now += ticks
                self._builder.reach(self._now, span)
            case "octave":
                self.octave = value
            case "shift":
                self.octave = min(max(self.octave + value, 0), HIGHEST_OCTAVE)
            case "length":
                self.length = value
            case "articulation":
                self._articulation = value
            case "tempo" if value != self._tempo:
                self._tempo = value
                self._builder.tempo(self._now, value, span)
