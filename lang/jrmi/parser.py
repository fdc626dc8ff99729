"""Reads JRMI's tags and plays each as it comes."""

import re

from mutui.lang.reading.cursor import whole_number
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.pitch import midi_pitch
from mutui.lang.score.source import Span
from mutui.lang.score.written import InForce, WrittenNote, beats_of, spelling_of

# A quarter note at the default 120 BPM, which makes one tick one millisecond.
MILLISECONDS_A_BEAT = 500
TEXT_TAGS = {"TITULO": "title", "AUTOR": "author", "DESC": "description"}
REST = "X"

_CHANNEL = 1
_ALTERATIONS = {"": 0, "#": 1, "b": -1, "B": -1}
_BLANKS = re.compile(r"\s*")
_WELL_FORMED_NOTE = re.compile(r"\s*(\|>\s*([A-Ga-g])([#bB]?)\s+([0-9])\s+([0-9]{1,9})\s*;)")
_TAG_CONTENTS = re.compile(r"(?:[^;|]+|\|(?!>)|(?!))*+")
_WORD = re.compile(r"\s*(\S+)")
_NOTE_NAME = re.compile(r"([A-Ga-g])([#bB]?)")
_INTEGER = re.compile(r"[-+]?[0-9]+")


def _written(pitch: Span, length: Span, letter: str, sign: str, milliseconds: int) -> WrittenNote:
    beats = beats_of(milliseconds, MILLISECONDS_A_BEAT)
    return WrittenNote(pitch, length, beats, spelling_of(letter, _ALTERATIONS[sign]), "")


class Parser:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._builder = job.builder
        self._cursor = job.cursor()
        self._now = job.builder.end

    def song(self) -> None:
        self._builder.resolution = MILLISECONDS_A_BEAT
        cursor, keeps_written = self._cursor, self._builder.written
        if keeps_written:
            keeps_written.in_force(cursor.source.name, cursor.end, InForce(_CHANNEL))
        while not cursor.at_end():
            if note := cursor.take(_WELL_FORMED_NOTE):
                _, letter, sign, octave, length = note.groups()
                pitch = midi_pitch(letter, _ALTERATIONS[sign], int(octave))
                written = None
                if keeps_written:
                    spans = cursor.span(note.start(2), note.end(4)), cursor.span(*note.span(5))
                    written = _written(*spans, letter, sign, int(length))
                self._play(pitch, int(length), cursor.span_from(note.start(1)), written)
                continue
            cursor.take(_BLANKS)
            start = cursor.position
            if cursor.accept("|>"):
                try:
                    self._tag(start)
                except Mistake as mistake:
                    self._job.report(mistake)
            elif not cursor.at_end():
                cursor.skip_to("|>")
                message = "this text is outside a tag and is ignored; a tag is like |>C 4 500;"
                self._job.warning(self._trimmed(start), message)

    def _tag(self, start: int) -> None:
        cursor = self._cursor
        cursor.take(_TAG_CONTENTS)
        contents = cursor.window(start + len("|>"), cursor.position)
        if not cursor.accept(";"):
            raise Mistake(self._trimmed(start), "this tag is not closed; end it with ;")
        tag = cursor.span_from(start)
        first = contents.take(_WORD)
        if not first:
            raise Mistake(tag, "this tag is empty; write a note, such as |>C 4 500;")
        name = first[1].upper().replace("Í", "I")
        if name in TEXT_TAGS:
            self._keep("other", tag)
            self._text(name, cursor.source.text[contents.position : contents.end], tag)
            return
        words: list[Span] = []
        while len(words) < 3 and (word := contents.take(_WORD)):
            words.append(cursor.span(*word.span(1)))
        if name == REST:
            self._count(words, 1, "a rest takes its milliseconds, as in |>X 500;", tag)
            self._now += (length := self._duration(words[0]))
            self._keep("rest", tag, words[0], length)
            self._builder.reach(self._now, tag)
        elif note := _NOTE_NAME.fullmatch(first[1]):
            usage = f"a note takes its octave and its milliseconds, as in |>{first[1]} 4 500;"
            self._count(words, 2, usage, tag)
            octave = self._integer(words[0], "an octave", 4)
            pitch = midi_pitch(note[1], _ALTERATIONS[note[2]], octave)
            length, name_to_octave = (
                self._duration(words[1]),
                cursor.span(first.start(1), words[0].end),
            )
            self._play(
                pitch, length, tag, _written(name_to_octave, words[1], note[1], note[2], length)
            )
        else:
            advice = suggestion(name, TEXT_TAGS) or (
                "; write a note from A to G and a space, X for a rest, TITULO, AUTOR or DESC"
            )
            raise Mistake(cursor.span(*first.span(1)), f"{quote(first[1])} is not a tag{advice}")

    def _text(self, name: str, written: str, tag: Span) -> None:
        field = TEXT_TAGS[name]
        lines = [line.strip() for line in written.strip().split("\n")]
        if not lines[0]:
            raise Mistake(tag, f"{name} has no text; write the {field} before the ;")
        if getattr(self._builder, field):
            self._job.warning(tag, f"this replaces the {field} given above; keep only one {name}")
        setattr(self._builder, field, ("\n" if name == "DESC" else " ").join(lines))

    def _play(self, pitch: int, length: int, span: Span, written: WrittenNote | None) -> None:
        self._builder.note(self._now, length, pitch, DEFAULT_VELOCITY, _CHANNEL, span, written)
        self._now += length
        if self._builder.written and written and written.pitch and written.length:
            note = written.pitch.through(written.length)
            self._keep("open", span._replace(end=note.start))
            self._keep("note", note, written.length, length)
            self._keep("close", span._replace(start=note.end))

    def _keep(self, kind: str, span: Span, value: Span | None = None, length: int = 0) -> None:
        if written := self._builder.written:
            written.token(kind, span, value and value[1:], beats_of(length, MILLISECONDS_A_BEAT))

    @staticmethod
    def _count(words: list[Span], wanted: int, usage: str, tag: Span) -> None:
        if len(words) < wanted:
            raise Mistake(tag, f"a number is missing: {usage}")
        if len(words) > wanted:
            raise Mistake(words[wanted], f"this is one value too many: {usage}")

    def _duration(self, word: Span) -> int:
        milliseconds = self._integer(word, "a duration", 500)
        if milliseconds < 0:
            raise Mistake(word, "a duration cannot be negative; write 0 or more milliseconds")
        return milliseconds

    def _integer(self, word: Span, what: str, example: int) -> int:
        text = self._cursor.text[word.start : word.end]
        if not _INTEGER.fullmatch(text):
            message = f"{quote(text)} is not {what}; write a whole number, such as {example}"
            raise Mistake(word, message)
        return whole_number(text, word)

    def _trimmed(self, start: int) -> Span:
        return self._cursor.trimmed(start, self._cursor.position).rest_span
