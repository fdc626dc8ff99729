"""A piece's steps and their times, which the written layer does not keep."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import cast

from mutui.lang.namidi import tree
from mutui.lang.namidi.interpreter import NamidiInterpreter, State, Touch
from mutui.lang.namidi.note_text import own_part
from mutui.lang.namidi.notes import NoteName
from mutui.lang.namidi.swing import Groove
from mutui.lang.reading.diagnostics import LimitExceeded
from mutui.lang.score.source import Span
from mutui.lang.writing.song import Song, Target


def bodies(parsed: tree.Tree) -> Iterator[list[tree.Statement]]:
    """Every block's statements, whether it plays or not."""
    waiting = [parsed.root.body, *(pattern.body for pattern in parsed.patterns)]
    while waiting:
        yield (body := waiting.pop())
        for statement in body:
            if isinstance(statement, tree.Context):
                waiting.append(statement.body)
            elif isinstance(statement, tree.Expand) and statement.pattern and not statement.path:
                waiting.append(statement.pattern.body)


class Walk(NamidiInterpreter):
    """Goes through a piece without making its notes, and shows `watch` each statement first."""

    def __init__(self, song: Song, watch: Callable[[tree.Statement], None]) -> None:
        super().__init__(song.job())
        self._watch = watch
        self.parsed: tree.Tree = song.written.tree
        self._builder.resolution = own_part(song.in_force(len(song.source.text))).resolution
        self.depth = 0

    @property
    def resolution(self) -> int:
        return self._builder.resolution

    @property
    def is_in_step(self) -> bool:
        return self._step is not None

    def key_named(self, name: NoteName, on_step: bool) -> tuple[int, int]:
        """The pitch that the statement being watched names, and the tick at which it acts."""
        tick = self._step_start if on_step else self.positions[self.state.channel]
        return self._pitch(name), self._swung(tick)

    def run(self) -> None:
        with suppress(LimitExceeded):
            self.play(self.parsed)

    def _play(self, body: list[tree.Statement], active: frozenset[str]) -> None:
        self.depth += 1
        super()._play(cast("list[tree.Statement]", self._watched(body)), active)
        self.depth -= 1

    def _watched(self, body: list[tree.Statement]) -> Iterator[tree.Statement]:
        for statement in body:
            self._watch(statement)
            yield statement

    def _note(self, note: tree.Note) -> None:
        if note.name.octave is not None:
            self.state.octaves[self.state.channel] = note.name.octave


@dataclass(slots=True)
class PlayedStep:
    """One time that a step is played."""

    step: tree.Step
    start: int
    groove: Groove | None
    notes: list[tuple[tree.Note, Touch]] = field(default_factory=list)

    @property
    def end(self) -> int:
        return self.start + self.step.ticks

    @property
    def heard_start(self) -> int:
        return self.groove.swung(self.start) if self.groove else self.start


class StepMap:
    """Times are in the text's own ticks."""

    def __init__(self, song: Song) -> None:
        self.steps: dict[int, list[PlayedStep]] = {}
        # For each channel, what plays its last step, outside all blocks. None if nothing can be
        # added to the channel right after that.
        self.last: dict[int, Span | None] = {}
        self._outer: tuple[int, Span] | None = None
        self._latest: PlayedStep | None = None
        walk = self._walk = Walk(song, self._watch)
        walk.run()
        self.parsed, self.resolution, self.ends = walk.parsed, walk.resolution, walk.positions
        self.final: State = walk.state

    def step_at(self, channel: int, tick: int) -> PlayedStep | None:
        """None once the channel has ended."""
        steps = self.steps.get(channel, [])
        place = bisect_right(steps, tick, key=lambda played: played.end)
        return steps[place] if place < len(steps) else None

    def step_of(self, note: Target) -> PlayedStep | None:
        """The step in which the note is played this time, if it has one."""
        steps, tick = self.steps.get(note.note.channel, []), note.start * self.resolution
        heard = attrgetter("heard_start")
        first, last = (find(steps, tick, key=heard) for find in (bisect_left, bisect_right))
        own = (
            one
            for one in steps[first:last]
            for found, _ in one.notes
            if found.span == note.note.span
        )
        return next(own, None)

    @cached_property
    def places(self) -> dict[Span, list[tuple[int, int]]]:
        """For each note's text, the channels and places of the steps in which it is played."""
        places: dict[Span, list[tuple[int, int]]] = {}
        for channel, steps in self.steps.items():
            for place, played in enumerate(steps):
                for note, _ in played.notes:
                    places.setdefault(note.span, []).append((channel, place))
        return places

    def _watch(self, statement: tree.Statement) -> None:
        walk = self._walk
        state = walk.state
        if type(statement) is tree.Note:
            if self._latest and walk.is_in_step:
                self._latest.notes.append((statement, state.touch))
        elif type(statement) is tree.Step:
            channel = state.channel
            self._latest = PlayedStep(statement, walk.positions[channel], state.groove)
            self.steps.setdefault(channel, []).append(self._latest)
            outer = (channel, statement.span) if walk.depth == 1 else self._outer
            self.last[channel] = outer[1] if outer and outer[0] == channel else None
        elif walk.depth == 1:
            self._outer = None
            if type(statement) is tree.Expand and statement.path:
                self._outer = state.channel, statement.span
