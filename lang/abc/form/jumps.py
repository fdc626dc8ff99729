"""Da capo, dal segno, coda and fine."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from mutui.lang.abc.decorations import CLOSING_SIGNS, JUMP_SIGNS, JUMPS
from mutui.lang.abc.form.repeats import Strain
from mutui.lang.abc.tree import Bar, exact, in_time, marks_of
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span


class Sign(NamedTuple):
    """`time` is counted through the bars as they are written, so it fits every voice."""

    name: str
    time: Ticks
    span: Span


def signs_in(bars: list[Bar]) -> list[Sign]:
    signs = []
    for start, bar in in_time(bars):
        for time, event in (
            in_time(bar.layers[0], start) if any(map(marks_of, bar.layers[0])) else ()
        ):
            for kind, name, span in event.marks:
                if kind == "decoration" and name in JUMP_SIGNS:
                    at = time + event.length * (name in CLOSING_SIGNS)
                    # With no pickup to lead back to, what follows Fine in a last bar is its.
                    is_last_bar = (bar.is_doubled or bar.closes) and not bars[0].is_pickup
                    if name == "fine" and event.length and is_last_bar:
                        at = start + bar.length
                    signs.append(Sign(name, at, span))
    return signs


def has_jump(signs: list[Sign]) -> bool:
    return any(sign.name in JUMPS for sign in signs)


def warn_of_idle_signs(signs: list[Sign], job: Job) -> None:
    """Old books print the segno a second time for "go back", which is too unsure to follow."""
    segnos = [sign for sign in signs if sign.name == "segno"]
    if segnos and segnos[-1].time > segnos[0].time:
        job.warning(segnos[-1].span, "this second segno is not followed; write !D.S.! to go back")


class Jumps:
    """Each jump is taken once, and repeats are left out on the way through again."""

    def __init__(self, bars: list[Bar], strains: list[Strain], signs: list[Sign], job: Job) -> None:
        self._bars = bars
        self._strains = strains
        self._signs = signs
        self._job = job
        self._starts: list[Ticks] = [0, *accumulate(bar.length for bar in bars)]

    def follow(self, places: list[int]) -> list[Bar]:
        """The bars to play, given their places in order with only the repeats taken."""
        last_visits = {place: visit for visit, place in enumerate(places)}
        route: list[Bar] = []
        done = 0
        for jump in (sign for sign in self._signs if sign.name in JUMPS):
            visit = last_visits.get(self._bar_ending_at(jump.time), -1)
            if visit < done:
                continue
            self._job.spend(4 * (len(self._bars) + len(self._signs)), jump.span)
            route += [self._bars[place] for place in places[done : visit + 1]]
            done = visit + 1
            start, end = self._target(jump), self._starts[places[visit] + 1]
            coda = self._first(("coda",), end, self._starts[-1])
            leaving = self._first(("coda", "dacoda"), start, end, after_start=True)
            fine = self._first(("fine",), start, self._starts[-1], after_start=True)
            has_fine = fine is not None and fine <= end
            if jump.name.endswith("fine") and not has_fine:
                self._job.warning(jump.span, "no Fine comes before this, so all is played again")
            elif jump.name.endswith("coda") and coda is None:
                self._job.warning(jump.span, "no Coda comes after this, so all is played again")
            elif has_fine and jump.name.endswith("fine"):
                coda = None
            if coda is not None and leaving is not None and leaving < end:
                route += self._once_through(start, self._starts[self._bar_ending_at(leaving) + 1])
                first_bar = bisect_right(self._starts, coda) - 1
                while done < len(places) and places[done] < first_bar:
                    done += 1
            elif fine is not None and fine <= end:
                return route + self._once_through(start, fine)
            else:
                route += self._once_through(start, end)
        return route + [self._bars[place] for place in places[done:]]

    def _target(self, jump: Sign) -> Ticks:
        if jump.name.startswith("D.C."):
            return 0
        segnos = [s.time for s in self._signs if s.name == "segno" and s.time < jump.time]
        if not segnos:
            self._job.warning(jump.span, "no !segno! comes before this, so it goes to the start")
        # The sign is often printed again beside the words, in the same bar.
        bar_start = self._starts[self._bar_ending_at(jump.time)]
        return max([time for time in segnos if time < bar_start] or segnos or [0])

    def _first(
        self, names: tuple[str, ...], start: Ticks, end: Ticks, after_start: bool = False
    ) -> Ticks | None:
        times = (sign.time for sign in self._signs if sign.name in names)
        within = (time for time in times if start <= time <= end)
        return next((time for time in within if time > start or not after_start), None)

    def _bar_ending_at(self, time: Ticks) -> int:
        return bisect_left(self._starts, time) - 1

    def _once_through(self, start: Ticks, end: Ticks) -> list[Bar]:
        last = self._bar_ending_at(end)
        places: list[int] = []
        for strain in self._strains:
            stopped_in = [ending.bars for ending in strain.endings if last in ending.bars]
            places += [*strain.body, *(stopped_in or [strain.ending_for(strain.times)])[0]]
        return [
            _cut(self._bars[place], start - self._starts[place], end - self._starts[place])
            for place in places
            if self._starts[place] < end and self._starts[place + 1] > start
        ]


def _cut(bar: Bar, start: Ticks, end: Ticks) -> Bar:
    """What begins between two times in a bar."""
    if start <= 0 and end >= bar.length:
        return bar
    layers = [[one for at, one in in_time(layer) if start <= at < end] for layer in bar.layers]
    length = exact(min(end, bar.length) - max(start, 0))
    return replace(bar, layers=layers, length=length, is_pickup=start > 0)
