"""The bars of one voice in one section, in the order of playing."""

from mutui.lang.abc.jumps import Jumps, Sign, has_jump
from mutui.lang.abc.repeats import Strain, strains
from mutui.lang.abc.tree import Bar
from mutui.lang.job import Job


class Route:
    def __init__(self, bars: list[Bar], signs: list[Sign], playings: int, job: Job) -> None:
        """`playings` is how often the section is played."""
        self._bars = bars
        self._signs = signs
        self._playings = playings
        self._job = job
        self._strains = list(strains(bars, job))
        self._varies = any(strain.varies_with_part(playings) for strain in self._strains)
        self._first = self._find(1)

    def bars(self, playing: int) -> list[Bar]:
        return self._find(playing) if self._varies and playing > 1 else self._first

    def _find(self, playing: int) -> list[Bar]:
        places: list[int] = []
        for strain in self._strains:
            for time in self._times(strain, playing):
                places += strain.body
                places += strain.ending_for(time)
        if has_jump(self._signs):
            return Jumps(self._bars, self._strains, self._signs, self._job).follow(places)
        return [self._bars[place] for place in places]

    def _times(self, strain: Strain, playing: int) -> range:
        search = sum(len(ending.passes) for ending in strain.endings)
        if strain.varies_with_part(self._playings):
            self._job.spend(search, strain.span)
            time = (playing - 1) % strain.times + 1
            return range(time, time + 1)
        if strain.times > 1:
            longest = max((len(ending.bars) for ending in strain.endings), default=0)
            self._job.spend(strain.times * (1 + search + len(strain.body) + longest), strain.span)
            body = self._bars[strain.body.start : strain.body.stop]
            self._job.builder.expect_notes(strain.times * size_of(body)[0], strain.span)
        return range(1, strain.times + 1)


def size_of(bars: list[Bar]) -> tuple[int, int]:
    """At least how many notes some bars have, and how many steps it takes to play them."""
    notes = steps = 0
    sizes: dict[Bar, tuple[int, int]] = {}
    for bar in bars:
        if not (size := sizes.get(bar)):
            heads = work = 0
            for layer in bar.layers:
                work += 1 + len(layer)
                for event in layer:
                    heads += len(event.heads)
                    if event.tied or event.marks or event.graces:
                        heads -= len(event.tied)
                        work += len(event.tied) + len(event.marks) + len(event.graces)
            size = sizes[bar] = heads, work
        notes += size[0]
        steps += size[1]
    return notes, steps
