"""Questions about a score, answered in a time that does not grow with the piece."""

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from mutui.lang.score import controllers
from mutui.lang.score.model import Cue, Note, Score
from mutui.lang.score.source import Span
from mutui.session.compiling.packed_notes import PackedNotes, PackedSpans, packed

# Programs are kept with the controllers, under this number, which no controller has.
_PROGRAM = -1
# How many intervals, or smaller groups, make a group.
_GROUP = 32


class Spanned(NamedTuple):
    """Notes and cues, each in order of time."""

    notes: list[Note]
    cues: list[Cue]

    @property
    def spans(self) -> frozenset[Span]:
        return frozenset([*(note.span for note in self.notes), *(cue.span for cue in self.cues)])


class ChannelSettings(NamedTuple):
    """`program` is None until the piece sets one."""

    program: int | None
    volume: int
    pan: int


class _Intervals:
    """Finds the intervals that overlap a range. Each is known by its place in `starts`.

    They are sorted by start and put in groups, those in larger groups, and so on. A search passes
    over each group that has ended, so one long interval slows no other.
    """

    def __init__(self, starts: "array[int]", ends: "array[int]") -> None:
        self._places: Sequence[int] = range(len(starts))
        if (unsorted := starts.tolist()) != (in_order := sorted(unsorted)):
            places = sorted(self._places, key=unsorted.__getitem__)
            self._places = packed(places)
            starts, ends = packed(in_order), packed([ends[place] for place in places])
        self._starts, self._ends = starts, ends
        # For each size of group, largest first, the last end in each group.
        self._levels = [(1, ends)]
        while len(ends) > _GROUP:
            ends = packed([max(ends[at : at + _GROUP]) for at in range(0, len(ends), _GROUP)])
            self._levels.insert(0, (_GROUP ** len(self._levels), ends))

    def overlapping(self, start: float, end: float) -> list[int]:
        """The places, in order, of those that end after `start` and begin before `end`."""
        last = bisect_left(self._starts, end)
        begun = min(bisect_right(self._starts, start), last)
        found = [0]
        for size, ends in self._levels:
            count = -(-begun // size)
            found = [
                at
                for group in found
                for at in range(group * _GROUP, min((group + 1) * _GROUP, count))
                if ends[at] > start
            ]
        return sorted(map(self._places.__getitem__, [*found, *range(begun, last)]))

    def exactly(self, start: int, end: int) -> list[int]:
        begin_there = range(bisect_left(self._starts, start), bisect_right(self._starts, start))
        return [self._places[at] for at in begin_there if self._ends[at] == end]


class _SpanIndex:
    """Finds notes or cues by their text."""

    def __init__(self, spans: PackedSpans) -> None:
        self._spans = spans
        self._intervals = _Intervals(spans.starts, spans.ends)

    def touching(self, source: str, start: int, end: int) -> list[int]:
        if (origin := self._spans.origins.get(source)) is None:
            return []
        overlapping, start, end = self._intervals.overlapping, origin + start, origin + end
        if start < end:
            return overlapping(start, end)
        return overlapping(start, start + 1) or overlapping(start - 1, start)

    def same_as(self, place: int) -> list[int]:
        return self._intervals.exactly(self._spans.starts[place], self._spans.ends[place])


class ScoreIndex:
    """Holds only arrays of numbers beside the score, so it is quick to pickle."""

    def __init__(self, score: Score, written_spans: Sequence[Span] | None = None) -> None:
        """`written_spans` says where each note is written, if that is not at its own span.

        Only they can tell the notes of one macro call from each other.
        """
        self.score = score
        notes = PackedNotes.of(score.notes)
        self._notes = _Intervals(notes.starts, notes.ends)
        self._note_spans = self._written_spans = _SpanIndex(notes.spans)
        if written_spans is not None:
            self._written_spans = _SpanIndex(PackedSpans(written_spans))
        starts, ends, spans = (list(map(itemgetter(field), score.cues)) for field in range(3))
        self._cues = _Intervals(packed(starts), packed(ends))
        self._cue_spans = _SpanIndex(PackedSpans(spans))
        # The pitches that each channel plays. Channels and pitches are both in rising order.
        self.pitches = {
            channel: tuple(pitch for _, pitch in used)
            for channel, used in groupby(
                sorted(set(zip(notes.channels, notes.pitches, strict=True))), itemgetter(0)
            )
        }
        # As `Score.parts`, which would unpack every note.
        self.parts = tuple(sorted({*self.pitches, *score.set_up, *dict(score.names)}))
        self._settings = _settings(score)

    def notes_between(self, start: float, end: float) -> list[Note]:
        """The notes that sound at any time from `start` up to `end`, in order of time."""
        notes = self.score.notes
        return [notes[number] for number in self._notes.overlapping(start, end)]

    def sounding_places(self, tick: int) -> tuple[list[int], list[int]]:
        """A quick way to tell whether `sounding` has changed."""
        return self._notes.overlapping(tick, tick + 1), self._cues.overlapping(tick, tick + 1)

    def sounding(self, tick: float) -> Spanned:
        notes, cues = self.sounding_places(int(tick))
        return Spanned([self.score.notes[at] for at in notes], [self.score.cues[at] for at in cues])

    def written_at(self, source: str, start: int, end: int) -> Spanned:
        """What a selection overlaps. A bare cursor gets what it is on, or else just after."""
        return Spanned(
            [self.score.notes[at] for at in self._note_spans.touching(source, start, end)],
            [self.score.cues[at] for at in self._cue_spans.touching(source, start, end)],
        )

    def places_written_at(self, source: str, start: int, end: int) -> list[int]:
        """The places in the score's notes of those that `written_at` finds."""
        return self._note_spans.touching(source, start, end)

    def places_of(self, notes: Iterable[Note]) -> list[int]:
        """Where these notes are. One of another version is found by how it sounds, if at all."""
        found: dict[int, None] = {}
        for note in notes:
            near = self._notes.overlapping(note.start - 1, note.start + 1)
            alike = [at for at in near if self.score.notes[at][:5] == note[:5]]
            if len(alike) > 1:
                alike = [at for at in alike if self.score.notes[at] == note] or alike[:1]
            found.update(dict.fromkeys(alike))
        return list(found)

    def plays_of(self, places: Iterable[int]) -> list[Note]:
        """Every note that is played from the same text as one of those at these places."""
        found: set[int] = set()
        for at in places:
            if at not in found:
                # Each use of a macro is apart from its others.
                found |= {*self._written_spans.same_as(at)} & {*self._note_spans.same_as(at)}
        return [self.score.notes[at] for at in sorted(found)]

    def settings_at(self, channel: int, tick: float) -> ChannelSettings:
        def last(setting: int) -> int | None:
            ticks, values = self._settings.get((channel, setting), ((), ()))
            place = bisect_right(ticks, tick)
            return values[place - 1] if place else controllers.DEFAULTS.get(setting)

        return ChannelSettings(
            last(_PROGRAM), last(controllers.VOLUME) or 0, last(controllers.PAN) or 0
        )


def _settings(score: Score) -> dict[tuple[int, int], tuple[Sequence[int], Sequence[int]]]:
    changes: defaultdict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for tick, channel, kind, value, controller, _ in score.controls:
        if kind == "program":
            changes[channel, _PROGRAM].append((tick, value))
        elif kind == "controller" and controller in (controllers.VOLUME, controllers.PAN):
            changes[channel, controller].append((tick, value))
    return {
        key: (packed([tick for tick, _ in found]), packed([value for _, value in found]))
        for key, found in changes.items()
    }
