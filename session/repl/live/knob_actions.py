"""What a bound knob or pad does."""

from collections.abc import Callable

from mutui.lang.score import controllers as cc
from mutui.midi import messages
from mutui.midi.engine.protocol import Knob, Turned
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.lines.tempos import Tempos
from mutui.session.repl.live.loops import LiveLoops
from mutui.session.repl.live.pickup import Pickup
from mutui.session.repl.live.scenes import Scenes
from mutui.session.repl.target_synth import TargetSynth
from mutui.session.settings.bindings import Target
from mutui.session.settings.profiles import controller_names

_PRESSED = 64
_HIGHEST = 127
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
        self._positions[turned.knob] = turned.value

    def follow(self) -> None:
        for (_, value), pickup in self._pickups.items():
            pickup.follow(self._read(value))

    def carry_out(self, turned: Turned, target: Target) -> None:
        """Raises `UserError`."""
        knob, position = turned
        was_down = self._positions.get(knob, 0) >= _PRESSED
        self.meet(turned)
        if target.needs_a_knob:
            self._turn(turned, target)
        elif position >= _PRESSED and not was_down if knob.kind == "controller" else position:
            self._press(target)

    def _turn(self, turned: Turned, target: Target) -> None:
        transport, (knob, position) = self._transport, turned
        value = self.controller(target) if target.action == "cc" else None
        if value is None:
            transport.require_own_tempo()
            bpm = round(transport.bpm)
            self._slowest = min(bpm, max(self._slowest, bpm - _HIGHEST))
        present = self._read(value)
        if not self._pickups.setdefault((knob, value), Pickup()).takes(position, present):
            way = "up" if position < (present or 0) else "down"
            raise UserError(f"turn the knob {way} to take over {target}")
        if value is None:
            self._tempos.set_for_lines(None)
            transport.set_tempo(self._slowest + position)
        elif value[1] in (cc.VOLUME, cc.PAN):
            transport.set_fader(*value, position, holds=True)
        else:
            transport.send(messages.controller(*value, position))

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
