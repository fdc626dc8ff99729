"""Plays statements into the score."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from mutui.lang.namidi import tree
from mutui.lang.namidi.notes import NoteName
from mutui.lang.namidi.patterns import link
from mutui.lang.namidi.swing import Groove
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.score.model import CHANNELS, DEFAULT_VELOCITY
from mutui.lang.score.pitch import MOST_SHARPS, key_alterations
from mutui.lang.score.source import Span
from mutui.lang.score.written import WrittenNote

FIRST_OCTAVE = 2
_KEYS = {sharps: key_alterations(sharps) for sharps in range(-MOST_SHARPS, MOST_SHARPS + 1)}
_OUTSIDE: frozenset[str] = frozenset()


class Touch(NamedTuple):
    """How a channel plays its notes."""

    velocity: int = DEFAULT_VELOCITY
    gatetime: tree.Gatetime = tree.Gatetime(0, plus_step=True)
    percussion: bool = False


@dataclass(slots=True)
class State:
    """All that decides how a note is read. A pattern plays with a copy."""

    touches: dict[int, Touch]
    octaves: dict[int, int]
    channel: int = 1
    key: tuple[int, bool] = (0, False)
    transpose: int = 0
    groove: Groove | None = None

    def copy(self) -> "State":
        touches, octaves = self.touches.copy(), self.octaves.copy()
        return State(touches, octaves, self.channel, self.key, self.transpose, self.groove)

    __copy__ = copy

    @property
    def touch(self) -> Touch:
        return self.touches[self.channel]

    def retouch(self, touch: Touch) -> None:
        self.touches[self.channel] = touch


class NamidiInterpreter:
    def __init__(self, job: Job) -> None:
        self.state = State(dict.fromkeys(CHANNELS, Touch()), {})
        # Where each channel's next step begins, and how many events it has sent.
        self.positions = dict.fromkeys(CHANNELS, 0)
        self.events: Counter[int] = Counter()
        self._job = job
        self._builder = job.builder
        self._step_start = 0
        # None once the step has passed.
        self._step: tree.Step | None = None
        self._switches = 0
        # How many THENs the step has had.
        self._turn = 0
        self._swing: tree.Swing | None = None
        job.carry("interpreter", self, "state", "positions", "_step", "_step_start", "_swing")

    def play(self, parsed: tree.Tree) -> None:
        link(self._job, parsed)
        if self._swing and self.state.groove and not self._builder.end:
            # A REPL's earlier line has set it, and this one may have changed the resolution.
            self._set(self._swing)
        self._play(parsed.root.body, _OUTSIDE)
        for body in parsed.unclosed:
            self._play(body, _OUTSIDE)
        self._job.leave("interpreter")

    def _play(self, body: list[tree.Statement], active: frozenset[str]) -> None:
        for statement in body:
            if type(statement) is tree.Note:
                self._note(statement)
            elif type(statement) is tree.Step:
                if self._turn:
                    self._take_turn(0)
                channel = self.state.channel
                self._step, self._step_start = statement, self.positions[channel]
                end = self.positions[channel] = self._step_start + statement.ticks
                self._builder.reach(end, statement.span)
            elif type(statement) is tree.Expand:
                for _ in range(statement.times if statement.pattern else 1):
                    self._expand(statement, active)
            elif type(statement) is tree.Context:
                if not statement.names.isdisjoint(active or tree.DEFAULT_CONTEXTS):
                    self._play(statement.body, active)
                    self._let_step_pass()
                elif not active:
                    message = "outside a pattern only CONTEXT default plays; put this in a PATTERN"
                    self._job.warning(statement.span, message)
            else:
                self._set(statement)

    def _note(self, note: tree.Note) -> None:
        name, velocity, length, span = note.name, note.velocity, note.gatetime, note.span
        state, alteration, octave = self.state, name.alteration, name.octave
        channel, step = state.channel, self._step
        touch = state.touches[channel]
        percussion, own_step = touch.percussion, None
        if octave is None:
            octave = state.octaves.get(channel, FIRST_OCTAVE)
        elif octave != state.octaves.get(channel):
            self._change_octave(octave, span)
        if alteration is None:
            alteration = 0 if percussion else _KEYS[state.key[0]][name.letter]
        pitch = name.natural + 12 * octave + alteration + (0 if percussion else state.transpose)
        if length is None:
            length, plus_step = touch.gatetime
            if plus_step and step:
                length, own_step = length + step.ticks, step
            if length <= 0:
                self._warn_of_silence(span, step is not None)
        if velocity is None:
            velocity = touch.velocity
        written = None
        if note.text:
            written = self._written_note(note.text, name.letter, alteration, length, own_step)
        start = self._step_start
        if state.groove and length > 0:
            start, end = self._swung(start), self._swung(start + length)
            length = max(1, end - start)
        self._builder.note(start, length, pitch, velocity, channel, span, written)

    def _change_octave(self, octave: int, span: Span) -> None:
        self.state.octaves[self.state.channel] = octave

    def _warn_of_silence(self, span: Span, has_step: bool) -> None:
        if not has_step:
            self._job.warning(span, "this note is silent; write a step such as 480: before it")
        elif self.state.touch.gatetime.plus_step and not self._job.error_count:
            message = "this note is silent, as its step is too short; give it a gatetime"
            self._job.warning(span, message)

    def _written_note(
        self, text: tree.NoteText, letter: str, alteration: int, length: int, step: tree.Step | None
    ) -> WrittenNote | None:
        """`step` is the one that the note takes its length from, if it has no gatetime."""
        return None

    def _set(self, setting: tree.Statement) -> None:
        state = self.state
        touch = state.touch
        match setting:
            case tree.Event(send, on_step, swings):
                tick = self._event_tick(on_step)
                send(self._builder, self._swung(tick) if swings else tick, state.channel)
            case tree.Series() | tree.Release():
                try:
                    self._send(setting)
                except Mistake as mistake:
                    self._job.report(mistake)
            case tree.Then():
                self._take_turn(self._turn + 1)
            case tree.Swing(share, step, on_step):
                self._swing = setting
                pair = 2 * step if step else self._builder.resolution
                origin = self._event_tick(on_step)
                state.groove = Groove(origin, pair, round(share * pair)) if share else None
            case tree.Channel(number):
                state.channel = number
                self._switches += 1
                self._let_step_pass()
            case tree.Velocity(velocity):
                state.retouch(touch._replace(velocity=velocity))
            case tree.Gatetime():
                state.retouch(touch._replace(gatetime=setting))
            case tree.Percussion(on):
                state.retouch(touch._replace(percussion=on))
            case tree.Transpose(semitones):
                state.transpose = semitones
            case tree.Key(sharps, minor, on_step, span):
                state.key = sharps, minor
                self._builder.key(self._event_tick(on_step), sharps, minor, span, stated=False)

    def _send(self, statement: tree.Series | tree.Release) -> None:
        builder, channel, span = self._builder, self.state.channel, statement.span
        if isinstance(statement, tree.Release):
            tick = self._swung(self._event_tick(on_step=True))
            builder.release(tick, channel, self._pitch(statement.key), span)
            return
        start, target = self._event_tick(statement.on_step), statement.target
        for offset, value in statement.points:
            tick = self._swung(start + offset)
            if target.key:
                builder.key_pressure(tick, channel, self._pitch(target.key), value, span)
            elif target.kind == "controller":
                builder.controller(tick, channel, target.controller, value, span)
            else:
                getattr(builder, target.kind)(tick, channel, value, span)

    def _pitch(self, name: NoteName) -> int:
        """What a note of this name would play here. Notes work it out in line, for speed."""
        state, (letter, pitch, alteration, octave) = self.state, name
        sharps, transpose = (0, 0) if state.touch.percussion else (state.key[0], state.transpose)
        if octave is None:
            octave = state.octaves.get(state.channel, FIRST_OCTAVE)
        if alteration is None:
            alteration = _KEYS[sharps][letter]
        return pitch + 12 * octave + alteration + transpose

    def _swung(self, tick: int) -> int:
        return max(0, self.state.groove.swung(tick)) if self.state.groove else tick

    def _take_turn(self, turn: int) -> None:
        if turn != self._turn:
            self._turn = turn
            self._builder.take_turn(turn)

    def _event_tick(self, on_step: bool) -> int:
        if not on_step:
            self._take_turn(0)
        channel = self.state.channel
        self.events[channel] += 1
        return self._step_start if on_step else self.positions[channel]

    def _expand(self, expand: tree.Expand, active: frozenset[str]) -> None:
        self._let_step_pass()
        if not expand.pattern:
            return
        outer, starts, switches = self.state, self.positions.copy(), self._switches
        inner = self.state = outer.copy()
        self._play(expand.pattern.body, active | expand.contexts)
        self.state = outer
        self._let_step_pass()
        if inner.key != outer.key:
            end = self.positions[inner.channel]
            self._builder.key(end, *outer.key, expand.span, stated=False)
        if switches == self._switches:
            self._builder.cue(starts[outer.channel], self._step_start, expand.span)
        else:
            self._cue_channels(starts, expand.span)

    def _cue_channels(self, starts: dict[int, int], span: Span) -> None:
        """One cue for all the channels that a pattern has moved."""
        self._job.spend(len(starts) // 4, span)
        if moved := [channel for channel, end in self.positions.items() if end != starts[channel]]:
            start = min(starts[channel] for channel in moved)
            self._builder.cue(start, max(self.positions[channel] for channel in moved), span)

    def _let_step_pass(self) -> None:
        self._take_turn(0)
        self._step, self._step_start = None, self.positions[self.state.channel]
