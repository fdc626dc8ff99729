"""From ticks to seconds, and to bars and beats."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

MICROSECONDS_A_MINUTE = 60_000_000


class Tempo(NamedTuple):
    """`microseconds` is the length of a quarter note, as a MIDI file holds it."""

    tick: int
    microseconds: int

    @property
    def bpm(self) -> float:
        return round(MICROSECONDS_A_MINUTE / self.microseconds, 2)


class Metre(NamedTuple):
    """A time signature. A new bar begins at its tick, whether or not the last one was full."""

    tick: int
    numerator: int
    denominator: int

    def __str__(self) -> str:
        return f"{self.numerator}/{self.denominator}"

    def beat_ticks(self, resolution: int) -> int:
        return max(1, 4 * resolution // self.denominator)

    def bar_ticks(self, resolution: int) -> int:
        return max(1, 4 * resolution * self.numerator // self.denominator)


class TempoMap:
    def __init__(self, tempos: Sequence[Tempo], resolution: int) -> None:
        self._tempos = tempos
        self._ticks = [tempo.tick for tempo in tempos]
        # Elapsed time is summed in whole ticks x microseconds, so it cannot drift.
        self._units_a_second = resolution * 1_000_000
        self._elapsed = [0]
        for tempo, following in pairwise(tempos):
            units = (following.tick - tempo.tick) * tempo.microseconds
            self._elapsed.append(self._elapsed[-1] + units)

    def tempo_at(self, tick: float) -> Tempo:
        return self._tempos[_last_not_after(self._ticks, tick)]

    def seconds_at(self, tick: float) -> float:
        index = _last_not_after(self._ticks, tick)
        start, microseconds = self._tempos[index]
        return (self._elapsed[index] + (tick - start) * microseconds) / self._units_a_second

    def tick_at(self, seconds: float) -> float:
        units = seconds * self._units_a_second
        index = _last_not_after(self._elapsed, units)
        start, microseconds = self._tempos[index]
        return start + (units - self._elapsed[index]) / microseconds


class Bars:
    """Bars and beats count from 1. The last metre goes on for ever."""

    def __init__(self, metres: Sequence[Metre], resolution: int) -> None:
        self._metres = metres
        self._resolution = resolution
        self._ticks = [metre.tick for metre in metres]
        self._first_bars = [1]
        for metre, following in pairwise(metres):
            bars = -((metre.tick - following.tick) // metre.bar_ticks(resolution))
            self._first_bars.append(self._first_bars[-1] + bars)

    def metre_at(self, tick: float) -> Metre:
        return self._metres[_last_not_after(self._ticks, tick)]

    def position(self, tick: float) -> tuple[int, int]:
        """The bar and the beat that a tick lies in."""
        index = _last_not_after(self._ticks, tick)
        metre = self._metres[index]
        bars, rest = divmod(int(tick) - metre.tick, metre.bar_ticks(self._resolution))
        beat = min(rest // metre.beat_ticks(self._resolution) + 1, metre.numerator)
        return self._first_bars[index] + bars, beat

    def bar_at(self, tick: float) -> int:
        return self.position(tick)[0]

    def start_of(self, bar: int) -> int:
        index = _last_not_after(self._first_bars, bar)
        metre = self._metres[index]
        return metre.tick + (bar - self._first_bars[index]) * metre.bar_ticks(self._resolution)

    def next_line(self, tick: int) -> int:
        """The first bar line at or after a tick."""
        return self.start_of(self.bar_at(tick - 1) + 1) if tick > 0 else 0

    def beats_from(self, tick: int) -> Iterator[tuple[int, int, int]]:
        """(tick, bar, beat) for each beat at or after a tick, without end."""
        bar = self.bar_at(tick)
        while True:
            start, end = self.start_of(bar), self.start_of(bar + 1)
            metre = self.metre_at(start)
            ticks = range(start, end, metre.beat_ticks(self._resolution))[: metre.numerator]
            yield from ((at, bar, beat) for beat, at in enumerate(ticks, 1) if at >= tick)
            bar += 1


def _last_not_after(values: Sequence[int], value: float) -> int:
    return max(0, bisect_right(values, value) - 1)


def format_time(seconds: float, tenths: bool = False) -> str:
    """`1:05`, or `1:05.3`."""
    minutes, rest = divmod(int(seconds * 10 + 1e-6) if tenths else round(seconds) * 10, 600)
    return f"{minutes}:{rest // 10:02}" + (f".{rest % 10}" if tenths else "")
