"""What a bound knob or pad does."""

from collections.abc import Callable
from dataclasses import dataclass, field

from mutui.lang.score import controllers as cc
from mutui.lang.score.parameters import Parameter
from mutui.midi.knobs import HIGHEST_7_BIT, Knob, Turned
from mutui.midi.parameters import messages_for, value_in
from mutui.session.errors import UserError
from mutui.session.playing.beat import read_nudge
from mutui.session.playing.transport import Transport
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.lines.tempos import Tempos
from mutui.session.repl.live.gestures import PRESSED
from mutui.session.repl.live.loops import LiveLoops
from mutui.session.repl.live.pickup import Pickup
from mutui.session.repl.live.scenes import Scenes
from mutui.session.repl.target_synth import TargetSynth
from mutui.session.settings.bindings import Target

# How far an endless encoder takes the tempo.
_SLOWEST_BPM, _FASTEST_BPM = 20, 400
# A channel and a parameter, or None for the tempo.
_Value = tuple[int, Parameter] | None


@dataclass
class KnobActions:
    _transport: Transport
    _loops: LiveLoops
    _scenes: Scenes
    _tempos: Tempos
    _synth: TargetSynth
    # What each knob sent last.
    _values: dict[Knob, int] = field(default_factory=dict)
    _pickups: dict[tuple[Knob, _Value], Pickup] = field(default_factory=dict)
    # The tempo at the knob's lowest position. Each step is one beat a minute.
    _slowest: int = 60

    def parameter(self, target: Target) -> tuple[int, Parameter]:
        """With its channel. Raises `UserError`."""
        parameter = Arguments(target.name, "").parameter(self._synth.names)
        return target.channel or self._synth.channel, parameter

    def meet(self, turned: Turned) -> None:
        """Note where a knob is, and do no more."""
        self._values[turned.knob] = turned.value

    def follow(self) -> None:
        for (_, value), pickup in list(self._pickups.items()):
            pickup.follow(self._read(value))

    def carry_out(self, turned: Turned, target: Target) -> bool:
        """False if a 14-bit knob has moved too little to count. Raises `UserError`."""
        knob, before = turned.knob, self._values.get(turned.knob)
        self.meet(turned)
        if not target.needs_a_knob:
            if _is_a_press(knob, knob.position(before or 0), knob.position(turned.value)):
                self._press(target)
        elif turned.steps is not None:
            if turned.steps:
                self._step(knob, turned.steps, target)
        else:
            value = self.parameter(target) if target.action == "cc" else None
            position = knob.position(turned.value, *_range(value))
            was_at = None if before is None else knob.position(before, *_range(value))
            if knob.is_14_bit and position == was_at:
                return False
            self._turn(knob, position, value, target)
        return True

    def _step(self, knob: Knob, steps: int, target: Target) -> None:
        if target.action == "tempo":
            self._transport.require_own_tempo()
            bpm = round(self._transport.bpm)
            self._set_tempo(max(min(_SLOWEST_BPM, bpm), min(bpm + steps, max(_FASTEST_BPM, bpm))))
        else:
            value = self.parameter(target)
            pickup = self._pickups.setdefault(
                (knob._replace(coding=None), value), Pickup(*_range(value))
            )
            if (position := pickup.stepped(steps, self._read(value))) is not None:
                self._set_parameter(*value, position)

    def _turn(self, knob: Knob, position: int, value: _Value, target: Target) -> None:
        if value is None:
            self._transport.require_own_tempo()
            bpm = round(self._transport.bpm)
            self._slowest = min(bpm, max(self._slowest, bpm - HIGHEST_7_BIT))
        present = self._read(value)
        pickup = self._pickups.setdefault((knob, value), Pickup(*_range(value)))
        if not pickup.takes(position, present):
            way = "up" if position < (present or 0) else "down"
            raise UserError(f"turn the knob {way} to take over {target}")
        if value is None:
            self._set_tempo(self._slowest + position)
        else:
            self._set_parameter(*value, position)

    def _set_tempo(self, bpm: int) -> None:
        self._tempos.set_for_lines(None)
        self._transport.set_tempo(bpm)

    def _set_parameter(self, channel: int, parameter: Parameter, value: int) -> None:
        if parameter.kind == "controller" and parameter.number in (cc.VOLUME, cc.PAN):
            self._transport.set_fader(channel, parameter.number, value, holds=True)
        else:
            self._transport.send(*messages_for(channel, parameter, value))

    def _read(self, value: _Value) -> int | None:
        """As a position of the knob. A chart's default is no guide, since each patch differs."""
        if value is None:
            return round(self._transport.bpm) - self._slowest
        channel, parameter = value
        sent = value_in(self._transport.status.settings, channel, parameter)
        if sent is None and parameter.kind == "controller":
            sent = cc.DEFAULTS.get(parameter.number)
        return None if sent is None else max(parameter.lowest, min(sent, parameter.highest))

    def _press(self, target: Target) -> None:
        transport, name = self._transport, target.name
        actions: dict[str, Callable[[], object]] = {
            "play": self._play,
            "pause": transport.pause,
            "stop": transport.stop,
            "panic": transport.panic,
            "tap": self._tempos.tap,
            "nudge": lambda: transport.nudge(read_nudge(name)),
            "mute": lambda: self._loops.toggle("muted", name),
            "solo": lambda: self._loops.toggle("soloed", name),
            "scene": lambda: self._scenes.call(name),
        }
        actions[target.action]()

    def _play(self) -> None:
        if self._transport.score.length:
            self._loops.play_song()
        else:
            self._loops.resume()
        self._transport.join_master()


def _range(value: _Value) -> tuple[int, int]:
    return (value[1].lowest, value[1].highest) if value else (0, HIGHEST_7_BIT)


def _is_a_press(knob: Knob, before: int, position: int) -> bool:
    if not knob.can_turn:
        return position > 0
    # Some buttons send 127 at each press, and nothing as they come up.
    is_repeat = knob.kind == "controller" and before == position == HIGHEST_7_BIT
    return is_repeat or before < PRESSED <= position
