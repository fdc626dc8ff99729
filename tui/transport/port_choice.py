"""Choosing the output and the keyboard from the IDE, and showing what the synth is set to."""

import asyncio

from mutui.lang.score.parameters import Parameter
from mutui.midi import messages
from mutui.midi.engine.protocol import Connections, Status
from mutui.midi.messages import control_message
from mutui.midi.output import BUILTIN, VIRTUAL
from mutui.midi.parameters import value_in
from mutui.midi.ports.names import Ambiguity, Port, matching
from mutui.session.playing.outputs import (
    absence_notice,
    clock_notice,
    remember_ports,
    settle,
    sync_notice,
)
from mutui.session.playing.transport import Transport
from mutui.session.repl.target_synth import TargetSynth
from mutui.session.settings.config import remember
from mutui.tui.dialogs.conversation import Conversation
from mutui.tui.dialogs.pick import Item, Pick
from mutui.tui.mixer.controls import ControlsPanel
from mutui.tui.transport.bar import TransportBar

_NO_INPUT = ""


class PortChoice:
    def __init__(
        self,
        transport: Transport,
        synth: TargetSynth,
        controls: ControlsPanel,
        bar: TransportBar,
        user: Conversation,
    ) -> None:
        self._transport = transport
        self._synth = synth
        self._controls = controls
        self._bar = bar
        self._user = user
        self._connections = Connections()
        self._asked: set[tuple[str, str]] = set()
        self._asking = asyncio.Lock()
        self._settings: tuple[bytes, ...] = ()
        controls.find_requested.connect(lambda: user.start(self._find_slider()))
        controls.changed.connect(lambda settings: transport.send(*map(control_message, settings)))
        controls.channel_chosen.connect(self._choose_channel)

    def follow(self, status: Status) -> None:
        if status.connections != self._connections:
            before, self._connections = self._connections, status.connections
            if not before.absent and (absence := absence_notice(status.connections)):
                self._user.tell(absence, "warning")
            for ambiguity in status.connections.ambiguities:
                if ambiguity[:2] not in self._asked:
                    self._asked.add(ambiguity[:2])
                    self._user.start(self._ask(ambiguity))
            if not before.output:
                self._user.start(asyncio.to_thread(remember_ports, self._transport))
        if status.settings != self._settings:
            self._settings = status.settings
            self.show_settings()

    def show_profile(self) -> None:
        self._controls.set_parameters(self._parameters)
        self.show_settings()

    def show_settings(self) -> None:
        channel = self._synth.channel
        program = bend = None
        for message in self._settings:
            if messages.channel_of(message) == channel:
                match messages.kind_of(message):
                    case messages.PROGRAM:
                        program = message[1] + 1
                    case messages.BEND:
                        bend = (message[2] << 7 | message[1]) - 8192
        values = {one: value_in(self._settings, channel, one) for one in self._parameters.values()}
        self._controls.set_values(channel, program, bend, values)

    @property
    def _parameters(self) -> dict[str, Parameter]:
        return self._synth.names.all_parameters

    def _choose_channel(self, channel: int) -> None:
        self._synth.choose_channel(channel)
        self.show_settings()

    async def _find_slider(self) -> None:
        items = [Item(name, name, one.section) for name, one in self._parameters.items()]
        if name := await self._user.ask(Pick("Find a slider", items)):
            self._controls.go_to(name)

    async def pick_output(self) -> None:
        # The transport bar has room for only the start of a long reason.
        if self._bar.is_notice_cut:
            self._user.tell(str(self._transport.status.connections.problem), "warning")
        ports = await asyncio.to_thread(self._transport.ports)
        items = [
            Item(BUILTIN, "Built-in synth", "plays through the speakers"),
            *map(_item, ports.outputs),
            Item(VIRTUAL, "Virtual port", ports.problem or "for a DAW to connect to"),
        ]
        current = _in_use(self._transport.wiring.port, ports.outputs)
        if name := await self._user.ask(Pick("Output", items, current=current)):
            await asyncio.to_thread(lambda: remember(port=self._transport.choose_output(name)))

    async def pick_input(self) -> None:
        ports = await asyncio.to_thread(self._transport.ports)
        items = [Item(_NO_INPUT, "None", ports.problem), *map(_item, ports.inputs)]
        current = _in_use(self._transport.wiring.in_port, ports.inputs)
        name = await self._user.ask(Pick("MIDI keyboard", items, current=current))
        if name is not None:
            choose = self._transport.choose_input
            await asyncio.to_thread(lambda: remember(in_port=choose(name or None)))

    async def pick_sync(self) -> None:
        ports = await asyncio.to_thread(self._transport.ports)
        alone = Item(_NO_INPUT, "None", ports.problem or "mutui keeps its own time")
        current = _in_use(self._transport.wiring.sync_port, ports.inputs)
        items = [alone, *map(_item, ports.inputs)]
        name = await self._user.ask(Pick("MIDI clock to follow", items, current=current))
        if name is not None:
            await asyncio.to_thread(self._transport.choose_sync, name or None)
            self._user.tell(sync_notice(self._transport.status))

    def toggle_clock(self) -> None:
        self._set_clock(not self._transport.playback.clock, self._transport.playback.clock_runs_on)

    def toggle_clock_always(self) -> None:
        playback = self._transport.playback
        self._set_clock(True, not (playback.clock and playback.clock_runs_on))

    def _set_clock(self, clock: bool, runs_on: bool) -> None:
        self._transport.adjust(clock=clock, clock_runs_on=runs_on)
        self._user.tell(clock_notice(self._transport.playback))

    async def _ask(self, ambiguity: Ambiguity) -> None:
        items = [Item(port, port.name) for port in ambiguity.choices]
        async with self._asking:
            if port := await self._user.ask(Pick(ambiguity.summary, items)):
                await asyncio.to_thread(settle, self._transport, ambiguity, port)
                await asyncio.to_thread(remember_ports, self._transport)


def _item(port: Port) -> Item[str]:
    return Item(port.name, port.name, "a loopback: it makes no sound" * port.is_loopback)


def _in_use(wanted: str | None, ports: tuple[Port, ...]) -> str:
    if wanted is None or wanted in (BUILTIN, VIRTUAL):
        return wanted or _NO_INPUT
    return next((port.name for port in matching(wanted, ports)), wanted)
