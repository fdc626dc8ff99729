"""An interpreter that also keeps the written layer."""

from functools import lru_cache
from typing import NamedTuple

from mutui.lang.namidi import tree
from mutui.lang.namidi.interpreter import FIRST_OCTAVE, NamidiInterpreter, State, Touch
from mutui.lang.namidi.notes import NoteName
from mutui.lang.reading.diagnostics import LimitExceeded
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span
from mutui.lang.score.written import InForce, WrittenBuilder, WrittenNote, beats_of, spelling_of


class NamidiInForce(NamedTuple):
    """NAMIDI's part of `InForce`. The octave and the touch are the current channel's."""

    resolution: int = 480
    octave: int = FIRST_OCTAVE
    touch: Touch = Touch()


class NamidiAnnotator(NamidiInterpreter):
    def __init__(self, job: Job, written: WrittenBuilder) -> None:
        super().__init__(job)
        self._written = written
        self._calls: tuple[Span, ...] = ()
        # The places that open a block or are fallbacks, with the state that each was first met in.
        self._deferred: dict[tree.Place, State] = {}
        # The ids of the blocks' bodies that have been played.
        self._played: set[int] = set()

    def play(self, parsed: tree.Tree) -> None:
        first, self._written.tree = self.state.copy(), parsed
        try:
            super().play(parsed)
        except LimitExceeded:
            self.state = first
            self._survey(parsed.root.body)
            raise
        finally:
            self._survey_unplayed()

    def _survey_unplayed(self) -> None:
        while self._deferred:
            deferred, self._deferred = self._deferred, {}
            for place, self.state in deferred.items():
                self._keep_state(place.source, place.offset)
                if place.opens and id(place.opens) not in self._played:
                    self._survey(place.opens)

    def _survey(self, body: list[tree.Statement]) -> None:
        """Follow the state through a block that never plays, as if it played where it stands."""
        for statement in body:
            match statement:
                case tree.Note():
                    self._follow_octave(statement.name, statement.span)
                case tree.Key(sharps, minor):
                    self.state.key = sharps, minor
                case tree.Stated(kind, value, (span, calls)):
                    self._written.statement(kind, value, span, None, calls)
                case tree.Step() | tree.Expand() | tree.Context():
                    pass
                case _ if not isinstance(statement, tree.Sending):
                    self._set(statement)

    def _play(self, body: list[tree.Statement], active: frozenset[str]) -> None:
        self._played.add(id(body))
        super()._play(body, active)

    def _expand(self, expand: tree.Expand, active: frozenset[str]) -> None:
        outer = self._calls
        self._calls += expand.calls
        super()._expand(expand, active)
        self._calls = outer

    def _set(self, setting: tree.Statement) -> None:
        if type(setting) is tree.Place:
            if (setting.opens or setting.is_fallback) and setting not in self._deferred:
                self._deferred[setting] = self.state.copy()
            if not setting.is_fallback:
                self._keep_state(setting.source, setting.offset)
        elif type(setting) is tree.Stated:
            kind, value, (span, calls), on_step = setting
            tick = self._step_start if on_step else self.positions[self.state.channel]
            self._written.statement(kind, value, span, tick, calls)
        else:
            super()._set(setting)

    def _follow_octave(self, name: NoteName, span: Span) -> None:
        if name.octave is not None and name.octave != self.state.octaves.get(self.state.channel):
            self._change_octave(name.octave, span)

    def _change_octave(self, octave: int, span: Span) -> None:
        self._keep_state(span.source, span.start)
        super()._change_octave(octave, span)

    def _written_note(
        self, text: tree.NoteText, letter: str, alteration: int, length: int, step: tree.Step | None
    ) -> WrittenNote:
        """A note's length is written in its own gatetime, or else in the step that it follows."""
        span = text.gatetime
        if step and step.ticks:
            length, span = step.ticks, step.digits or span
        beats = beats_of(length, self._builder.resolution)
        spelling = spelling_of(letter, alteration)
        voice, calls = str(self.state.channel), self._calls + text.calls
        return WrittenNote(
            text.pitch, span, beats, spelling, voice, calls, "note", (), text.velocity
        )

    def _keep_state(self, source: str, offset: int) -> None:
        state, channel, resolution = self.state, self.state.channel, self._builder.resolution
        octave, touch = state.octaves.get(channel, FIRST_OCTAVE), state.touches[channel]
        in_force = _in_force(channel, state.key[0], state.transpose, resolution, octave, touch)
        self._written.in_force(source, offset, in_force)


@lru_cache(maxsize=256)
def _in_force(
    channel: int, sharps: int, transpose: int, resolution: int, octave: int, touch: Touch
) -> InForce:
    own = NamidiInForce(resolution, octave, touch)
    return InForce(channel, *((0, 0) if touch.percussion else (sharps, transpose)), own)
