"""A REPL's line as a live loop: any of its rounds, with the patterns as they are now."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import cast

from mutui.lang.namidi import tree
from mutui.lang.namidi.interpreter import NamidiInterpreter, State
from mutui.lang.namidi.patterns import relinked
from mutui.lang.reading.compilation import Options
from mutui.lang.reading.diagnostics import Complaint, Mistake
from mutui.lang.reading.job import Job, NotationTraits
from mutui.lang.reading.memory import Memory
from mutui.lang.score.model import CHANNELS, Score
from mutui.lang.score.source import Source, Span

_Chords = dict[int, tuple[int, ...]]
_MOST_REMEMBERED_ROUNDS = 512


class _QuietJob(Job):
    """It has no text to point into, so it keeps only the first error's words."""

    fault = ""

    def report(self, mistake: Mistake) -> None:
        self.fault = self.fault or mistake.message

    def warning(self, span: Span, message: str) -> None:
        pass


class _RoundPlayer(NamidiInterpreter):
    def _cycle(self, cycle: tree.Cycle) -> None:
        """A cycle's last notes may ring on into the next round, which does not wait for them."""
        end = self._builder.end
        super()._cycle(cycle)
        self._builder.end = end


@dataclass(frozen=True, eq=False)
class NamidiReplay:
    _reader: NotationTraits
    _parsed: tree.Tree
    _resolution: int
    # As they are where the line begins, which is tick 0.
    _state: State
    _positions: dict[int, int]
    # How often one round plays each cycle.
    _plays: dict[tree.Cycle, int]
    # By round, the chords that SMOOTH had come to at its start.
    _chords: dict[int, _Chords] = field(default_factory=dict)

    @property
    def has_cycles(self) -> bool:
        return bool(self._plays)

    @property
    def varies(self) -> bool:
        return any(cycle.varies for cycle in self._plays)

    def round(self, number: int) -> Score:
        return self._play(number)[0]

    def renewed(self, memory: Memory) -> "NamidiReplay":
        if not self._parsed.replaced:
            return self
        patterns = memory.names("patterns")
        try:
            parsed = relinked(self._job(), self._parsed, patterns)
        except Complaint as stop:
            raise ValueError(stop.message) from None
        if parsed.replaced == self._parsed.replaced:
            return self
        anew = replace(self, _parsed=parsed, _plays={}, _chords={})
        score, player, fault = anew._play(0)
        if fault or not score.length:
            raise ValueError(fault or "it would take no time")
        return replace(anew, _plays=dict(player.plays))

    def _job(self) -> _QuietJob:
        job = _QuietJob(Source("", ""), self._reader, Options(interactive=True))
        job.builder.resolution = self._resolution
        return job

    def _play(self, number: int) -> tuple[Score, NamidiInterpreter, str]:
        player = _RoundPlayer(job := self._job())
        player.state, player.positions = self._state.copy(), self._positions.copy()
        player.counts = Counter({cycle: number * plays for cycle, plays in self._plays.items()})
        player.chords = self._chords.get(number, {}).copy()
        try:
            player.play_linked(self._parsed)
        except Complaint as stop:
            job.error(stop.span, stop.message)
        if any(player.chords.values()) and number != -1:
            if len(self._chords) > _MOST_REMEMBERED_ROUNDS:
                self._chords.clear()
            self._chords[number + 1] = player.chords
        score = job.builder.finish()
        length = round(job.builder.end * score.resolution / self._resolution)
        return replace(score, length=length), player, job.fault


def play_line(reader: NotationTraits, job: Job, player: NamidiInterpreter, line: tree.Tree) -> None:
    """Play a REPL's line, and leave the job the means to play it again."""
    start, state, before = job.builder.end, player.state.copy(), player.positions.copy()
    player.play(line)
    if state.groove:
        state.groove = state.groove._replace(origin=state.groove.origin - int(start))
    # The line begins with rests for the channels that it uses and that lag behind.
    positions = {
        channel: before[channel] - cast(int, start)
        if player.positions[channel] != before[channel]
        else 0
        for channel in CHANNELS
    }
    job.replay = NamidiReplay(reader, line, job.builder.resolution, state, positions, player.plays)
