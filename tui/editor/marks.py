"""Ranges of text that are drawn in a style of their own."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from enum import IntFlag
from itertools import accumulate

from mutui.session.editing.revisions import Revisions


class Mark(IntFlag):
    """Where marks overlap, the later one is drawn over the earlier."""

    CURSOR_LINE = 1
    CONTROL = 2
    BRACKET = 4
    MATCH = 8
    WARNING = 16
    ERROR = 32
    SOUNDING = 64
    SELECTION = 128
    CHANGED = 256
    CURSOR = 512


class Ranges:
    """Ranges of one revision's text, found by today's offsets."""

    def __init__(
        self, revisions: Revisions, ranges: Iterable[tuple[int, int]], revision: int | None
    ) -> None:
        self._revisions = revisions
        self._revision = revisions.current if revision is None else revision
        # An empty range marks the character or the line end after it.
        self._ranges = sorted({(start, max(end, start + 1)) for start, end in ranges})
        self._furthest_ends = list(accumulate((end for _, end in self._ranges), max))

    def __bool__(self) -> bool:
        return bool(self._ranges)

    def within(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """The parts of the ranges that now lie in `start:end`."""
        drift = self._revisions.since(self._revision)
        first = bisect_right(self._furthest_ends, drift.offset_then(start))
        last = bisect_left(self._ranges, (drift.offset_then(end),))
        for place in range(first, last):
            now = drift.span_now(*self._ranges[place])
            if now and now[0] < end and now[1] > start:
                yield max(now[0], start), min(now[1], end)
