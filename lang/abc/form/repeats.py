"""Finds what repeat signs and numbered endings ask for, also where some are missing."""

from collections.abc import Iterator
from typing import NamedTuple

from mutui.lang.abc.tree import Bar
from mutui.lang.reading.job import Job
from mutui.lang.score.source import NOWHERE, Span


class Ending(NamedTuple):
    passes: tuple[range, ...]
    bars: range
    goes_back: bool


class Strain(NamedTuple):
    """Bars, by their places in a voice, that are played so many times over."""

    body: range
    times: int = 1
    endings: tuple[Ending, ...] = ()
    span: Span = NOWHERE
    has_opening: bool = False

    def ending_for(self, time: int) -> range:
        for ending in self.endings:
            if any(time in passes for passes in ending.passes):
                return ending.bars
        return range(0)

    def varies_with_part(self, playings: int) -> bool:
        """Whether the endings count the playings of a part, as with `P:A4`, and not repeats."""
        if playings < 2 or not self.endings:
            return False
        if not any(ending.goes_back for ending in self.endings):
            return True
        return 2 < self.times == playings and not self.has_opening


def drop_stray_endings(bars: list[Bar], playings: int, job: Job) -> None:
    """A number after a bar line is no ending unless the times before it have theirs."""
    highest = 0
    for place, bar in enumerate(bars):
        if bar.opens:
            highest = 0
        if not bar.ending:
            continue
        first = min(passes.start for passes in bar.ending)
        before = bars[place - 1] if place else Bar()
        if first == 1:
            highest = 0
        elif before.closes and highest and first > highest + 2:
            job.warning(bar.opening_span, f"ending {first} is taken for ending {highest + 1}")
            bar.ending = (range(highest + 1, highest + 2),)
        elif not first or not (first <= playings or _is_due(bars, place, first, highest)):
            message = f"no ending {first - 1} leads to this {first}, so the number is skipped"
            job.warning(bar.opening_span, message if first else "there is no ending 0")
            bar.ending = ()
        highest = max([highest, *(passes[-1] for passes in bar.ending)])
        if bar.ending and not _is_next_ending(bars, place, _ending_stop(bars, place)):
            highest = 0


def _is_due(bars: list[Bar], place: int, first: int, highest: int) -> bool:
    before = bars[place - 1] if place else Bar()
    if before.closes:
        return first <= highest + 2
    if first > highest + 1:
        return False
    return first == 2 or before.is_doubled or bool(bars[_ending_stop(bars, place) - 1].closes)


def strains(bars: list[Bar], job: Job) -> Iterator[Strain]:
    start = place = 0
    opening: Bar | None = None
    while place < len(bars):
        bar = bars[place]
        if bar.opens:
            if opening:
                job.warning(opening.opening_span, "this repeat is not closed; end it with :|")
            yield Strain(range(start, place), 2 if opening else 1, (), bar.opening_span)
            start, opening = place, bar
        if bar.ending:
            endings = _endings(bars, place)
            yield _with_endings(range(start, place), endings, bars, opening)
            start = place = endings[-1].bars.stop
            opening = None
            continue
        place += 1
        if bar.closes:
            times = 1 + max(bar.closes, opening.opens if opening else 0)
            yield Strain(range(start, place), times, (), bar.closing_span)
            start, opening = place, None
        elif bar.is_doubled and not opening and _begins_repeat(bars, start, place):
            yield Strain(range(start, place))
            start = place
    if opening:
        job.warning(opening.opening_span, "this repeat is not closed; end it with :|")
    yield Strain(range(start, place))


def _begins_repeat(bars: list[Bar], start: int, place: int) -> bool:
    """Whether a repeat with no opening goes back to the double bar before `place`."""
    if place < len(bars) and bars[place].ending:
        return False
    if start or place > 1 or not bars[0].is_pickup:
        # A tune's first repeat goes back to its start, whatever double bars lie between.
        return bool(start)
    # But it leaves out a pickup that its last bar has no room for.
    last = next((bar for bar in bars if bar.closes), None)
    return bool(last and last.metre and last.length == last.metre.bar_ticks)


def _endings(bars: list[Bar], start: int) -> list[Ending]:
    """The ending that begins at a bar, and those that follow it."""
    endings: list[Ending] = []
    while True:
        stop = _ending_stop(bars, start)
        goes_back = bool(bars[stop - 1].closes)
        is_last = not _is_next_ending(bars, start, stop)
        if is_last and endings and (goes_back or (stop < len(bars) and bars[stop].ending)):
            # With no double bar after it, a last ending runs on into the next strain.
            usual = len(endings[0].bars)
            if stop - start > usual + bool(goes_back):
                stop, goes_back = start + usual, False
        endings.append(Ending(bars[start].ending, range(start, stop), goes_back))
        if is_last:
            return endings
        start = stop


def _ending_stop(bars: list[Bar], start: int) -> int:
    """A double bar ends an ending, unless the next ending shows that it lies within this one."""
    stop, doubled = start + 1, 0
    while stop < len(bars) and not (bars[stop - 1].closes or bars[stop].opens or bars[stop].ending):
        if bars[stop - 1].is_doubled:
            doubled = doubled or stop
        stop += 1
    return stop if not doubled or _is_next_ending(bars, start, stop) else doubled


def _is_next_ending(bars: list[Bar], start: int, place: int) -> bool:
    following = bars[place].ending if place < len(bars) else ()
    return bool(following) and following[0].start > bars[start].ending[0].start


def _with_endings(
    body: range, endings: list[Ending], bars: list[Bar], opening: Bar | None
) -> Strain:
    highest = max(endings, key=_last_pass)
    times = _last_pass(highest)
    last_bar = bars[highest.bars[-1]]
    if highest.goes_back and len(endings) == 1:
        times += 1
    dots = max(last_bar.closes, opening.opens if opening else 0)
    times = max(times, 1 + dots if dots > 1 else 1)
    span = bars[highest.bars.start].opening_span
    return Strain(body, times, tuple(endings), span, has_opening=bool(opening))


def _last_pass(ending: Ending) -> int:
    return max(passes[-1] for passes in ending.passes)
