"""Following places in a text through its edits, since a compile's spans are of an older text."""

import sys
from bisect import bisect_left, bisect_right
from operator import itemgetter
from typing import NamedTuple

_REVISIONS_FOLLOWED = 16


class _Run(NamedTuple):
    """Characters that no edit has touched: where they began then and begin now."""

    then: int
    now: int
    length: int


_THEN, _NOW = 0, 1


class Drift:
    """How one revision's offsets relate to today's."""

    def __init__(self) -> None:
        self.edits_applied = 0
        # The last run has no end, so there is a run at or after every offset.
        self._runs = [_Run(0, 0, sys.maxsize)]

    def apply(self, start: int, removed: int, inserted: int) -> None:
        runs = []
        end = start + removed
        for then, now, length in self._runs:
            if now < start:
                runs.append(_Run(then, now, min(length, start - now)))
            if now + length > end:
                cut = max(0, end - now)
                runs.append(_Run(then + cut, now + cut + inserted - removed, length - cut))
        self._runs = runs
        self.edits_applied += 1

    def offset_now(self, offset: int) -> int:
        """The place of the character that was at `offset`, or of the next one that is left."""
        return self._start(offset, _THEN, _NOW)

    def offset_then(self, offset: int) -> int:
        """The old place of an offset. New text stands where it was put in."""
        return self._start(offset, _NOW, _THEN)

    def span_now(self, start: int, end: int) -> tuple[int, int] | None:
        """What is left of a span, with whatever was typed inside it; None if nothing is."""
        first = self.offset_now(start)
        if start == end:
            return first, first
        place = bisect_left(self._runs, end, key=itemgetter(_THEN)) - 1
        run = self._runs[place]
        last = run.now + min(end - run.then, run.length)
        return (first, last) if place >= 0 and first < last else None

    def _start(self, offset: int, source: int, target: int) -> int:
        place = bisect_right(self._runs, offset, key=itemgetter(source)) - 1
        run = self._runs[place]
        if place >= 0 and offset < run[source] + run.length:
            return run[target] + offset - run[source]
        return self._runs[place + 1][target]


class Revisions:
    def __init__(self) -> None:
        self._edits: list[tuple[int, int, int]] = []
        self._drifts: dict[int, Drift] = {}

    @property
    def current(self) -> int:
        return len(self._edits)

    def record(self, start: int, removed: int, inserted: int) -> None:
        self._edits.append((start, removed, inserted))

    def since(self, revision: int | None) -> Drift:
        """None is the current revision. Only edits made since the last call are worked through."""
        revision = self.current if revision is None else revision
        drift = self._drifts[revision] = self._drifts.pop(revision, Drift())
        if len(self._drifts) > _REVISIONS_FOLLOWED:
            del self._drifts[next(iter(self._drifts))]
        for edit in self._edits[revision + drift.edits_applied :]:
            drift.apply(*edit)
        return drift


def differing_part(old: str, new: str) -> tuple[int, int, str]:
    """The one smallest replacement (start, end, text) that turns `old` into `new`."""
    head = _common_length(old, new)
    tail = _common_length(old[head:][::-1], new[head:][::-1])
    return head, len(old) - tail, new[head : len(new) - tail]


def _common_length(one: str, other: str) -> int:
    # Comparing halves at C speed beats a loop over megabytes of characters.
    low, high = 0, min(len(one), len(other))
    while low < high:
        middle = (low + high + 1) // 2
        if one[low:middle] == other[low:middle]:
            low = middle
        else:
            high = middle - 1
    return low
