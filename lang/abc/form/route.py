"""The bars of one voice in one section, in the order of playing."""

from mutui.lang.abc.form.jumps import Jumps, Sign, has_jump
from mutui.lang.abc.form.repeats import Strain, drop_stray_endings, strains
from mutui.lang.abc.form.sizes import expect_length, size_of
from mutui.lang.abc.tree import Bar
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job


class Route:
    def __init__(self, bars: list[Bar], signs: list[Sign], playings: int, job: Job) -> None:
        """`playings` is how often the section is played."""
        self._bars = bars
        self._signs = signs
        self._playings = playings
        self._job = job
        drop_stray_endings(bars, playings, job)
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
        if strain.times > 2:
            # A plain repeat is cheap to lay out, and is measured with its whole section.
            self._check_size(strain)
        return range(1, strain.times + 1)

    def _check_size(self, strain: Strain) -> None:
        notes = 0
        ticks: Ticks = 0
        endings = ((ending.bars, sum(map(len, ending.passes))) for ending in strain.endings)
        for places, times in ((strain.body, strain.times), *endings):
            size = size_of(self._bars[places.start : places.stop])
            notes += times * size.notes
            ticks += times * size.ticks
        self._job.builder.expect_notes(notes, strain.span)
        expect_length(ticks, strain.span, self._job.builder)
