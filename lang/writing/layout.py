"""Cuts an edited line into notes, chords and rests again, and says in which slot each is printed.

Only the slots that the edit touched are laid out. A note stays in its own slot where it can, so
that it keeps its text, and whatever stands around it stays where it is.
"""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from statistics import mode
from typing import NamedTuple

from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.line import Held, Joint, Line, Slot
from mutui.lang.writing.printer import Head, Part, Printer

# Two whole slots are not joined into a rest of more beats than this, which would hide a bar line.
_LONGEST_JOINED = 4
_UNSAYABLE = 1_000


class Filling(NamedTuple):
    """What a slot now holds, which is None if it goes, and what is added on either side of it."""

    before: list[Part]
    part: Part | None
    after: list[Part]

    @property
    def parts(self) -> list[Part]:
        return [*self.before, *filter(None, [self.part]), *self.after]


def is_as_written(slot: Slot, part: Part | None) -> bool:
    def looks(heads: list[Head]) -> set[object]:
        return {(head.offset, head.beats, head.is_tied, head.delay) for head in heads}

    return bool(part and part.beats == slot.beats and looks([*part.heads]) == looks(slot.heads))


def by_pitch(heads: Sequence[Head], is_falling: bool = False) -> list[Head]:
    """The new heads of a chord go among the old ones, whose order stays, as their pitches say."""
    ordered = [head for head in heads if head.offset is not None]
    is_falling = ordered[0].pitch > ordered[-1].pitch if ordered[1:] else is_falling
    sign = -1 if is_falling else 1
    for head in (head for head in heads if head.offset is None):
        later = (at for at, one in enumerate(ordered) if one.pitch * sign > head.pitch * sign)
        ordered.insert(next(later, len(ordered)), head)
    return sorted(ordered, key=lambda head: head.delay)


def laid_out(
    line: Line, printer_at: Callable[[int], Printer], carried: Callable[[Head], Head]
) -> dict[Slot, Filling]:
    """The slots that change. `carried` gives a head as it is printed away from its own slot."""
    fillings = {}
    for places in _windows(line):
        window = _Window(line, places, printer_at(line.slots[places[0]].start), carried)
        for slot, filling in window.fillings():
            if filling.before or filling.after or not is_as_written(slot, filling.part):
                fillings[slot] = filling
    return fillings


def _windows(line: Line) -> Iterator[range]:
    """Runs of touched slots, with the rests and tied notes beside them that they may join."""
    places = set(line.touched)
    for place in line.touched:
        for beside in (place - 1, place + 1):
            if 0 <= beside < len(line.slots) and not any(h.delay for h in line.slots[beside].heads):
                places.add(beside)
                further = 2 * beside - place
                if 0 <= further < len(line.slots) and not line.sounding[beside]:
                    places.update([further] * (not line.slots[further].heads))
    first = None
    for place in sorted(places):
        first = place if first is None else first
        if place + 1 not in places or line.slots[place + 1].joint >= Joint.PINNED:
            if not line.touched.isdisjoint(run := range(first, place + 1)):
                yield run
            first = None


class _Window:
    def __init__(
        self, line: Line, places: range, printer: Printer, carried: Callable[[Head], Head]
    ) -> None:
        self._line, self._printer, self._carried = line, printer, carried
        self._slots = line.slots[places.start : places.stop]
        self._starts = line.starts[places.start : places.stop]
        self._holds = printer.chords == "held"
        self._first = first = self._starts[0]
        ends = line.starts[places.stop : places.stop + 1]
        self._last = last = min([*ends, line.end])
        self._extents = set(pairwise([*self._starts, self._starts[-1] + self._slots[-1].beats]))
        # By the time at which they begin. One that is tied in from before begins with the window.
        self._notes: dict[Fraction, list[Held]] = {}
        for note in line.between(first, last):
            if note.start >= first or not self._holds:
                self._notes.setdefault(max(note.start, first), []).append(note)
        # The times within which notes overlap, and so must stay in one chord.
        self._overlaps: list[tuple[Fraction, Fraction]] = []
        if printer.has_delays:
            self._gather_overlaps()
        self._needed = {first, last, *self._notes, *(end for end in self._ends() if end < last)}

    def fillings(self) -> Iterator[tuple[Slot, Filling]]:
        stretches = list(self._stretches())
        fillings = [Filling([], None, []) for _ in self._slots]
        anchors = [(-1, -1), *self._anchors(stretches), (len(stretches), len(self._slots))]
        for (number, place), (next_number, next_place) in pairwise(anchors):
            if place >= 0:
                part = self._part(*stretches[number], self._slots[place])
                fillings[place] = fillings[place]._replace(part=part)
            for stretch in stretches[number + 1 : next_number]:
                # It takes the spare slot that had its time, or else stands beside its neighbour.
                near = self._line.places(stretch[0], stretch[0])[0] - self._place(self._first)
                near = max(min(max(near, place + 1), next_place - 1), place)
                if near < 0:
                    fillings[next_place].before.append(self._part(*stretch, None))
                elif fillings[near].part:
                    fillings[near].after.append(self._part(*stretch, None))
                else:
                    part = self._part(*stretch, self._slots[near])
                    fillings[near] = fillings[near]._replace(part=part)
        return zip(self._slots, fillings, strict=True)

    def _place(self, time: Fraction) -> int:
        return bisect_left(self._line.starts, time)

    def _gather_overlaps(self) -> None:
        """A note that begins under another joins its chord, so that neither is cut by a tie."""
        chords, self._notes = sorted(self._notes.items()), {}
        first = end = self._first
        for start, notes in chords:
            if start >= end:
                first = start
            self._notes.setdefault(first, []).extend(notes)
            end = max(end, *(note.end for note in notes))
        for start, notes in list(self._notes.items()):
            if len(notes) < 2:
                continue
            end = min(self._last, max(note.end for note in notes))
            # The gate shortens only the first of tied notes, so an old tie must stay where it is.
            tied = {slot for note in notes if not note.is_new for slot in [*note.pieces][1:]}
            ties = (at for at, slot in zip(self._starts, self._slots, strict=True) if slot in tied)
            for edges in pairwise(sorted({start, end, *(at for at in ties if start < at < end)})):
                own = (note for note in notes if edges[0] <= max(note.start, start) < edges[1])
                self._notes[edges[0]] = list(own)
                self._overlaps.append(edges)

    def _ends(self) -> Iterator[Fraction]:
        """The ends of notes at which a chord must end."""
        yield from (end for _, end in self._overlaps)
        starts = sorted(self._notes)
        for start, following in pairwise([*starts, self._last]):
            notes = self._notes[start]
            if self._printer.chords in ("none", "block"):
                yield from (note.end for note in notes)
            elif not self._holds:
                yield max((note.end for note in notes), default=start)
            elif filling := [note for note in notes if note.fills_its_slots]:
                end = max(note.end for note in [n for n in filling if not n.is_new] or filling)
                yield min(end, following)

    def _stretches(self) -> Iterator[tuple[Fraction, Fraction, list[Held]]]:
        """The start, the end and the notes of each chord or rest."""
        edges = sorted(self._needed | {at for at in self._starts if at < self._last})
        cuts = edges[:1]
        for edge, following in pairwise([*edges[1:], self._last]):
            if edge in self._needed or not self._is_joined(cuts[-1], edge, following):
                cuts.append(edge)
        notes: list[Held] = []
        for start, end in pairwise(self._with_even_rests(cuts)):
            notes = [note for note in notes if note.end > start and not self._holds]
            notes += self._notes.get(start, ())
            values = [end - start]
            is_whole = (start, end) in self._extents or (start, end) in self._overlaps
            if not is_whole and all(note.end >= end for note in notes):
                values = self._printer.values(end - start, is_rest=not notes)
                if not notes and (end - values[0]).denominator < (start + values[0]).denominator:
                    # The short rest comes first, and leads to the beat.
                    values = values[::-1]
            for first, last in pairwise(accumulate(values, initial=start)):
                yield first, last, notes

    def _with_even_rests(self, cuts: list[Fraction]) -> list[Fraction]:
        """Rests that were cut up for a note become even again, in a text such as `c r r c`."""
        edges = set(cuts)
        for is_heard, run in groupby(pairwise(cuts), lambda at: bool(self._line.between(*at))):
            rests = list(run)
            start, end = rests[0][0], rests[-1][1]
            # The rests within a chord that goes had no slots of their own.
            had_chord = any(head.delay for slot in self._slots for head in slot.heads)
            if is_heard or not (had_chord or any(start < at < end for at in self._line.freed)):
                continue
            unit = mode(slot.beats for slot in self._line.slots)
            count, is_uneven = divmod(end - start, unit)
            is_odd = any(at[1] - at[0] != unit and at not in self._extents for at in rests)
            is_odd |= any((last - first) % unit for first, last in rests)
            if is_odd and not is_uneven and self._keeps_rests_apart(unit):
                edges -= {at for at, _ in rests}
                edges |= {start + number * unit for number in range(count)}
        return sorted(edges)

    def _is_joined(self, start: Fraction, edge: Fraction, end: Fraction) -> bool:
        """Whether the line between two old slots goes, where no note begins or ends."""
        line, slot = self._line, self._line.slots[self._place(edge)]
        if any(first < edge < last for first, last in self._overlaps):
            return True
        over = [note for note in line.between(edge, end) if note.start < edge]
        for note in over:
            if note.is_new and not (self._holds and note.end not in self._needed):
                # A tie of the note's own stays, unless one length can say all of it.
                is_own_tie = slot in note.pieces and note.pieces[slot] is not note.head
                return not (is_own_tie and self._count(note.end - note.start, over) > 1)
        if edge not in line.freed:
            return False
        if self._holds and not all(n.is_new or n.end > edge for n in self._notes.get(start, ())):
            return False
        are_whole = not over and {(start, edge), (edge, end)} <= self._extents
        is_apart = slot.joint != Joint.CLOSE or end - start > _LONGEST_JOINED
        if are_whole and (is_apart or self._keeps_rests_apart(slot.beats)):
            return False
        apart = self._count(edge - start, over) + self._count(end - edge, over)
        return self._count(end - start, over) < apart

    def _keeps_rests_apart(self, beats: Fraction) -> bool:
        """Whether the text has such rests side by side, as a drum part has in `c r r r`."""
        pairs = pairwise(self._line.slots)
        return any(not (a.heads or b.heads) and a.beats == b.beats == beats for a, b in pairs)

    def _count(self, beats: Fraction, notes: list[Held]) -> int:
        try:
            return len(self._printer.values(beats, is_rest=not notes))
        except Refusal:
            return _UNSAYABLE

    def _anchors(
        self, stretches: list[tuple[Fraction, Fraction, list[Held]]]
    ) -> list[tuple[int, int]]:
        """(stretch, slot) for the notes that stay in their slots, which must keep their order."""
        places = {slot: place for place, slot in enumerate(self._slots)}
        claims = sorted(
            (note.is_new and not note.gives_way, number, places[slot])
            for number, (start, _, notes) in enumerate(stretches)
            for note in notes
            if note.start == start and (slot := next(iter(note.pieces), None)) in places and slot
        )
        anchors = [(0, 0)] if self._slots[0].joint == Joint.FIXED else []
        for _, number, place in claims:
            at = bisect_left(anchors, (number, 0))
            earlier, later = anchors[at - 1 : at] if at else [], anchors[at : at + 1]
            if all(p < place for _, p in earlier) and all(
                n > number and p > place for n, p in later
            ):
                insort(anchors, (number, place))
        return anchors

    def _part(self, start: Fraction, end: Fraction, notes: list[Held], slot: Slot | None) -> Part:
        heads = []
        for note in notes:
            head, is_continued = note.pieces.get(slot) if slot else None, note.start < start
            # The order of a chord with delays says nothing of where a moved note belongs in it.
            has_moved = slot and note.is_new and any(one.delay for one in slot.heads)
            if not head or (head is note.head) == is_continued or (has_moved and notes[1:]):
                head = replace(self._carried(note.head), offset=None)
            delay = max(note.start - start, Fraction(0))
            beats = (note.end if self._holds else min(note.end, end)) - start - delay
            is_tied = not self._holds and (note.end > end or note.is_tied_on)
            own = beats if self._holds or beats != end - start else None
            head = replace(head, beats=own, is_tied=is_tied, is_continued=is_continued)
            head.delay = delay
            heads.append(head)
        heads.sort(key=lambda head: (head.delay, head.offset is None, head.offset or head.pitch))
        return Part(end - start, heads)
