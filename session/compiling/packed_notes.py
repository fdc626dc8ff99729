"""Notes as a few arrays of numbers, which cross from one process to another in no time.

Unpickling a tuple of notes makes two objects for each, while the user's keys wait.
"""

from array import array
from collections.abc import Sequence
from operator import itemgetter
from typing import overload

from mutui.lang import Note, Span


class PackedNotes(Sequence[Note]):
    def __init__(self, notes: Sequence[Note]) -> None:
        spans = [note.span for note in notes]
        self._sources = list({span.source for span in spans})
        places = {source: place for place, source in enumerate(self._sources)}
        self._columns = [
            *(array("q", map(itemgetter(field), notes)) for field in (0, 1)),
            *(array("B", map(itemgetter(field), notes)) for field in (2, 3, 4)),
            array("I", [places[span.source] for span in spans]),
            *(array("I", map(itemgetter(field), spans)) for field in (1, 2)),
        ]

    def __len__(self) -> int:
        return len(self._columns[0])

    @overload
    def __getitem__(self, index: int) -> Note: ...

    @overload
    def __getitem__(self, index: slice) -> list[Note]: ...

    def __getitem__(self, index: int | slice) -> Note | list[Note]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        start, length, pitch, velocity, channel, source, first, end = [
            column[index] for column in self._columns
        ]
        return Note(
            start, length, pitch, velocity, channel, Span(self._sources[source], first, end)
        )
