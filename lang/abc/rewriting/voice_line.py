"""Puts notes into a voice and takes them out, while every bar keeps its length.

A note that overlaps others is cut at their edges, and joins their chords with ties.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

from mutui.lang.abc.rewriting.scanning import ScannedTune, bar_ticks
from mutui.lang.abc.rewriting.slots import Bar, Head, Part, Slot
from mutui.lang.reading.builder import Ticks
from mutui.lang.writing.edits import Refusal

_MOST_NEW_BARS = 1000


class VoiceLine:
    """One line of slots. Times are the ticks from its beginning, in the order of the text."""

    def __init__(self, tune: ScannedTune, slots: list[Slot]) -> None:
        self._tune = tune
        self.slots = slots
        *self._starts, self._end = accumulate((slot.ticks for slot in slots), initial=0)
        self._times = dict(zip(slots, self._starts, strict=True))
        self._tail: Slot | None = None

    def time_of(self, slot: Slot) -> Ticks:
        return self._times[slot]

    def slot_at(self, time: Ticks) -> Slot | None:
        is_inside = 0 <= time < self._end
        return self.slots[bisect_right(self._starts, time) - 1] if is_inside else None

    def slots_between(self, start: Ticks, end: Ticks) -> list[Slot]:
        return [slot for slot, _, _ in self._parts(start, end)]

    def notes_between(self, start: Ticks, end: Ticks) -> int:
        """A chord counts as one."""
        return sum(bool(part.heads) for _, part, _ in self._parts(start, end))

    def bar_around(self, slot: Slot) -> tuple[Ticks, Ticks]:
        slots = [one for one in self.slots if one.bar is slot.bar]
        return self._times[slots[0]], self._times[slots[-1]] + slots[-1].ticks

    def is_open(self, head: Head, start: Ticks, end: Ticks, has_marks: bool) -> bool:
        """Whether a note can join those that are there, with no effect on them."""
        for slot, part, _ in self._parts(start, end):
            is_marked = not slot.loses_marks and any(mark.is_heard for mark in slot.marks)
            if head.home is slot and len(slot.heads) > 1 and not has_marks:
                is_marked = False
            if part.heads and (is_marked or part.marks or has_marks):
                return False
            if any(other.pitch == head.pitch for other in part.heads):
                return False
        return True

    def put(self, head: Head, start: Ticks, end: Ticks, marks: str = "") -> None:
        if start < 0:
            raise Refusal("the note would start before its voice does")
        if end > self._end:
            self._extend(end)
        self._cut(start)
        self._cut(end)
        for slot, part, time in list(self._parts(start, end)):
            piece = head if time == start else replace(head, home=None, lead="", sign="")
            piece.is_tied = time + part.ticks < end
            if time == start:
                part.marks += marks
            is_falling = len(part.heads) > 1 and part.heads[0].pitch > part.heads[-1].pitch
            below = sum((other.pitch < head.pitch) != is_falling for other in part.heads)
            part.heads.insert(below, piece)
            slot.is_rewritten = True

    def tidy(self) -> None:
        """Join the tied notes and the rests that an edit has left side by side."""
        last: tuple[Slot, Part] | None = None
        for slot in self.slots:
            for part in list(slot.parts):
                if last and _may_join(*last, slot, part):
                    last[1].ticks += part.ticks
                    tied = {head.pitch for head in part.heads if head.is_tied}
                    for head in last[1].heads:
                        head.is_tied = head.pitch in tied
                    slot.parts.remove(part)
                    slot.is_rewritten = last[0].is_rewritten = True
                else:
                    last = slot, part

    def _parts(self, start: Ticks, end: Ticks) -> Iterator[tuple[Slot, Part, Ticks]]:
        """Those that overlap a stretch of time, each with its start."""
        for index in range(max(0, bisect_right(self._starts, start) - 1), len(self.slots)):
            slot, time = self.slots[index], self._starts[index]
            if time >= end:
                return
            for part in slot.parts:
                if time < end and time + part.ticks > start:
                    yield slot, part, time
                time += part.ticks

    def _cut(self, at: Ticks) -> None:
        for slot, part, time in list(self._parts(at, at)):
            heads = [
                replace(head, home=None, lead="", sign="", is_changed=True) for head in part.heads
            ]
            second = Part(time + part.ticks - at, heads, is_fragment=True)
            slot.parts.insert(slot.parts.index(part) + 1, second)
            part.ticks, part.is_fragment, slot.is_rewritten = at - time, True, True
            for head in part.heads:
                head.is_tied = True

    def _extend(self, end: Ticks) -> None:
        """Add rests after the last slot: the rest of its bar, and then whole bars."""
        last = self.slots[-1]
        bar = bar_ticks(last.place)
        if bar and end - self._end > _MOST_NEW_BARS * bar:
            raise Refusal("that is too far beyond the end of the tune")
        if not (tail := self._tail):
            tail = self._tail = self._new_tail(last)
            start, stop = self.bar_around(last)
            room = (start - stop) % bar if bar else 0
            if room and tail.bar is last.bar:
                tail.parts.append(Part(room, [], is_fragment=True))
            self.slots.append(tail)
            self._starts.append(self._end)
            self._times[tail] = self._end
            self._end += sum(part.ticks for part in tail.parts)
        while self._end < end:
            opens_bar = bool(bar) and (bool(tail.parts) or tail.bar is last.bar)
            tail.parts.append(Part(bar or end - self._end, [], opens_bar=opens_bar))
            self._end += tail.parts[-1].ticks

    def _new_tail(self, last: Slot) -> Slot:
        """It goes in front of the last bar line, unless that closes a repeat."""
        text, line = self._tune.cursor.text, last.bar.line
        at, bar, reach = max(last.end, last.tie.end if last.tie else 0), last.bar, last.reach
        while text[at : at + 1] == ")":
            at += 1
        if line and ":" in text[line.start : line.end]:
            at, bar, reach = line.end, Bar(), reach + 1
        place = last.place._replace(tuplets=())
        tail = Slot(at, at, place, 0, [], bar, reach, last.strain, at, is_rewritten=True)
        tail.follows_closely, tail.parts = at == last.end, []
        return tail


def _may_join(first_slot: Slot, first: Part, slot: Slot, part: Part) -> bool:
    if not (first_slot.is_rewritten or slot.is_rewritten) or part.opens_bar or part.marks:
        return False
    if slot is not first_slot and not (slot.follows_closely and slot.tuplet is first_slot.tuplet):
        return False
    if not (first.heads or part.heads or first.is_fragment or part.is_fragment):
        return False
    if not all(head.is_tied for head in first.heads):
        return False
    if {head.pitch for head in first.heads} != {head.pitch for head in part.heads}:
        return False
    # Only a plain, dotted or double-dotted length can be printed as one note.
    above = Fraction((first.ticks + part.ticks) / slot.tuplet_ratio / slot.place.unit).numerator
    return above // (above & -above) in (1, 3, 7) if above else False
