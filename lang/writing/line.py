"""A stretch of one voice as notes in time, from which notes are taken and into which they are put.

Times are in quarter notes, as the text counts them, from the start of the stretch.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from fractions import Fraction
from itertools import accumulate

from mutui.lang.writing.printer import Head
from mutui.lang.writing.song import Song


class Joint(IntEnum):
    """What stands between a slot and the one before it."""

    # Nothing that matters to a rest, so two rests may become one.
    CLOSE = 0
    # Something that the writer set them apart with, such as a line's end or a slur.
    LOOSE = 1
    # Something that must keep its time, such as a bar line or a tempo. Notes are tied across it.
    PINNED = 2
    # The slot's own text holds such a thing, so the slot must go on starting when it does.
    FIXED = 3


@dataclass(eq=False, slots=True)
class Slot:
    """The text of one note, chord or rest."""

    start: int
    end: int
    beats: Fraction
    heads: list[Head]
    # Where its length is written, or could be. None if it has no place for one.
    length: tuple[int, int] | None = None
    joint: Joint = Joint.CLOSE
    # Where the tie after it is written.
    tie: tuple[int, int] | None = None


@dataclass(eq=False, slots=True)
class Held:
    """A note with its ties joined up."""

    start: Fraction
    end: Fraction
    head: Head
    # The slots in which it is written, or was before the edit, each with its head there.
    pieces: dict[Slot, Head] = field(default_factory=dict)
    # The place in the score of the first time that it is played, if it is played.
    index: int | None = None
    # Whether a tie leads from it out of the line.
    is_tied_on: bool = False
    # The edit has put it here, and did so only to make room if it `gives_way`.
    is_new: bool = False
    gives_way: bool = False

    @property
    def fills_its_slots(self) -> bool:
        """Not so with a length of its own, such as NAMIDI's `GT=100`."""
        return all(head.beats in (None, slot.beats) for slot, head in self.pieces.items())


class Line:
    """Slots that always play one after another: no repeat sign or call comes between them."""

    def __init__(self, slots: Sequence[Slot], song: Song) -> None:
        self.slots = slots
        *self.starts, self.end = accumulate((slot.beats for slot in slots), initial=Fraction(0))
        # For each slot, the notes that sound during it.
        self.sounding: list[list[Held]] = [[] for _ in slots]
        # The slots that the edit has touched, and the times at which the notes that it took began
        # or ended.
        self.touched: set[int] = set()
        self.freed: set[Fraction] = set()
        self._by_offset: dict[int, Held] = {}
        for place, slot in enumerate(slots):
            for head in slot.heads:
                self._read(place, head, song)

    def note_at(self, offset: int) -> Held | None:
        """The note whose name, or that of a note tied on to it, is written at the offset."""
        return self._by_offset.get(offset)

    def time_at(self, offset: int) -> Fraction:
        """When the note, or else the slot, that is written at the offset begins."""
        if note := self.note_at(offset):
            return note.start
        return self.starts[
            max(0, bisect_right(self.slots, offset, key=lambda slot: slot.start) - 1)
        ]

    def places(self, start: Fraction, end: Fraction) -> range:
        """Those of the slots in a stretch of time. The last slot stands for all time after it."""
        first = max(0, bisect_right(self.starts, start) - 1)
        return range(first, max(first + 1, bisect_left(self.starts, end)))

    def between(self, start: Fraction, end: Fraction) -> list[Held]:
        notes = dict.fromkeys(note for at in self.places(start, end) for note in self.sounding[at])
        return [note for note in notes if note.start < end and start < note.end]

    def take(self, note: Held) -> None:
        for place in self.places(note.start, note.end):
            if note in self.sounding[place]:
                self.sounding[place].remove(note)
                self.touched.add(place)
                if self.slots[place] in note.pieces:
                    self.freed.add(max(note.start, self.starts[place]))
        if note.fills_its_slots or any(head.delay for slot in note.pieces for head in slot.heads):
            self.freed.add(note.end)

    def put(self, note: Held) -> None:
        for place in self.places(note.start, note.end):
            self.sounding[place].append(note)
            self.touched.add(place)

    def _read(self, place: int, head: Head, song: Song) -> None:
        slot, start = self.slots[place], self.starts[place]
        assert head.offset is not None
        start = start + head.delay if head.delay else start
        end = start + (head.beats or slot.beats)
        note = self._by_offset.get(head.offset)
        if note and note.is_tied_on and slot not in note.pieces:
            note.end, head.pitch, head.spelling = end, note.head.pitch, note.head.spelling
        else:
            note = self._by_offset[head.offset] = Held(start, end, head)
            note.index = song.first_plays.get(head.offset)
            if note.index is not None:
                written = song.written.notes[note.index]
                head.pitch, head.spelling = song.target_pitch(note.index), written.spelling
                self._by_offset.update((tie.start, note) for tie in written.ties)
        note.pieces[slot], note.is_tied_on = head, head.is_tied
        is_longer = head.beats and head.beats is not slot.beats and head.beats > slot.beats
        for at in self.places(start, end) if is_longer else (place,):
            self.sounding[at].append(note)
