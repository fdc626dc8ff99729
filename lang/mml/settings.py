"""The commands that take no time: what they set for later notes, and what they send."""

import re
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from mutui.lang.mml.commands import Length
from mutui.lang.mml.tokens import PLACE, STATE_COMMANDS, Token
from mutui.lang.reading.builder import ScoreBuilder, Ticks, quarter_microseconds
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.score import controllers as cc
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.pitch import midi_pitch
from mutui.lang.score.written import InForce

MIDDLE_C_OCTAVE = 3
# It names the part of the `@ch` that comes next. As a comment, it upsets no other program.
PART_COMMENT = re.compile(r"//[ \t]*+part:[ \t]*+(.*+)\s*+")

_LOWEST_C = midi_pitch("C", 0, 0, MIDDLE_C_OCTAVE)
_CONTROLLERS = {"@vl": cc.VOLUME, "@cs": cc.CHORUS, "@rv": cc.REVERB, "@x": cc.EXPRESSION}
_SENDERS = {
    "@pb": ScoreBuilder.bend,
    "@ps": ScoreBuilder.bend_range,
    "@p": ScoreBuilder.pan,
    "@d": ScoreBuilder.detune,
    "@pc": ScoreBuilder.program,
    "@bs": ScoreBuilder.bank,
}
_COARSE_VELOCITY_STEP = 8
_COARSE_BEND_STEP = 128
_STEPS_A_MESSAGE = 8
_KEPT_BEFORE = STATE_COMMANDS | {"#timebase", PLACE}


class MmlInForce(NamedTuple):
    """This dialect's part of `InForce`. `division` is the default length."""

    octave: int = 2
    division: int = 4
    octave_up: str = "<"
    timebase: int = 480


@lru_cache(maxsize=256)
def _in_force(channel: int, shift: int, octave: int, length: int, up: str, base: int) -> InForce:
    return InForce(channel, 0, shift, MmlInForce(octave, length, up, base))


class Settings:
    # What goes on from one line of a REPL to the next.
    CARRIED = (
        *("channel", "octave", "shift", "division", "velocity", "_velocity_step"),
        *("_gate", "_gate_cut", "_octave_up", "_velocity_up"),
    )

    def __init__(self, job: Job, state: InForce | None = None) -> None:
        channel, _, shift, own = state or InForce()
        own = own if isinstance(own, MmlInForce) else MmlInForce()
        self.channel = channel
        self.octave = own.octave
        self.shift = shift
        self.division = own.division
        self.velocity = DEFAULT_VELOCITY
        self._velocity_step = _COARSE_VELOCITY_STEP
        self._gate = 15
        self._gate_cut = 0
        self._octave_up = own.octave_up
        self._velocity_up = "("
        self._job = job
        self._builder = job.builder

    @property
    def is_cut_short(self) -> bool:
        return bool(self._gate and self._gate_cut)

    @property
    def in_force(self) -> InForce:
        timebase, up = self._builder.resolution, self._octave_up
        return _in_force(self.channel, self.shift, self.octave, self.division, up, timebase)

    def pitch(self, semitone: int) -> int:
        return _LOWEST_C + 12 * self.octave + semitone + self.shift

    def ticks(self, length: Length) -> Ticks:
        if length.ticks is not None:
            return length.ticks
        above = 4 * self._builder.resolution * ((2 << length.dots) - 1)
        below = (length.division or self.division) << length.dots
        return Fraction(above, below) if above % below else above // below

    def sounding(self, ticks: Ticks) -> Ticks:
        """Rounded down to whole ticks, so that the export can have the piece's timebase."""
        in_192nds = 12 * self._gate * ticks - self._gate_cut * self._builder.resolution
        return (in_192nds // 192 or min(ticks, 1)) if in_192nds > 0 else 0

    def apply(self, token: Token, now: Ticks) -> None:
        name, number, written = token.name, token.number, self._builder.written
        if written and name in _KEPT_BEFORE and not (name == "o" and number == self.octave):
            # The written layer is told what is in force in front of each change.
            written.in_force(token.span.source, token.span.start, self.in_force)
        match name:
            case "o":
                self.octave = number
            case "v":
                self.velocity = _COARSE_VELOCITY_STEP * number + 7
                self._velocity_step = _COARSE_VELOCITY_STEP
            case "<" | ">":
                self.octave += 1 if name == self._octave_up else -1
            case "l":
                self.division = number
            case "q":
                self._gate = number
            case "@q":
                self._gate_cut = number
            case "@v":
                self.velocity, self._velocity_step = number, 1
            case "(" | ")":
                self._step_velocity(token)
            case "ns":
                self.shift = number
            case "@ns":
                self.shift += number
            case "@ch":
                self.channel = number
                self._keep_statement("channel", number, token, now)
                self._builder.set_up.add(number)
                if part := self._part_names.get(token.span[:2]):
                    self._builder.names[number] = part
            case "#octave":
                self._octave_up = ">"
            case "#velocity":
                self._velocity_up = ")"
            case _ if name != PLACE:
                self._job.spend(_STEPS_A_MESSAGE, token.span)
                try:
                    self._send(token, now)
                except Mistake as mistake:
                    self._job.report(mistake)

    @cached_property
    def _part_names(self) -> dict[tuple[str, int], str]:
        source = self._job.source
        found = PART_COMMENT.finditer(source.text)
        return {(source.name, one.end()): one[1].strip() for one in found}

    def _keep_statement(
        self, kind: Literal["tempo", "channel"], value: int, token: Token, now: Ticks
    ) -> None:
        if self._builder.written and token.head:
            self._builder.written.statement(kind, value, token.head, now, token.calls)

    def _step_velocity(self, token: Token) -> None:
        change = token.number * self._velocity_step
        wanted = self.velocity + (change if token.name == self._velocity_up else -change)
        self.velocity = min(max(wanted, 0), 127)
        if self.velocity != wanted:
            message = f"velocity stops at {self.velocity} here; take fewer steps"
            self._job.warning(token.span, message)

    def _send(self, token: Token, now: Ticks) -> None:
        builder, channel = self._builder, self.channel
        name, number, span, text = token.name, token.number, token.span, token.text
        match name:
            case "@vl" | "@cs" | "@rv" | "@x":
                builder.controller(now, channel, _CONTROLLERS[name], number, span)
            case "p" | "x":
                builder.controller(now, channel, cc.SUSTAIN, 127 if name == "p" else 0, span)
            case "pb":
                builder.bend(now, channel, _COARSE_BEND_STEP * number, span)
            case _ if name in _SENDERS:
                _SENDERS[name](builder, now, channel, number, span)
            case "@sy":
                self._job.choose_synth(channel, text, span)
            case "t":
                bpm = Fraction(number, 100)
                builder.tempo(now, bpm, span, stated=False)
                self._keep_statement("tempo", quarter_microseconds(bpm), token, now)
            case "bt":
                builder.metre(now, number, token.length.division, span)
            case "#marker":
                builder.marker(now, text, span)
            case "#title":
                builder.title = text
            case "#copyright":
                builder.copyright = text
            case "#timebase":
                if builder.end:
                    raise Mistake(span, "this comes too late; put #timebase before the first note")
                builder.resolution = number
