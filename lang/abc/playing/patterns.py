"""Lays the patterns of `%%MIDI gchord` and `%%MIDI drum` over the bars."""

import re
from bisect import bisect_right, insort
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from operator import itemgetter
from typing import Any, NamedTuple

from mutui.lang.abc.tree import WHOLE, Bar, Setting, exact
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job

_STEPS_A_STROKE = 4
by_time = itemgetter(0)


class Stroke(NamedTuple):
    start: Ticks
    end: Ticks
    letter: str
    # How many strokes with this letter come before it in its pattern.
    place: int = 0


class Changes:
    """Settings through the time of playing."""

    def __init__(self, defaults: Mapping[str, object]) -> None:
        self._defaults = defaults
        self._changes: dict[str, list[tuple[Ticks, Setting]]] = {}

    def __copy__(self) -> "Changes":
        """A REPL's next line needs only the last change of each setting."""
        latest = Changes(self._defaults)
        latest._changes = {name: changes[-1:] for name, changes in self._changes.items()}
        return latest

    def set(self, time: Ticks, name: str, setting: Setting) -> None:
        insort(self._changes.setdefault(name, []), (time, setting), key=by_time)

    def of(self, name: str) -> list[tuple[Ticks, Setting]]:
        return self._changes.get(name, [])

    def setting(self, name: str, time: Ticks) -> Setting:
        changes = self.of(name)
        place = bisect_right(changes, time, key=by_time)
        return changes[place - 1][1] if place else Setting(self._defaults[name])

    def value(self, name: str, time: Ticks) -> Any:
        return self.setting(name, time).value


def strokes(
    bars: list[tuple[Ticks, Bar]],
    pattern_at: Callable[[Ticks, Bar], tuple[str, int]],
    job: Job,
    since: Ticks = 0,
) -> Iterator[Stroke]:
    """`pattern_at` gives a bar's pattern, and the number of bars that it is spread over.

    The first bar's pattern has been playing `since` that time, which in a REPL can be earlier.
    """
    current, bars_done = ("", 0), 0
    for start, bar in bars:
        full = (bar.metre and bar.metre.bar_ticks) or WHOLE
        if (wanted := pattern_at(start, bar)) != current:
            current, bars_done = wanted, 0
        if start == bars[0][0] > since:
            bars_done = -((since - start) // full)
        pattern, spread = current
        shares = [(item[0], int(item[1:] or 1)) for item in re.findall("[^0-9][0-9]*", pattern)]
        unit = exact(Fraction(full * spread, sum(share for _, share in shares) or 1))
        end = start + bar.length
        downbeat = end - full if bar.is_pickup else start
        bars_done -= bar.is_pickup
        job.spend(_STEPS_A_STROKE * max(1, len(shares)) * (bar.length // full + 1), bar.span)
        while downbeat < end:
            time = downbeat - bars_done % spread * full
            first, last = max(start, downbeat), min(end, downbeat + full)
            places = dict.fromkeys(pattern, 0)
            for letter, share in shares:
                if first <= time < last:
                    yield Stroke(time, min(end, time + share * unit), letter, places[letter])
                places[letter] += 1
                time += share * unit
            downbeat += full
            bars_done += 1
