"""Questions about a score, answered in a time that does not grow with the piece."""

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress, count, groupby
from operator import itemgetter, ne
from typing import NamedTuple

from mutui.lang import controllers
from mutui.lang.score import Cue, Note, Score
from mutui.lang.source import Span
from mutui.lang.written import Written

# Stands beside the controllers' numbers.
_PROGRAM = -1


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
    """Finds the intervals that overlap a range.

    They are shelved by length, each shelf twice as long as the last, and sorted by start. So a
    search looks back only as far as its shelf is long, and one long interval slows no other.
    """

    def __init__(self, starts: Sequence[int], ends: Sequence[int], numbers: Iterable[int]) -> None:
        """Holds the intervals that have these `numbers`, which are in order of start."""
        shelves: defaultdict[int, list[int]] = defaultdict(list)
        for number in numbers:
            shelves[(ends[number] - starts[number]).bit_length()].append(number)
        self._shelves = [
            (
                1 << bits,
                _packed([starts[number] for number in shelf]),
                _packed([ends[number] for number in shelf]),
                _packed(shelf),
            )
            for bits, shelf in shelves.items()
        ]

    def overlapping(self, start: float, end: float) -> list[int]:
        """The numbers, in order, of those that end after `start` and begin before `end`."""
        found: list[int] = []
        for longest, starts, ends, numbers in self._shelves:
            first, inside = bisect_right(starts, start - longest), bisect_right(starts, start)
            last = bisect_left(starts, end)
            found += [numbers[at] for at in range(first, min(inside, last)) if ends[at] > start]
            found += numbers[inside:last]
        found.sort()
        return found


class _SpanIndex:
    """Finds notes or cues by their text. A pattern's text has many, so it is entered once."""

    def __init__(self, spans: Sequence[Span]) -> None:
        numbers = sorted(range(len(spans)), key=spans.__getitem__)
        ordered = [spans[number] for number in numbers]
        edges = list(compress(count(), map(ne, ordered, [None, *ordered])))
        self._numbers, self._edges = _packed(numbers), _packed([*edges, len(spans)])
        distinct = [ordered[at] for at in edges]
        sources, starts, ends = (list(map(itemgetter(field), distinct)) for field in range(3))
        by_source = groupby(range(len(distinct)), key=sources.__getitem__)
        self._groups = {source: _Intervals(starts, ends, groups) for source, groups in by_source}

    @property
    def has_repeats(self) -> bool:
        return len(self._edges) <= len(self._numbers)

    def touching(self, source: str, start: int, end: int) -> list[int]:
        if source not in self._groups:
            return []
        overlapping = self._groups[source].overlapping
        if start < end:
            groups = overlapping(start, end)
        else:
            groups = overlapping(start, start + 1) or overlapping(start - 1, start)
        found: list[int] = []
        for group in groups:
            found += self._numbers[self._edges[group] : self._edges[group + 1]]
        return sorted(found)


class ScoreIndex:
    """Holds only arrays of numbers beside the score, so it is quick to pickle."""

    def __init__(self, score: Score, written: Written | None = None) -> None:
        """Only `written` can tell that the calls of a macro play one written note."""
        self.score = score
        notes, cues = score.notes, score.cues
        self._notes, self._cues = _by_time(notes), _by_time(cues)
        spans = [note.span for note in notes]
        self._note_spans = _SpanIndex(spans)
        if written:
            spans = [one.pitch or span for one, span in zip(written.notes, spans, strict=True)]
        may_repeat = written or self._note_spans.has_repeats
        self._next_plays = _rings(spans) if may_repeat else range(len(spans))
        self._cue_spans = _SpanIndex([cue.span for cue in cues])
        self.pitches = pitches_of(notes)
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
            while at not in found:
                found.add(at)
                at = self._next_plays[at]
        return [self.score.notes[at] for at in sorted(found)]

    def settings_at(self, channel: int, tick: float) -> ChannelSettings:
        def last(setting: int) -> int | None:
            ticks, values = self._settings.get((channel, setting), ((), ()))
            place = bisect_right(ticks, tick)
            return values[place - 1] if place else controllers.DEFAULTS.get(setting)

        return ChannelSettings(
            last(_PROGRAM), last(controllers.VOLUME) or 0, last(controllers.PAN) or 0
        )


def pitches_of(notes: Iterable[Note]) -> dict[int, tuple[int, ...]]:
    """The pitches that each channel plays. Channels and pitches are both in rising order."""
    used = sorted({(note.channel, note.pitch) for note in notes})
    return {
        channel: tuple(pitch for owner, pitch in used if owner == channel) for channel in dict(used)
    }


def _rings(spans: Sequence[Span]) -> Sequence[int]:
    """For each place, another that has the same span. Following them leads round all of those."""
    following = list(range(len(spans)))
    firsts: dict[Span, int] = {}
    for at, span in enumerate(spans):
        first = firsts.setdefault(span, at)
        following[at], following[first] = following[first], at
    return _packed(following)


def _by_time(events: Sequence[Note] | Sequence[Cue]) -> _Intervals:
    starts, ends = [event.start for event in events], [event.end for event in events]
    return _Intervals(starts, ends, sorted(range(len(events)), key=starts.__getitem__))


def _settings(score: Score) -> dict[tuple[int, int], tuple[Sequence[int], Sequence[int]]]:
    changes: defaultdict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for tick, channel, kind, value, controller, _ in score.controls:
        if kind == "program":
            changes[channel, _PROGRAM].append((tick, value))
        elif kind == "controller" and controller in (controllers.VOLUME, controllers.PAN):
            changes[channel, controller].append((tick, value))
    return {
        key: (_packed([tick for tick, _ in found]), _packed([value for _, value in found]))
        for key, found in changes.items()
    }


def _packed(numbers: Sequence[int]) -> Sequence[int]:
    try:
        return array("i", numbers)
    except OverflowError:
        return tuple(numbers)
