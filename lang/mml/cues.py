"""Tells the score when each macro call and include is playing."""

from mutui.lang.builder import ScoreBuilder, Ticks
from mutui.lang.mml.expansion import Calls


class Cues:
    def __init__(self, builder: ScoreBuilder) -> None:
        self.calls: Calls = ()
        self._builder = builder
        self._starts: list[Ticks] = []

    def move_to(self, calls: Calls, now: Ticks) -> None:
        """From `now`, what plays comes from `calls`, of which the outermost is first."""
        shared = 0
        for old, new in zip(self.calls, calls, strict=False):
            if old != new:
                break
            shared += 1
        for call, start in zip(self.calls[shared:], self._starts[shared:], strict=True):
            self._builder.cue(start, now, call)
        self._starts[shared:] = [now] * (len(calls) - shared)
        self.calls = calls
