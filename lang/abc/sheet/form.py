"""The bars that all voices of an ABC section share, with their repeats, endings and jumps."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import cast

from mutui.lang.abc import tree
from mutui.lang.abc.decorations import JUMPS
from mutui.lang.abc.form.jumps import Sign, signs_in
from mutui.lang.abc.form.repeats import Strain, drop_stray_endings, strains
from mutui.lang.abc.form.shared_form import form_of
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job
from mutui.lang.sheet.model import Bar, Jump
from mutui.lang.sheet.time import SPARE_BARS

_MOST_PASSES = 100


class Unwritable(Exception):
    """One page cannot show the tune as it is written. The message says what is then lost."""


def starts_of(bars: Sequence[tree.Bar]) -> list[Ticks]:
    """With the end of the last."""
    return list(accumulate((bar.length for bar in bars), initial=0))


class Form:
    def __init__(
        self, staves: Sequence[list[tree.Bar]], playings: int, takes_jumps: bool, job: Job
    ) -> None:
        for bars in staves:
            drop_stray_endings(bars, playings, job)
        leader = max(staves, key=lambda bars: (len(form_of(bars)), starts_of(bars)[-1], len(bars)))
        self._starts = starts_of(leader)
        longest = max(staves, key=lambda bars: starts_of(bars)[-1])
        if not all(_goes_with(bars, leader) for bars in staves):
            raise Unwritable("the written repeats, which differ between the voices")
        signs = [sign for bars in staves for sign in signs_in(bars)]
        metres = dict(_bar_lines(leader))
        metres |= {at: metre for at, metre in _bar_lines(longest) if at >= self._starts[-1]}
        end = starts_of(longest)[-1]
        # A sign within a bar divides it.
        cuts = {sign.time for sign in signs if sign.name in ("fine", "segno")}
        self.lines = sorted({*metres, *cuts, end})
        self.bars: list[Bar] = []
        metre = None
        for start, stop in pairwise(self.lines):
            metre = metres.get(start, metre)
            beats = Fraction(stop - start, tree.QUARTER)
            self.bars.append(Bar(beats, metre[:2] if metre else (0, 4)))
        for bar, stop in zip(leader, self._starts[1:], strict=True):
            if bar.is_doubled and stop:
                self.bars[self.ending_at(stop)].is_doubled = True
        for strain in strains(leader, job):
            if strain.varies_with_part(playings) or strain.times > _MOST_PASSES:
                raise Unwritable("the written endings, which count the playings of a part")
            self._repeat(strain)
        self._jump(sorted(signs, key=lambda sign: sign.time))
        if not takes_jumps:
            for one in self.bars:
                one.idle_jumps, one.jumps = one.jumps, ()

    def place_of(self, time: Ticks) -> int:
        return min(bisect_right(self.lines, time), len(self.bars)) - 1

    def ending_at(self, time: Ticks) -> int:
        return max(0, bisect_left(self.lines, time) - 1)

    def _between(self, places: range) -> list[Bar]:
        start, stop = (
            bisect_left(self.lines, self._starts[at]) for at in (places.start, places.stop)
        )
        return self.bars[start:stop]

    def _repeat(self, strain: Strain) -> None:
        body = self._between(strain.body)
        endings = [(ending, self._between(ending.bars)) for ending in strain.endings]
        whole = body + [bar for _, bars in endings for bar in bars]
        if strain.times < 2 or not whole:
            return
        whole[0].opens_repeat = True
        if not endings:
            body[-1].closes_repeat = strain.times
        times = range(1, strain.times + 1)
        taken = {time: strain.ending_for(time) for time in times}
        for ending, bars in endings:
            passes = tuple(time for time in times if taken[time] == ending.bars)
            goes_back = not passes or passes[0] < strain.times
            if not passes or (goes_back and not bars):
                raise Unwritable("the written endings, of which one is empty or never played")
            # The last ending has no sign at its end, and its bracket should not run on.
            for bar in bars if goes_back else bars[: len(endings[0][1])]:
                bar.ending = passes
            if goes_back:
                bars[-1].closes_repeat = strain.times

    def _jump(self, signs: Sequence[Sign]) -> None:
        first_jump = next((sign.time for sign in signs if sign.name in JUMPS), 0)
        for name, time, _ in signs:
            if name == "coda" and time < first_jump:
                name = "dacoda"
            if name in ("segno", "coda") and time >= self.lines[-1]:
                continue
            bar = self.bars[
                self.place_of(time) if name in ("segno", "coda") else self.ending_at(time)
            ]
            if name not in bar.jumps:
                bar.jumps += (cast(Jump, name),)


def _goes_with(bars: list[tree.Bar], leader: list[tree.Bar]) -> bool:
    """Whether a voice has the leader's repeats, or takes them, or is over before they matter."""
    own, led = form_of(bars), form_of(leader)
    end = starts_of(bars)[-1]
    is_silent = not any(event.heads for bar in bars for layer in bar.layers for event in layer)
    takes_them = end == starts_of(leader)[-1] and len(own) < len(led)
    stops_early = bool(own) and own == {sign for sign in led if sign[0] < end}
    return is_silent or own == led or takes_them or stops_early


def _bar_lines(bars: list[tree.Bar]) -> Iterator[tuple[Ticks, tree.TimeSignature | None]]:
    """The start and metre of each bar. A rest of several bars is so many."""
    for start, bar in tree.in_time(bars):
        is_rest = not any(event.heads for layer in bar.layers for event in layer)
        step = bar.metre.bar_ticks if is_rest and bar.metre and bar.metre.bar_ticks else bar.length
        if start + bar.length > SPARE_BARS * step > 0 and bar.length > step:
            raise Unwritable("the written form, as its rests are too long")
        for number in range(-(-bar.length // step) if bar.length else 0):
            yield start + number * step, bar.metre
