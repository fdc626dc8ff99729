"""Notes down when each thing that was written is played, for the written layer."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from mutui.lang.abc.tree import QUARTER, Bar, Event, Head, Mark
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.open_note import OpenNote
from mutui.lang.score.chords import is_chord
from mutui.lang.score.source import Span
from mutui.lang.score.written import (
    Role,
    Spelling,
    Statement,
    WrittenBuilder,
    WrittenNote,
    beats_of,
)


class PlayedBars(NamedTuple):
    """What edits need beside the notes: when each voice plays each of its bars."""

    held: Callable[[Ticks], Ticks]
    lines: list[tuple[Ticks, list[Bar]]]

    def at(self, beats: Fraction) -> Iterator[tuple[Fraction, Bar]]:
        """Each voice's bar at that time, or its last one before it, and the beat of its start."""
        for time, bars in reversed(self.lines):
            found = None
            for bar in bars:
                if (
                    bar.length
                    and bar.layers[0]
                    and (start := beats_of(self.held(time), QUARTER)) <= beats
                ):
                    found = start, bar
                time += bar.length
            if found:
                yield found


class PlayingLog:
    def __init__(
        self, written: WrittenBuilder, remarks: dict[Event | None, list[Statement | Mark]]
    ) -> None:
        self._written = written
        self._remarks = remarks
        self._timed: list[tuple[Ticks, Statement | Mark]] = [
            (0, remark) for remark in remarks.get(None, ())
        ]
        # By the identity of the sound, the notes that are tied on to it.
        self._ties: dict[int, list[tuple[Span | None, Ticks]]] = {}

    def strike(self, sound: OpenNote, head: Head, ticks: Ticks, role: Role = "note") -> None:
        text = head.text
        assert text
        if not (note := text.played):
            beats = beats_of(ticks, QUARTER)
            note = text.played = WrittenNote(
                text.pitch, text.length, beats, text.spelling, text.voice, text.calls, role
            )
        if carried := sound.pitch - head.pitch:
            # A tie has brought an accidental over the bar line.
            letter, alteration = text.spelling
            note = note._replace(spelling=Spelling(letter, alteration + carried))
        sound.written = note

    def tie(self, sound: OpenNote, head: Head, ticks: Ticks) -> None:
        assert head.text
        self._ties.setdefault(id(sound), []).append((head.text.pitch, ticks))

    def ornament(self, sound: OpenNote, decorated: OpenNote, spelling: Spelling | None) -> None:
        """`spelling` is None where the sound has the pitch of the note that it decorates."""
        note = self.note_of(decorated)
        sound.written = note._replace(role="ornament", spelling=spelling or note.spelling)

    def note_of(self, sound: OpenNote) -> WrittenNote:
        """A sound that no head has struck belongs to the backing."""
        note = sound.written or _backing(sound.length)
        if self._ties and (tied := self._ties.pop(id(sound), None)):
            note = sound.written = note._replace(
                beats=note.beats + beats_of(sum(ticks for _, ticks in tied), QUARTER),
                ties=tuple(pitch for pitch, _ in tied if pitch),
            )
        return note

    def reach(self, event: Event, time: Ticks) -> None:
        if event.marks or event in self._remarks:
            quoted = (mark for mark in event.marks if mark.kind == "quoted")
            self._timed += [(time, remark) for remark in (*self._remarks.get(event, ()), *quoted)]

    def finish(self, held: Callable[[Ticks], Ticks], lines: list[tuple[Ticks, list[Bar]]]) -> None:
        """`held` gives the tick that a time has once the fermatas are counted."""
        self._written.tree = PlayedBars(held, lines)
        for time, remark in self._timed:
            if isinstance(remark, Statement):
                self._state(remark, held(time))
            elif is_chord(remark.text):
                span = remark.span
                # A letter that `U:` has defined as a chord symbol has no quotes to leave out.
                if span.end - span.start > 1:
                    span = Span(span.source, span.start + 1, span.end - 1)
                self._written.chord(held(time), remark.text, span)
        for remarks in self._remarks.values():
            for remark in remarks:
                if isinstance(remark, Statement):
                    self._state(remark, None)

    def _state(self, one: Statement, tick: Ticks | None) -> None:
        self._written.statement(one.kind, one.value, one.span, tick, one.calls)


@lru_cache(maxsize=256)
def _backing(ticks: Ticks) -> WrittenNote:
    return WrittenNote(None, None, beats_of(ticks, QUARTER), None, "", role="backing")
