"""Holds back the latest note or chord until it is known whether a tie lengthens it."""

from mutui.lang.builder import ScoreBuilder, Ticks
from mutui.lang.open_note import OpenNote


class Ties:
    """For each note, chord or rest: `begin`, and then `sound` for each of its notes."""

    def __init__(self, builder: ScoreBuilder) -> None:
        self.pending = False
        self._builder = builder
        self._latest: list[OpenNote] = []
        self._tied: dict[tuple[int, int], OpenNote] = {}

    def begin(self) -> None:
        if self._tied:
            for note in self._tied.values():
                self._release(note)
            self._tied.clear()
        for note in self._latest:
            if not self.pending:
                self._release(note)
                continue
            if earlier := self._tied.get((note.channel, note.pitch)):
                self._release(earlier)
            self._tied[note.channel, note.pitch] = note
        self._latest.clear()
        self.pending = False

    def sound(self, note: OpenNote, until: Ticks, since: Ticks) -> None:
        """A tied note adds all the time from the start of its chord to its own end."""
        if self._tied and (first := self._tied.pop((note.channel, note.pitch), None)):
            first.length += until - since
            self._builder.cue(note.start, until, note.span)
            note = first
        self._latest.append(note)

    def end_track(self) -> None:
        self.pending = False
        self.begin()

    def _release(self, note: OpenNote) -> None:
        self._builder.note(
            note.start, note.length, note.pitch, note.velocity, note.channel, note.span
        )
