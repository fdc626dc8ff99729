"""Finds what repeat signs and numbered endings ask for, also where some are missing."""

from collections.abc import Iterator
from typing import NamedTuple

from mutui.lang.abc.tree import Bar
from mutui.lang.job import Job
from mutui.lang.source import NOWHERE, Span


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
            yield _with_endings(range(start, place), endings, bars, opening, job)
            start = place = endings[-1].bars.stop
            opening = None
            continue
        place += 1
        if bar.closes:
            times = 1 + max(bar.closes, opening.opens if opening else 0)
            yield Strain(range(start, place), times, (), bar.closing_span)
            start, opening = place, None
        elif bar.is_doubled and not opening and start:
            # A tune's first repeat goes back to its start, whatever double bars lie between.
            yield Strain(range(start, place))
            start = place
    if opening:
        job.warning(opening.opening_span, "this repeat is not closed; end it with :|")
    yield Strain(range(start, place))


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
    body: range, endings: list[Ending], bars: list[Bar], opening: Bar | None, job: Job
) -> Strain:
    highest = max(endings, key=_last_pass)
    times = _last_pass(highest)
    last_bar = bars[highest.bars[-1]]
    if highest.goes_back and len(endings) == 1:
        times += 1
    elif times == 2 and _asks_for_more(bars, endings):
        times += 1
        message = "this sends the second ending back for a third time through; write || to go on"
        job.warning(last_bar.closing_span, message)
    dots = max(last_bar.closes, opening.opens if opening else 0)
    times = max(times, 1 + dots if dots > 1 else 1)
    span = bars[highest.bars.start].opening_span
    return Strain(body, times, tuple(endings), span, has_opening=bool(opening))


def _asks_for_more(bars: list[Bar], endings: list[Ending]) -> bool:
    """Whether dots after a second ending mean "again".

    They do not if they only close the tune, are half of a `::`, or stand in for the first
    ending's missing dots or the next repeat's missing opening.
    """
    after = endings[-1].bars.stop
    if not all(ending.goes_back for ending in endings) or after == len(bars):
        return False
    if not bars[after].length or bars[after].opening_span == bars[after - 1].closing_span:
        return False
    for place in range(after, len(bars)):
        if bars[place].opens:
            return True
        if bars[place].closes:
            return False
    return True


def _last_pass(ending: Ending) -> int:
    return max(passes[-1] for passes in ending.passes)
