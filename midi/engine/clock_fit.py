"""Finding another machine's true beat among clocks that arrive a little early or late."""

from collections import deque
from typing import NamedTuple

from mutui.midi.messages import CLOCKS_A_BEAT

# The seconds between two clocks, at 1,000 and at 10 beats a minute.
_SHORTEST, _LONGEST = 60 / (1000 * CLOCKS_A_BEAT), 60 / (10 * CLOCKS_A_BEAT)
_MOST_CLOCKS = 8 * CLOCKS_A_BEAT
# How many clocks ago a change of tempo is looked for.
_AGES = (4, 6, 9, 13, 18, 24, 32, 42, 56, 76, 104, 140)
# How much better than one line two must fit, in units of the jitter's variance.
_EVIDENCE = 24
_LEAST_JITTER = 0.0001
_STRAYS_IN_A_CHANGE = 3
# A little over 1,024 frames.
_COARSEST_GRAIN = 0.025
# The sums grow with every clock, and lose precision unless they are begun again now and then.
_CLOCKS_BETWEEN_RESTARTS = 2000


class _Sums(NamedTuple):
    """Running totals over clock numbers `x` and times `y`. Two of them give any stretch's line."""

    n: float = 0
    x: float = 0
    y: float = 0
    xx: float = 0
    xy: float = 0
    yy: float = 0


class _Grain:
    """Finds the length of the cycles in which a driver such as JACK hands clocks over.

    Their gaps are then even for a while, until one is a whole cycle longer or shorter.
    """

    def __init__(self) -> None:
        self.seconds = 0.0
        self._times: deque[float] = deque(maxlen=3)
        # For each of the latest gaps, how it differs from the one before.
        self._changes: deque[float] = deque(maxlen=4 * CLOCKS_A_BEAT)

    def add(self, time: float) -> None:
        self._times.append(time)
        if len(self._times) < 3:
            return
        first, second, third = self._times
        self._changes.append(change := abs(third - 2 * second + first))
        if len(self._changes) < CLOCKS_A_BEAT or not 1.5 * self.seconds < change < _COARSEST_GRAIN:
            return
        # Plain jitter leaves few gaps so even. A master that stalls does not do so thrice in a
        # bar by the same amount. Each odd gap differs from both of its neighbours.
        is_even = sum(one < change / 16 for one in self._changes) > len(self._changes) / 4
        if is_even and sum(abs(one - change) < change / 5 for one in self._changes) >= 6:
            self.seconds = change


class ClockFit:
    """A straight line through the times of the clocks since the tempo last changed.

    The longer the tempo holds, the less one clock's jitter moves the line. Every clock is
    counted, so the line cannot drift from the master.
    """

    def __init__(self, period: float) -> None:
        # The latest clock's number, the time at which it should have come, and the time between.
        self.count = 0
        self.time = 0.0
        self.period = period
        self._variance = 0.001**2
        self._samples = 1
        self._grain = _Grain()
        self._clocks: deque[tuple[int, float]] = deque(maxlen=_MOST_CLOCKS)
        self._sums = deque([_Sums()], maxlen=_MOST_CLOCKS + 1)
        self._origin = 0, 0.0
        # The latest clocks, while they are far from the line: number, time, and how late.
        self._strays: list[tuple[int, float, float]] = []

    @property
    def is_locked(self) -> bool:
        return len(self._clocks) >= CLOCKS_A_BEAT

    def add(self, time: float, may_jump: bool = False) -> None:
        """`may_jump` says that the master may have begun its beat anew, as many do at Start."""
        self._grain.add(time)
        self.count += 1
        self.time += self.period
        late = time - self.time
        is_stray = abs(late) > self._tolerance()
        if not self._clocks or (is_stray and may_jump):
            self._begin([(self.count, time)])
        elif is_stray and len(self._clocks) > 1:
            self._strays.append((self.count, time, late))
            self._judge_strays()
        else:
            self._strays.clear()
            self._keep(self.count, time)
            self._measure_jitter()
            self._drop_older_tempo()
        self._fit()

    def forget(self) -> None:
        """The clocks have stopped. The tempo is kept, as the best guess for when they return."""
        self._begin([])
        self._grain = _Grain()

    @property
    def _noise(self) -> float:
        """As a variance. A grain's errors come in long runs, so they count for more."""
        return max(self._variance, self._grain.seconds**2 / 4)

    def _tolerance(self) -> float:
        spread: float = (self._noise * (1 + 8 / max(1, len(self._clocks)))) ** 0.5
        return 4 * spread

    def _judge_strays(self) -> None:
        """One or two were only held up on their way. More mean a new tempo, or a later beat.

        They never mean that clocks were lost. A master that stalls for one clock looks the same.
        """
        strays = self._strays[-_STRAYS_IN_A_CHANGE:]
        lates = [late for _, _, late in strays]
        is_catching_up = len(lates) > 1 and 0 < lates[-1] < max(lates) - self.period / 2
        if len(strays) < _STRAYS_IN_A_CHANGE or is_catching_up:
            return
        is_even = max(lates) - min(lates) < min(self._tolerance(), self.period / 5)
        if is_even and min(map(abs, lates)) > self.period / 3:
            shift = sum(lates) / len(lates)
            earlier = [(count, time + shift) for count, time in self._clocks]
            self._begin([*earlier, *((count, time) for count, time, _ in strays)][-_MOST_CLOCKS:])
        else:
            self._begin([(count, time) for count, time, _ in strays])
            # If it was only more jitter than expected, the next such clocks will be let through.
            self._measure_jitter()

    def _measure_jitter(self) -> None:
        """From how much one gap differs from the next, which the tempo hardly affects."""
        clocks = self._clocks
        if len(clocks) >= 3 and clocks[-1][0] - clocks[-3][0] == 2:
            variance = (clocks[-1][1] - 2 * clocks[-2][1] + clocks[-3][1]) ** 2 / 6
            self._samples = min(self._samples + 1, _MOST_CLOCKS // 2)
            self._variance += (variance - self._variance) / self._samples
            self._variance = max(self._variance, _LEAST_JITTER**2)

    def _drop_older_tempo(self) -> None:
        sums = self._sums
        first, last = sums[0], sums[-1]
        misfits = [
            (_line(first, sums[-1 - age])[2] + _line(sums[-1 - age], last)[2], age)
            for age in _AGES
            if age + 2 <= len(self._clocks)
        ]
        if misfits and _line(first, last)[2] - min(misfits)[0] > _EVIDENCE * self._noise:
            self._begin(list(self._clocks)[-min(misfits)[1] :])
        elif last.n > _CLOCKS_BETWEEN_RESTARTS:
            self._begin(list(self._clocks))

    def _begin(self, clocks: list[tuple[int, float]]) -> None:
        self._strays.clear()
        self._clocks.clear()
        self._sums.clear()
        self._sums.append(_Sums())
        self._origin = clocks[0] if clocks else self._origin
        for clock in clocks:
            self._keep(*clock)

    def _keep(self, count: int, time: float) -> None:
        self._clocks.append((count, time))
        x, y, to = count - self._origin[0], time - self._origin[1], self._sums[-1]
        self._sums.append(
            _Sums(to.n + 1, to.x + x, to.y + y, to.xx + x * x, to.xy + x * y, to.yy + y * y)
        )

    def _fit(self) -> None:
        if len(self._clocks) == 1:
            self.time = self._clocks[0][1]
            return
        start, period, _ = _line(self._sums[0], self._sums[-1])
        self.time = self._origin[1] + start + period * (self.count - self._origin[0])
        self.period = max(_SHORTEST, min(_LONGEST, period))


def _line(before: _Sums, after: _Sums) -> tuple[float, float, float]:
    """The least-squares line's start and slope, and the sum of the squares that it misses by."""
    n, x, y = after.n - before.n, after.x - before.x, after.y - before.y
    xx = after.xx - before.xx - x * x / n
    xy = after.xy - before.xy - x * y / n
    slope = xy / xx
    return (y - slope * x) / n, slope, after.yy - before.yy - y * y / n - slope * xy
