"""Keeps the written layer for the interpreter: each note's text, and what is in force where."""

import re
from bisect import bisect_right
from copy import copy
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from mutui.lang.ansi.basic.listing import Tone
from mutui.lang.ansi.commands import (
    HIGHEST_OCTAVE,
    LISTING_COMMAND,
    NOTE_PARTS,
    Command,
    understand,
)
from mutui.lang.ansi.passages import Form, Passage
from mutui.lang.ansi.voice import SpeakerVoice
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.lengths import dotted_beats
from mutui.lang.score.pitch import SEMITONES
from mutui.lang.score.source import Span
from mutui.lang.score.written import InForce, Spelling, WrittenBuilder, WrittenNote, spelling_of

_STATE_KINDS = ("octave", "shift", "length")
# The kinds of the tokens that are kept for edits, where they differ from the commands'.
_KINDS = {"numbered": "note", "volume": "velocity", "tempo": "timed"}
_NUMBER = r"\s*+([0-9.]++)\s*+(?:,|\Z)"
_PLAIN_SOUND = re.compile(rf"SOUND(?:{_NUMBER}|[^,()]*+,)(?:{_NUMBER})?", re.IGNORECASE)


class AnsiInForce(NamedTuple):
    """ANSI music's part of `InForce`. Outside a string, music needs one of its own."""

    form: Form = Form.PLAIN
    in_string: bool = True
    octave: int = 4
    length: int = 4


class AnsiAnnotator:
    def __init__(self, written: WrittenBuilder, cursor: Cursor, form: Form) -> None:
        # The insides of a listing's strings, in order.
        self.literals: list[Span] = []
        self._written = written
        self._cursor = cursor
        self._form = form
        self._next_literal = 0
        # The first voice as the program passed each string, in case that string never plays.
        self._passed: dict[Span, SpeakerVoice] = {}
        self._played_ends: set[int] = set()
        # A string that is played again shares its notes.
        self._notes: dict[WrittenNote, WrittenNote] = {}

    def keep(self, offset: int, voice: SpeakerVoice, in_string: bool) -> None:
        state = _in_force(voice.channel, self._form, in_string, voice.octave, voice.length)
        self._written.in_force(self._cursor.source.name, offset, state)

    def begin_passage(self, passage: Passage, voice: SpeakerVoice) -> None:
        if passage.start:
            self.keep(passage.start - 1, voice, in_string=False)

    def end_passage(self, passage: Passage, voice: SpeakerVoice) -> None:
        # Plain lines in front of a listing end where its first statement begins.
        self.keep(passage.end - (self._form is Form.BASIC), voice, in_string=True)

    def begin_statement(self, span: Span, voice: SpeakerVoice) -> None:
        self.keep(span.start, voice, in_string=False)
        self._pass_to(span.end, voice)

    def _pass_to(self, offset: int, voice: SpeakerVoice) -> None:
        """Keep what is in force in front of each string that begins before `offset`."""
        literals = self.literals
        while self._next_literal < len(literals) and literals[self._next_literal].start <= offset:
            literal = literals[self._next_literal]
            self.keep(literal.start - 1, voice, in_string=False)
            self._passed[literal] = copy(voice)
            self._next_literal += 1

    def keep_in_literal(self, offset: int, voice: SpeakerVoice) -> None:
        """Nothing is kept for a part of a string that is computed, as by STR$."""
        index = bisect_right(self.literals, offset, key=lambda literal: literal.start) - 1
        if index >= 0 and offset <= self.literals[index].end:
            self.keep(offset, voice, in_string=True)
            self._played_ends.add(offset)

    def finish(self, voice: SpeakerVoice) -> None:
        text = self._cursor.text
        self._pass_to(len(text), voice)
        for literal, passing in self._passed.items():
            if literal.end in self._played_ends:
                continue
            is_music = (
                text[max(0, literal.start - 16) : literal.start]
                .upper()
                .rstrip('" \t')
                .endswith("PLAY")
            )
            for found in LISTING_COMMAND.finditer(text, literal.start, literal.end):
                command = understand(found[0], in_listing=True)
                if is_music:
                    self._keep_token(command, found[0], self._cursor.span(*found.span()), passing)
                if command.kind in _STATE_KINDS:
                    self.keep(found.start(), passing, in_string=True)
                    passing.obey(command, literal)
            self.keep(literal.end, passing, in_string=True)
        self.keep(len(text), voice, in_string=self._form is Form.PLAIN)

    def command(
        self,
        command: Command,
        text: str,
        span: Span,
        voice: SpeakerVoice,
        calls: tuple[Span, ...] = (),
    ) -> WrittenNote | None:
        """Call it before the voice obeys a command, which begins at `span`. Gives its note."""
        kind, start = command.kind, span.start
        if kind in _STATE_KINDS and command[:2] != ("octave", voice.octave):
            if self.literals and start >= self.literals[0].start:
                self.keep_in_literal(start, voice)
            else:
                self.keep(start, voice, in_string=True)
        self._keep_token(command, text, span, voice)
        if kind not in ("note", "numbered"):
            return None
        pitch_text, length_text, middle, spelling = _note_parts(command, text)
        pitch = self._as_written(start, pitch_text, span)
        length = self._as_written(start + middle, length_text, span)
        beats = dotted_beats(command.length or voice.length, command.dots)
        note = WrittenNote(pitch, length, beats, spelling, str(voice.channel), calls)
        return self._notes.setdefault(note, note) if calls else note

    def tone(self, tone: Tone, voice: SpeakerVoice) -> WrittenNote:
        """The pitch is in hertz and the length in clock ticks, where they are plain numbers."""
        found = _PLAIN_SOUND.match(self._cursor.text, tone.span.start, tone.span.end)
        pitch, length = (
            self._cursor.span(*found.span(group)) if found and found[group] else None
            for group in (1, 2)
        )
        return WrittenNote(pitch, length, voice.beats_in(tone.seconds), None, str(voice.channel))

    def _keep_token(self, command: Command, text: str, span: Span, voice: SpeakerVoice) -> None:
        """Its meaning is its beats if it has a length, and else its number."""
        kind, start, end = command.kind, span.start, span.end
        if not self._cursor.text.startswith(text, start, end):
            return
        meaning: Fraction | int = command.value
        value: tuple[int, int] | None = start + 1, end
        if kind in ("note", "numbered", "rest"):
            meaning = dotted_beats(command.length or voice.length, command.dots)
            if kind == "note":
                value = start + _note_parts(command, text)[2], end
            elif text[0] not in "Pp":
                value = None
        elif kind == "length":
            meaning = Fraction(4, command.value)
        elif kind == "shift" and not 0 <= voice.octave + command.value <= HIGHEST_OCTAVE:
            # A `>` in the highest octave does nothing, so it is as good as an `O6`.
            kind, value, meaning = "octave", None, voice.octave
        self._written.token(_KINDS.get(kind, kind), span, value, meaning)

    def _as_written(self, start: int, text: str | None, within: Span) -> Span | None:
        """The span of this text at `start`, unless the program has put it together."""
        if text is None or not self._cursor.text.startswith(text, start, within.end):
            return None
        return Span(within.source, start, start + len(text))


@lru_cache(maxsize=256)
def _in_force(channel: int, form: Form, in_string: bool, octave: int, length: int) -> InForce:
    return InForce(channel, own=AnsiInForce(form, in_string, octave, length))


@lru_cache(maxsize=1024)
def _note_parts(note: Command, text: str) -> tuple[str | None, str | None, int, Spelling | None]:
    """The texts of the pitch and the length, if in order; where the length begins; the spelling."""
    if not (parts := NOTE_PARTS.match(text)):
        return text.rstrip(". \t\n;"), None, 0, None
    pitch, length = parts.groups() if parts.end() == len(text) else (None, None)
    spelling = spelling_of(text[0], note.value - SEMITONES[text[0].upper()])
    return pitch, length, parts.start("length"), spelling
