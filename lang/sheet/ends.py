"""Where a note that was let go a little early or late would end on the page."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence

from mutui.lang.sheet.time import BEAT, Measure, measure_at

# A note this near in pitch is probably the next in the same line.
_NEIGHBOURING = 9


class Onsets:
    """When the notes of one part begin."""

    def __init__(self, notes: Iterable[tuple[int, int]], measures: Sequence[Measure]) -> None:
        """`notes` are starts and pitches."""
        self.pitches: dict[int, set[int]] = {}
        for start, pitch in notes:
            self.pitches.setdefault(start, set()).add(pitch)
        self._times = sorted(self.pitches)
        self._measures = measures

    def after(self, time: int) -> int | None:
        place = bisect_right(self._times, time)
        return self._times[place] if place < len(self._times) else None

    def next_pulse(self, time: int) -> int:
        origin, pulse = self._pulse_at(time)
        return time + pulse - (time - origin) % pulse

    def sensible_end(self, start: int, end: int, pitch: int, grid: int = 0) -> int:
        """The best of the onsets and beats around `end`. With a `grid`, only its lines count."""
        length = max(1, end - start)
        origin, pulse = self._pulse_at(end)
        half = BEAT // 2
        if grid:
            steps = [step for step in (pulse, half) if not step % grid] + [grid]
        elif start % (BEAT // 8) and not start % (BEAT // 6):
            steps = [pulse, BEAT // 3]
        else:
            steps = [pulse, half, *([BEAT // 4] if 5 * length < 2 * BEAT else [])]
        place = bisect_left(self._times, end)
        choices = self._times[max(0, place - 2) : place + 2]
        for step in steps:
            below = end - (end - origin) % step
            choices += (below, below + step)

        def cost(time: int) -> float:
            # Players let go early much more often than late.
            distance = (time - end if time >= end else 2.5 * (end - time)) / min(length, 2 * BEAT)
            weakness = 0.16 if (time - origin) % half else 0.08 if (time - origin) % pulse else 0
            if not (following := self.pitches.get(time)):
                return distance + weakness * (2 if length > BEAT else 1) + 0.25
            is_continued = any(abs(other - pitch) <= _NEIGHBOURING for other in following)
            return distance + (weakness / 2 if is_continued else weakness + 0.12)

        return min((time for time in choices if time > start), key=cost)

    def _pulse_at(self, time: int) -> tuple[int, int]:
        measure = self._measures[measure_at(self._measures, time)]
        return measure.start - measure.missing, measure.pulse
