"""Where each note of a phrase is written, for the written layer."""

import re
from collections.abc import Mapping

from mutui.lang.musicinator.tokens import Tokens
from mutui.lang.musicinator.values import TICKS_A_BEAT, Number, Phrase, simplest
from mutui.lang.reading.cursor import Cursor
from mutui.lang.score.source import Span
from mutui.lang.score.written import Spelling, WrittenNote, beats_of, spelling_of

_NAME_AND_LENGTH = re.compile(r"([^{' \t]*+)[ \t]*+")
_CHORD_MAY_GO_ON = re.compile(r"\s*+[|/]")
_QUESTION = "getSequence"

_Text = tuple[Span | None, Span | None, Spelling | None]


class Origins:
    def __init__(self, cursor: Cursor, note_names: Mapping[str, int]) -> None:
        self._cursor = cursor
        self._note_names = note_names
        self._notes: dict[tuple[Span, Number, str, tuple[Span, ...]], WrittenNote] = {}
        # By where a note of a chord ends, the length of that chord's last note.
        self._chord_lengths: dict[int, Span] = {}

    def of(self, whole: Phrase, played_at: Span) -> list[WrittenNote]:
        """One for each note, in the order that `unfolded` gives them."""
        voice = whole.instrument.name if whole.instrument else ""
        notes = []
        pending: list[tuple[Phrase, Number, tuple[Span, ...]]] = [(whole, 1, ())]
        while pending:
            phrase, stretch, calls = pending.pop()
            if phrase.stretch != 1:
                stretch = simplest(stretch * phrase.stretch)
            for _, ticks, _, span in phrase.tones:
                is_here = played_at.start <= (calls[0] if calls else span).start < played_at.end
                key = span, ticks * stretch, voice, calls if is_here else (played_at, *calls)
                if not (note := self._notes.get(key)):
                    pitch, length, spelling = self._text(span)
                    beats = beats_of(key[1], TICKS_A_BEAT)
                    note = WrittenNote(pitch, length, beats, spelling, voice, key[3])
                    self._notes[key] = note
                notes.append(note)
            for _, part, call in reversed(phrase.parts):
                # A `for` can put a sequence into itself thousands of times, by the same name.
                inner = (*calls, call) if call and call not in calls else calls
                pending.append((part, stretch, inner))
        return notes

    def _text(self, span: Span) -> _Text:
        cursor = self._cursor
        found = _NAME_AND_LENGTH.match(cursor.text, span.start, span.end)
        if not found or found[1].partition("(")[0] == _QUESTION:
            return None, None, None
        length = cursor.span(found.end(), span.end)
        if length.start == length.end and _CHORD_MAY_GO_ON.match(cursor.text, span.end):
            length = self._chord_length(length)
        spelling = None
        if (name := found[1]) not in self._note_names:
            spelling = spelling_of(name[0], name.count("#") - name.count("b"))
        return cursor.span(*found.span(1)), length, spelling

    def _chord_length(self, own: Span) -> Span:
        """A note of a chord that has no length takes that of the last note."""
        if own.end not in self._chord_lengths:
            cursor, ends, length = self._cursor, [own.end], own
            tokens = Tokens(cursor.window(own.end, cursor.end))
            while tokens.accept("|") and (tokens.kind == "note" or tokens.text in self._note_names):
                if tokens.kind == "name":
                    tokens.take_length()
                _, start, end = tokens.span
                found = _NAME_AND_LENGTH.match(cursor.text, start, end)
                length = cursor.span(found.end() if found else end, end)
                ends.append(end)
                tokens.advance()
            self._chord_lengths |= dict.fromkeys(ends, length)
        return self._chord_lengths[own.end]
