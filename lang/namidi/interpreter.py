"""Plays statements into the score."""

from collections import Counter
from collections.abc import MutableMapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

from mutui.lang.namidi import tree
from mutui.lang.namidi.bar_checks import check_bars
from mutui.lang.namidi.cycles import playing
from mutui.lang.namidi.cycles.pitches import Pitches, Tuning
from mutui.lang.namidi.notes import NoteName
from mutui.lang.namidi.patterns import link
from mutui.lang.namidi.swing import Groove
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.score.model import CHANNELS, DEFAULT_VELOCITY
from mutui.lang.score.pitch import MOST_SHARPS, key_alterations
from mutui.lang.score.source import Span
from mutui.lang.score.written import Ticks, WrittenNote, beats_of

FIRST_OCTAVE = 2
_KEYS = {sharps: key_alterations(sharps) for sharps in range(-MOST_SHARPS, MOST_SHARPS + 1)}
_Tick = TypeVar("_Tick", bound=Ticks)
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
    seed: int = 0

    def copy(self) -> "State":
        touches, octaves = self.touches.copy(), self.octaves.copy()
        return State(
            touches, octaves, self.channel, self.key, self.transpose, self.groove, self.seed
        )

    __copy__ = copy

    @property
    def touch(self) -> Touch:
        return self.touches[self.channel]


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
        self.switches = 0
        # How many THENs the step has had.
        self._turn = 0
        self._swing: tree.Swing | None = None
        # How often each cycle has been played: in all of a REPL's lines, and in this text alone.
        self.counts: MutableMapping[tree.Cycle, int] = job.names("cycles")
        self.plays: Counter[tree.Cycle] = Counter()
        # Each channel's last chord, for SMOOTH.
        self.chords: dict[int, tuple[int, ...]] = {}
        self._pitches: dict[tuple[tree.NoteCycle, Tuning], Pitches] = {}
        self.metres: dict[Ticks, tuple[int, int]] = {}
        self._bar_checks: list[tuple[int, Span]] = []
        self._replaced: dict[tree.Pattern, tree.Pattern] = {}
        carried = "state", "positions", "chords", "_step", "_step_start", "_swing"
        job.carry("interpreter", self, *carried)

    def play(self, parsed: tree.Tree) -> None:
        link(self._job, parsed)
        self.play_linked(parsed)

    def play_linked(self, parsed: tree.Tree) -> None:
        self._replaced = parsed.replaced
        start, metre = self._builder.end, self._builder.last_time[2]
        if self._swing and self.state.groove and not self._builder.end:
            # A REPL's earlier line has set it, and this one may have changed the resolution.
            self._set(self._swing)
        self._play(parsed.root.body, _OUTSIDE)
        for body in parsed.unclosed:
            self._play(body, _OUTSIDE)
        check_bars(self._job, self._bar_checks, {start: metre} | self.metres)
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
        match setting:
            case tree.Event(send, on_step, swings, metre):
                tick = self._event_tick(on_step)
                send(self._builder, self._swung(tick) if swings else tick, state.channel)
                if metre:
                    self.metres[tick] = metre
            case tree.Series() | tree.Release() | tree.Cycle():
                try:
                    self._send(setting)
                except Mistake as mistake:
                    self._job.report(mistake)
            case tree.BarCheck(span):
                self._bar_checks.append((self.positions[state.channel], span))
            case tree.Then():
                self._take_turn(self._turn + 1)
            case tree.Swing(share, step, on_step):
                self._swing = setting
                pair = 2 * step if step else self._builder.resolution
                origin = self._event_tick(on_step)
                state.groove = Groove(origin, pair, round(share * pair)) if share else None
            case tree.Channel(number):
                state.channel = number
                self.switches += 1
                self._builder.set_up.add(number)
                self._let_step_pass()
            case tree.Change(name, value) if name in Touch._fields:
                state.touches[state.channel] = state.touch._replace(**{name: value})
            case tree.Change(name, value):
                setattr(state, name, value)
            case tree.Key(sharps, minor, on_step, span):
                state.key = sharps, minor
                self._builder.key(self._event_tick(on_step), sharps, minor, span, stated=False)

    def _send(self, statement: tree.Series | tree.Release | tree.Cycle) -> None:
        if isinstance(statement, tree.Cycle):
            self._cycle(statement)
        elif isinstance(statement, tree.Release):
            tick, key = self._swung(self._event_tick(on_step=True)), self._pitch(statement.key)
            self._builder.release(tick, self.state.channel, key, statement.span)
        else:
            start = self._event_tick(statement.on_step)
            for offset, value in statement.points:
                self._move(statement.target, start + offset, value, statement.span)

    def _move(self, target: tree.Target, unswung: Ticks, value: int, span: Span) -> None:
        builder, channel, tick = self._builder, self.state.channel, self._swung(unswung)
        if target.key:
            builder.key_pressure(tick, channel, self._pitch(target.key), value, span)
        elif target.kind == "controller":
            for number, part in target.parameter.changes(value):
                builder.controller(tick, channel, number, part, span)
        else:
            getattr(builder, target.kind)(tick, channel, value, span)

    def _cycle(self, cycle: tree.Cycle) -> None:
        if not self._step or not self._step.ticks:
            advice = "write one such as 1920: right before it"
            raise Mistake(cycle.span, f"this has no step to fill; {advice}")
        self.counts[cycle] = (count := self.counts.get(cycle, 0)) + 1
        self.plays[cycle] += 1
        seed = self.state.seed if cycle.seed is None else cycle.seed
        spend = partial(self._job.spend, span=cycle.span)
        turn, start = playing.Turn(count, self._step.ticks, seed, spend), self._step_start
        if isinstance(cycle, tree.NoteCycle):
            self._cycle_notes(cycle, turn)
        elif isinstance(cycle, tree.ValueCycle):
            for at, length, place in turn.hits(cycle.quotes):
                value, span, _ = cycle.quotes.items[place]
                self._move(cycle.target, start + at, value, span)
                self._builder.cue(start + at, start + min(at + length, turn.ticks), span)
        elif isinstance(cycle, tree.Wave):
            for at, value in playing.wave_points(cycle, turn, self._builder.resolution):
                self._move(cycle.target, start + at, value, cycle.span)

    def _cycle_notes(self, cycle: tree.NoteCycle, turn: playing.Turn) -> None:
        channel, pitches = self.state.channel, self._pitches_of(cycle)
        notes, last_chord = playing.notes(cycle, pitches, turn, self.chords.get(channel, ()))
        self.chords[channel] = last_chord
        for note in notes:
            self._strike(cycle, note, *playing.touch(cycle, note, turn, self.state.touch.gatetime))

    def _strike(
        self, cycle: tree.NoteCycle, note: playing.Struck, velocity: int | None, held: Ticks
    ) -> None:
        state, touch = self.state, self.state.touch
        start, span = self._step_start + note.start, cycle.quotes.items[note.item].span
        if held <= 0 and touch.gatetime.ticks < 0:
            self._warn_of_silence(span, has_step=True)
        if state.groove and held > 0:
            start, end = self._swung(start), self._swung(start + held)
            held = max(1, end - start)
        pitch = note.tone.pitch + (0 if note.is_drum or touch.percussion else state.transpose)
        velocity = touch.velocity if velocity is None else velocity
        written = self._written_item(cycle, note) if self._builder.written else None
        self._builder.note(start, held, pitch, velocity, state.channel, span, written)

    @property
    def tuning(self) -> Tuning:
        state = self.state
        key = (0, False) if state.touch.percussion else state.key
        return Tuning(*key, state.octaves.get(state.channel, FIRST_OCTAVE))

    def _pitches_of(self, cycle: tree.NoteCycle) -> Pitches:
        state, tuning = self.state, self.tuning
        if not (pitches := self._pitches.get((cycle, tuning))):
            self._job.spend(len(cycle.quotes.items), cycle.span)
            pitches = self._pitches[cycle, tuning] = Pitches(cycle, tuning)
            # An item whose turn comes much later is a mistake now.
            transpose = 0 if state.touch.percussion else state.transpose
            for pitch, span in pitches.beyond_midi(transpose):
                self._builder.note(0, 0, pitch, 0, state.channel, span)
        if pitches.octave != tuning.octave:
            self._change_octave(pitches.octave, cycle.span)
        return pitches

    def _written_item(self, cycle: tree.NoteCycle, note: playing.Struck) -> WrittenNote | None:
        """It has no length of its own in the text."""
        place = cycle.quotes.items[note.item].written
        written = self._written_note(
            tree.NoteText(place, None, place, cycle.origin.calls), "C", 0, 0, None
        )
        beats = beats_of(note.length, self._builder.resolution)
        return written and written._replace(length=None, beats=beats, spelling=note.tone.spelling)

    def _pitch(self, name: NoteName) -> int:
        """What a note of this name would play here. Notes work it out in line, for speed."""
        state, (letter, pitch, alteration, octave) = self.state, name
        sharps, transpose = (0, 0) if state.touch.percussion else (state.key[0], state.transpose)
        if octave is None:
            octave = state.octaves.get(state.channel, FIRST_OCTAVE)
        if alteration is None:
            alteration = _KEYS[sharps][letter]
        return pitch + 12 * octave + alteration + transpose

    def _swung(self, tick: _Tick) -> _Tick | int:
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
        outer, starts, switches = self.state, self.positions.copy(), self.switches
        inner = self.state = outer.copy()
        self._play(
            self._replaced.get(expand.pattern, expand.pattern).body, active | expand.contexts
        )
        self.state = outer
        self._let_step_pass()
        if inner.key != outer.key:
            end = self.positions[inner.channel]
            self._builder.key(end, *outer.key, expand.span, stated=False)
        if switches == self.switches:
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
