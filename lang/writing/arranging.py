"""Removes, moves and adds notes, in any notation, which only has to print the changed slots."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from math import floor
from typing import NamedTuple

from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.layout import Filling, laid_out
from mutui.lang.writing.line import Held, Line, Slot
from mutui.lang.writing.printer import Head
from mutui.lang.writing.rewriter import NewNote, Retiming, Rewriter
from mutui.lang.writing.song import Target

Proposal = Callable[[], list[Replacement]]

_CROSSES = "a note cannot cross a repeat sign, or the edge of a pattern or macro"
# A note that is held under more chords than this reads better in a voice of its own.
_MOST_CHORDS = 2
# The same where one bracket can hold them all, with no ties.
_MOST_DELAYED_CHORDS = 8
# Each place that is tried for a new note costs a compile.
_MOST_PLACES = 3


class Spot(NamedTuple):
    """Where a note would stand in a line, and the semitones that the line adds to it there."""

    line: Line
    start: Fraction
    end: Fraction
    shift: int = 0


def removed(rewriter: Rewriter, notes: Iterable[Target]) -> list[Replacement]:
    arrangement = Arrangement(rewriter)
    for note in notes:
        arrangement.take_out(note)
    return arrangement.changes()


def added(rewriter: Rewriter, notes: Iterable[NewNote], choice: int = 0) -> list[Replacement]:
    """Each note goes in at the best of its `spots`, or at a later `choice`."""
    arrangement = Arrangement(rewriter)
    for new in notes:
        if not (spots := arrangement.spots(new)[choice:]):
            raise Refusal("there is no room for a note there")
        arrangement.put(spots[0], rewriter.new_head(new, spots[0].shift))
    return arrangement.changes()


def ways_to_add(rewriter: Rewriter, new: NewNote) -> Iterator[Proposal]:
    count = min(_MOST_PLACES, len(Arrangement(rewriter).spots(new)))
    yield from (partial(added, rewriter, [new], choice) for choice in range(count))
    yield partial(rewriter.add_apart, [new])


def retimed(
    rewriter: Rewriter, changes: Sequence[Retiming], may_leave: bool = True
) -> list[Replacement]:
    arrangement = Arrangement(rewriter)
    taken = [(change, arrangement.take_out(change.note)) for change in changes]
    for change, places in taken:
        arrangement.put_back(change, places, may_leave)
    return arrangement.changes()


def ways_to_retime(survey: "Arrangement", changes: Sequence[Retiming]) -> Iterator[Proposal]:
    """Each line takes time to read, so one `survey` serves all that only look at the lines."""
    rewriter = survey.rewriter

    def apart() -> list[Replacement]:
        return rewriter.retime_apart(changes, partial(removed, rewriter))

    yield from [apart] * (len(changes) == 1 and survey.is_buried(changes[0]))
    yield from (partial(retimed, rewriter, changes, may_leave) for may_leave in (True, False))
    yield apart


def giving_way(survey: "Arrangement", changes: Sequence[Retiming]) -> list[Retiming]:
    """The neighbours that the notes run into, each shortened by the time that it gives up.

    Only a note that sounds alone in its voice takes time, and never all that a neighbour has.
    """
    rewriter, song = survey.rewriter, survey.rewriter.song
    found = [(change, *at) for change in changes for at in survey.find(change.note)[:1]]
    chosen = {note for _, _, note in found}
    kept: dict[Held, tuple[Fraction, Fraction]] = {}
    for change, line, note in found:
        if rewriter.is_drum(change.note) or not chosen >= {*line.between(note.start, note.end)}:
            continue
        start, end = survey.new_times(change, note)
        left = {}
        for other in line.between(start, end):
            first, last = kept.get(other, (other.start, other.end))
            if other not in chosen and first < end and start < last:
                left[other] = (first, start) if first < start else (end, last)
        if all(first < last and other.index is not None for other, (first, last) in left.items()):
            kept |= left
    return [
        Retiming(
            target,
            target.start + (start - note.start) * pace,
            target.written.beats + (end - start - (note.end - note.start)) * pace,
            gives_way=True,
        )
        for note, (start, end) in kept.items()
        for target in [song.target(note.index or 0)]
        for pace in [rewriter.pace(target)]
    ]


class Arrangement:
    """One proposal in the making."""

    def __init__(self, rewriter: Rewriter) -> None:
        self.rewriter = rewriter
        self._lines: dict[Slot, Line] = {}
        self._changes: list[Replacement] = []

    def changes(self) -> list[Replacement]:
        rewriter, fillings = self.rewriter, dict[Slot, Filling]()
        for line in self._lines.values():
            fillings |= laid_out(line, rewriter.printer, rewriter.carried)
        return [*self._changes, *rewriter.reprint(fillings)]

    def find(self, note: Target) -> list[tuple[Line, Held]]:
        """Where the note stands. That is several places if it is tied from line to line."""
        found = {}
        for offset in self.rewriter.offsets(note):
            if (line := self.line_at(offset)) and (held := line.note_at(offset)):
                found[held] = line
        return [(line, held) for held, line in found.items()]

    def take_out(self, note: Target) -> list[tuple[Line, Held]]:
        for line, held in (found := self.find(note)):
            line.take(held)
        for offset in self.rewriter.offsets(note):
            if not self.rewriter.line_at(offset):
                self._changes += self.rewriter.take_out(offset, note)
        return found

    def new_times(self, change: Retiming, held: Held) -> tuple[Fraction, Fraction]:
        note, pace = change.note, self.rewriter.pace(change.note)
        shift, gain = change.start - note.start, change.beats - note.written.beats
        return held.start + shift / pace, held.end + (shift + gain) / pace

    def room_after(self, note: Target) -> Fraction | None:
        """For a note that is played again, the beats from its start to the end of its line."""
        found = self.find(note)[-1:] if note.plays[1:] and not note.written.ties else []
        rooms = ((line.end - held.start) * self.rewriter.pace(note) for line, held in found)
        return next(rooms, None)

    def is_buried(self, change: Retiming) -> bool:
        """Whether it would be held under many chords, or cut a note that a tie would lengthen."""
        song = self.rewriter.song
        for line, held in self.find(change.note)[:1] * self.rewriter.prefers_apart(change.note):
            start, end = self.new_times(change, held)
            others = [other for other in line.between(start, end) if other is not held]
            if self.rewriter.printer(line.slots[0].start).has_delays:
                return len({other.start for other in others}) > _MOST_DELAYED_CHORDS
            cut = (
                o.index for o in others if o.index is not None and (o.start < start or end < o.end)
            )
            is_gated = any(
                song.beats(song.score.notes[at].length) < song.written.notes[at].beats for at in cut
            )
            return is_gated or len({other.start for other in others}) > _MOST_CHORDS
        return False

    def put_back(self, change: Retiming, places: list[tuple[Line, Held]], may_leave: bool) -> None:
        """If it `may_leave`, it can go to another line, or take the end of its own along."""
        if not places:
            raise Refusal(self.rewriter.why_not_in_line)
        is_tied = len(places) > 1 and change.note.written.ties
        places = places[:1] if is_tied else places
        for line, held in places:
            start, end = self.new_times(change, held)
            spot = Spot(line, start, start + change.beats if is_tied else end)
            is_outside = not 0 <= spot.start < line.end
            is_spare = self.rewriter.is_overlay(line.slots[0])
            if may_leave and len(places) == 1 and (is_outside or is_spare):
                new = change.as_new()._replace(beats=spot.end - spot.start)
                others = (one for one in self.spots(new) if one.line is not line)
                for other in islice(others, 1):
                    is_free = not other.line.between(other.start, other.end)
                    if (
                        is_free or is_outside or spot.end > line.end
                    ) and other.start < other.line.end:
                        spot = other
            if may_leave and spot.line is line and held.end == line.end:
                self._trim(line, spot.end)
            self.put(spot, held.head, held, change.gives_way)

    def put(self, spot: Spot, head: Head, was: Held | None = None, gives_way: bool = False) -> None:
        line, start, end, _ = spot
        holds = self.rewriter.printer(line.slots[0].start).chords == "held"
        if end > line.end and not (holds and start < line.end and line.between(start, end)):
            line.end += self.rewriter.growth(line.slots, end - line.end)
        if not 0 <= start < line.end or (end > line.end and not holds):
            raise Refusal(_CROSSES)
        pieces = was.pieces if was else {}
        line.put(Held(start, end, head, pieces, is_new=True, gives_way=gives_way))

    def spots(self, new: NewNote) -> list[Spot]:
        """The best first: among rests, then after a line's end, then with other notes."""
        found: dict[tuple[Line, Fraction], Spot] = {}
        for offset, distance, pace, shift in self.rewriter.anchors(new):
            if (line := self.line_at(offset)) and (start := line.time_at(offset) + distance) >= 0:
                found.setdefault((line, start), Spot(line, start, start + new.beats / pace, shift))

        def rank(spot: Spot) -> tuple[bool, bool, bool]:
            line, start, end, _ = spot
            is_beyond = end > line.end and not self.rewriter.ends_voice(line.slots[-1])
            is_overlay = self.rewriter.is_overlay(line.slots[0])
            return is_beyond and start >= line.end, bool(line.between(start, end)), is_overlay

        return sorted(found.values(), key=rank)

    def line_at(self, offset: int) -> Line | None:
        if not (slots := self.rewriter.line_at(offset)):
            return None
        if slots[0] not in self._lines:
            self._lines[slots[0]] = Line(slots, self.rewriter.song)
        return self._lines[slots[0]]

    def _trim(self, line: Line, end: Fraction) -> None:
        """A voice that ends between two beats gains no rest when its last note ends sooner."""
        rewriter = self.rewriter
        if end < line.end and rewriter.ends_voice(line.slots[-1]) and not rewriter.fills_bars:
            ends = (other.end for other in line.between(end, line.end))
            line.end = min(line.end, max(end, Fraction(floor(line.end)), *ends))
