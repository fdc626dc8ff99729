"""Holds back the latest note or chord until it is known whether a tie lengthens it."""

from mutui.lang.reading.builder import ScoreBuilder, Ticks
from mutui.lang.reading.open_note import OpenNote
from mutui.lang.score.written import WrittenNote


class Ties:
    """For each note, chord or rest: `begin`, and then `sound` for each of its notes."""

    def __init__(self, builder: ScoreBuilder) -> None:
        self.pending = False
        self._builder = builder
        self._latest: list[OpenNote] = []
        self._tied: dict[tuple[int, int], OpenNote] = {}
        # For the written layer: the notes that are tied on to each open one, by its id.
        self._tails: dict[int, list[WrittenNote]] = {}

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
            if note.written:
                self._tails.setdefault(id(first), []).append(note.written)
            note = first
        self._latest.append(note)

    def end_track(self) -> None:
        self.pending = False
        self.begin()

    def _release(self, note: OpenNote) -> None:
        written = note.written
        if self._tails and written and (tail := self._tails.pop(id(note), None)):
            beats = sum((tied.beats for tied in tail), written.beats)
            ties = tuple(tied.pitch for tied in tail if tied.pitch)
            written = written._replace(beats=beats, ties=ties)
        self._builder.note(
            note.start, note.length, note.pitch, note.velocity, note.channel, note.span, written
        )
