"""Swing: of each pair of eighths or sixteenths, the first is longer and the second comes late."""

from typing import NamedTuple

from mutui.midi.engine.timeline import PULSES, Timeline


class Swing(NamedTuple):
    # The first note's share of the pair: 1/2 is straight, and 2/3 a triplet's feel.
    share: float = 0.5
    # 8 for eighths, 16 for sixteenths.
    note: int = 8

    @property
    def is_straight(self) -> bool:
        return self.share == 0.5


class Swung:
    """Where a timeline's positions are heard. `into_bar` is how far into a bar it begins."""

    def __init__(self, timeline: Timeline, swing: Swing, into_bar: int = 0) -> None:
        self._timeline = timeline
        self._into_bar = into_bar
        self._half = 4 * PULSES // swing.note
        self._delay = round((2 * swing.share - 1) * self._half)
        # The pair that was last asked about.
        self._start = self._end = 0
        self._swings = False

    def heard(self, position: int) -> int:
        if not self._start <= position < self._end:
            self._find_pair(position)
        if not self._swings:
            return position
        from_edge = min(position - self._start, self._end - position)
        return position + from_edge * self._delay // self._half

    def _find_pair(self, position: int) -> None:
        timeline, pair = self._timeline, 2 * self._half
        bar, metre = timeline.bars.bar_at(position), timeline.bars.metre_at(position)
        line, next_line = timeline.bars.start_of(bar), timeline.bars.start_of(bar + 1)
        # A pickup is the end of a bar, not its beginning.
        is_pickup = bar == 1 and next_line < metre.bar_ticks(PULSES)
        start = position - (position + self._into_bar - (next_line if is_pickup else line)) % pair
        end = start + pair
        # A jig's eighths come in threes, and a triplet stays even.
        in_threes = metre.numerator % 3 == 0 and metre.beat_ticks(PULSES) <= self._half
        has_triplet = any(timeline.strikes_at(start + third * pair // 3) for third in (1, 2))
        last = timeline.length if self._into_bar else min(next_line, timeline.length)
        self._swings = end <= last and not (in_threes or has_triplet)
        self._start, self._end = start, end if self._swings else min(end, next_line)
