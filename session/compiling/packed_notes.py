"""Notes as a few arrays of numbers, which cross from one process to another in no time.

Unpickling a tuple of notes makes two objects for each, while the user's keys wait.
"""

import struct
from array import array
from collections.abc import Iterator, Sequence
from operator import add, itemgetter, sub
from typing import overload

from mutui.lang import Note, Span

# More than the length of any source.
_SOURCE_ROOM = 1 << 32


class PackedSpans:
    """Spans as two arrays of numbers.

    To tell the files apart, `origins[source]` is added to each offset, as if all the files were
    joined into one long text.
    """

    def __init__(self, spans: Sequence[Span]) -> None:
        sources, starts, ends = (list(map(itemgetter(field), spans)) for field in range(3))
        self._sources = list(dict.fromkeys(sources))
        self.origins = {source: place * _SOURCE_ROOM for place, source in enumerate(self._sources)}
        if len(self._sources) > 1:
            origins = list(map(self.origins.__getitem__, sources))
            starts, ends = list(map(add, origins, starts)), list(map(add, origins, ends))
        self.starts, self.ends = packed(starts), packed(ends)

    def __getitem__(self, index: int) -> Span:
        place, start = divmod(self.starts[index], _SOURCE_ROOM)
        return Span(self._sources[place], start, self.ends[index] % _SOURCE_ROOM)


class PackedNotes(Sequence[Note]):
    def __init__(self, notes: Sequence[Note]) -> None:
        starts, lengths, *small, spans = (list(map(itemgetter(field), notes)) for field in range(6))
        self.starts, self.ends = packed(starts), packed(list(map(add, starts, lengths)))
        self.pitches, self.velocities, self.channels = map(bytes, small)
        self.spans = PackedSpans(spans)

    @classmethod
    def of(cls, notes: Sequence[Note]) -> "PackedNotes":
        return notes if isinstance(notes, cls) else cls(notes)

    def sounds(self) -> Iterator[tuple[int, int, int, int, int]]:
        """Each note without its span, which is far quicker than to unpack it."""
        lengths = map(sub, self.ends, self.starts)
        return zip(self.starts, lengths, self.pitches, self.velocities, self.channels, strict=True)

    def __len__(self) -> int:
        return len(self.starts)

    @overload
    def __getitem__(self, index: int) -> Note: ...

    @overload
    def __getitem__(self, index: slice) -> list[Note]: ...

    def __getitem__(self, index: int | slice) -> Note | list[Note]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        start = self.starts[index]
        sound = self.pitches[index], self.velocities[index], self.channels[index]
        return Note(start, self.ends[index] - start, *sound, self.spans[index])


def packed(numbers: Sequence[int]) -> "array[int]":
    """With four bytes for each number if they all fit. `struct` fills it faster than `array`."""
    try:
        return array("i", struct.pack(f"{len(numbers)}i", *numbers))
    except struct.error:
        return array("q", numbers)
