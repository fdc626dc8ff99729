"""Choosing the output and the keyboard from the IDE, and showing what the synth is set to."""

import asyncio
from typing import TYPE_CHECKING

from mutui.midi import messages
from mutui.midi.engine.protocol import Connections, Status
from mutui.midi.output import BUILTIN, VIRTUAL
from mutui.midi.port_names import Port, matching
from mutui.session.config import remember
from mutui.session.outputs import absence_notice, remember_ports
from mutui.session.profiles import controller_names
from mutui.tui.dialogs.pick import Item, Pick

if TYPE_CHECKING:
    from mutui.tui.app import MutuiApp

_NO_INPUT = ""


class PortChoice:
    def __init__(self, app: "MutuiApp") -> None:
        self._app = app
        self._transport = app.transport
        self._connections = Connections()
        self._settings: tuple[bytes, ...] = ()

    def follow(self, status: Status) -> None:
        if status.connections != self._connections:
            before, self._connections = self._connections, status.connections
            if not before.absent and (absence := absence_notice(status.connections)):
                self._app.tell(absence, "warning")
            if not before.output:
                self._app.start(asyncio.to_thread(remember_ports, self._transport))
        if status.settings != self._settings:
            self._settings = status.settings
            self.show_settings()

    def show_profile(self) -> None:
        self._app.panes.controls.set_controllers(controller_names(self._app.repl.profile))
        self.show_settings()

    def show_settings(self) -> None:
        channel = self._app.repl.channel
        program = bend = None
        controllers = {}
        for message in self._settings:
            if messages.channel_of(message) == channel:
                match messages.kind_of(message):
                    case messages.PROGRAM:
                        program = message[1] + 1
                    case messages.BEND:
                        bend = (message[2] << 7 | message[1]) - 8192
                    case messages.CONTROLLER:
                        controllers[message[1]] = message[2]
        self._app.panes.controls.set_values(channel, program, bend, controllers)

    async def pick_output(self) -> None:
        ports = await asyncio.to_thread(self._transport.ports)
        items = [
            Item(BUILTIN, "Built-in synth", "plays through the speakers"),
            *map(_item, ports.outputs),
            Item(VIRTUAL, "Virtual port", ports.problem or "for a DAW to connect to"),
        ]
        current = _in_use(self._transport.wiring.port, ports.outputs)
        if name := await self._app.ask(Pick("Output", items, current=current)):
            await asyncio.to_thread(lambda: remember(port=self._transport.choose_output(name)))

    async def pick_input(self) -> None:
        ports = await asyncio.to_thread(self._transport.ports)
        items = [Item(_NO_INPUT, "None", ports.problem), *map(_item, ports.inputs)]
        current = _in_use(self._transport.wiring.in_port, ports.inputs)
        name = await self._app.ask(Pick("MIDI keyboard", items, current=current))
        if name is not None:
            choose = self._transport.choose_input
            await asyncio.to_thread(lambda: remember(in_port=choose(name or None)))

    def toggle_clock(self) -> None:
        self._transport.adjust(clock=not self._transport.playback.clock)
        self._app.tell(f"MIDI clock is {'on' if self._transport.playback.clock else 'off'}")


def _item(port: Port) -> Item[str]:
    return Item(port.name, port.name, "a loopback: it makes no sound" * port.is_loopback)


def _in_use(wanted: str | None, ports: tuple[Port, ...]) -> str:
    if wanted is None or wanted in (BUILTIN, VIRTUAL):
        return wanted or _NO_INPUT
    return next((port.name for port in matching(wanted, ports)), wanted)
