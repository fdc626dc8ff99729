"""Tells the score when each macro call and include is playing."""

from mutui.lang.mml.expansion import Calls
from mutui.lang.reading.builder import ScoreBuilder, Ticks


class Cues:
    def __init__(self, builder: ScoreBuilder) -> None:
        self.calls: Calls = ()
        self._builder = builder
        self._starts: list[Ticks] = []

    def move_to(self, calls: Calls, now: Ticks) -> None:
        """From `now`, what plays comes from `calls`, of which the outermost is first."""
        playing, starts = self.calls, self._starts
        self.calls = calls
        while (depth := len(starts)) and playing[:depth] != calls[:depth]:
            self._builder.cue(starts.pop(), now, playing[depth - 1])
        starts += [now] * (len(calls) - depth)
