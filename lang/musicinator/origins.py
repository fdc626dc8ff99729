"""Where each note of a phrase is written, for the written layer."""

from collections.abc import Mapping

from mutui.lang.musicinator.notes import NoteText
from mutui.lang.musicinator.values import TICKS_A_BEAT, Number, Phrase, simplest
from mutui.lang.score.source import Span
from mutui.lang.score.written import WrittenNote, beats_of


class Origins:
    def __init__(self, texts: Mapping[Span, NoteText]) -> None:
        self._texts = texts
        self._notes: dict[tuple[Span, Number, str, tuple[Span, ...]], WrittenNote] = {}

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
                    # A note that was given as an answer has no text.
                    pitch, length, spelling = self._texts.get(span) or (None, None, None)
                    beats = beats_of(key[1], TICKS_A_BEAT)
                    note = WrittenNote(pitch, length, beats, spelling, voice, key[3])
                    self._notes[key] = note
                notes.append(note)
            for _, part, call in reversed(phrase.parts):
                # A `for` can put a sequence into itself thousands of times, by the same name.
                inner = (*calls, call) if call and call not in calls else calls
                pending.append((part, stretch, inner))
        return notes
