"""What a bound knob or pad does."""

from collections.abc import Callable

from mutui.lang.score import controllers as cc
from mutui.midi import messages
from mutui.midi.knobs import HIGHEST_7_BIT, Knob, Turned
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
from mutui.session.settings.profiles import controller_names

# How far an endless encoder takes the tempo.
_SLOWEST_BPM, _FASTEST_BPM = 20, 400
# A channel and a controller, or None for the tempo.
_Value = tuple[int, int] | None


class KnobActions:
    def __init__(
        self,
        transport: Transport,
        loops: LiveLoops,
        scenes: Scenes,
        tempos: Tempos,
        synth: TargetSynth,
    ) -> None:
        self._transport = transport
        self._loops = loops
        self._scenes = scenes
        self._tempos = tempos
        self._synth = synth
        self._positions: dict[Knob, int] = {}
        self._pickups: dict[tuple[Knob, _Value], Pickup] = {}
        # The tempo at the knob's lowest position. Each step is one beat a minute.
        self._slowest = 60

    def controller(self, target: Target) -> tuple[int, int]:
        """Its channel and number. Raises `UserError`."""
        number = Arguments(target.name, "").controller(controller_names(self._synth.profile))
        return target.channel or self._synth.channel, number

    def meet(self, turned: Turned) -> None:
        """Note where a knob is, and do no more."""
        self._positions[turned.knob] = turned.knob.position(turned.value)

    def follow(self) -> None:
        for (_, value), pickup in list(self._pickups.items()):
            pickup.follow(self._read(value))

    def carry_out(self, turned: Turned, target: Target) -> bool:
        """False if a 14-bit knob has moved too little to count. Raises `UserError`."""
        knob, before = turned.knob, self._positions.get(turned.knob)
        self.meet(turned)
        position = self._positions[knob]
        if not target.needs_a_knob:
            if _is_a_press(knob, before or 0, position):
                self._press(target)
        elif turned.steps is not None:
            if turned.steps:
                self._step(knob, turned.steps, target)
        elif position == before and knob.is_14_bit:
            return False
        else:
            self._turn(knob, position, target)
        return True

    def _step(self, knob: Knob, steps: int, target: Target) -> None:
        if target.action == "tempo":
            self._transport.require_own_tempo()
            bpm = round(self._transport.bpm)
            self._set_tempo(max(min(_SLOWEST_BPM, bpm), min(bpm + steps, max(_FASTEST_BPM, bpm))))
        else:
            value = self.controller(target)
            pickup = self._pickups.setdefault((knob._replace(coding=None), value), Pickup())
            if (position := pickup.stepped(steps, self._read(value))) is not None:
                self._set_controller(*value, position)

    def _turn(self, knob: Knob, position: int, target: Target) -> None:
        value = self.controller(target) if target.action == "cc" else None
        if value is None:
            self._transport.require_own_tempo()
            bpm = round(self._transport.bpm)
            self._slowest = min(bpm, max(self._slowest, bpm - HIGHEST_7_BIT))
        present = self._read(value)
        if not self._pickups.setdefault((knob, value), Pickup()).takes(position, present):
            way = "up" if position < (present or 0) else "down"
            raise UserError(f"turn the knob {way} to take over {target}")
        if value is None:
            self._set_tempo(self._slowest + position)
        else:
            self._set_controller(*value, position)

    def _set_tempo(self, bpm: int) -> None:
        self._tempos.set_for_lines(None)
        self._transport.set_tempo(bpm)

    def _set_controller(self, channel: int, number: int, value: int) -> None:
        if number in (cc.VOLUME, cc.PAN):
            self._transport.set_fader(channel, number, value, holds=True)
        else:
            self._transport.send(messages.controller(channel, number, value))

    def _read(self, value: _Value) -> int | None:
        """As a position of the knob."""
        if value is None:
            return round(self._transport.bpm) - self._slowest
        start = messages.controller(*value, 0)[:2]
        sent = (one[2] for one in reversed(self._transport.status.settings) if one[:2] == start)
        return next(sent, cc.DEFAULTS.get(value[1]))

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


def _is_a_press(knob: Knob, before: int, position: int) -> bool:
    if not knob.can_turn:
        return position > 0
    # Some buttons send 127 at each press, and nothing as they come up.
    is_repeat = knob.kind == "controller" and before == position == HIGHEST_7_BIT
    return is_repeat or before < PRESSED <= position
