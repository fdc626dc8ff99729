"""The open inputs: the keyboard and the master clock. One port may be both, and opens once."""

from collections.abc import Callable
from typing import Literal

from mutui.midi.messages import SYSEX
from mutui.midi.ports.links import InputLink
from mutui.midi.ports.names import Port
from mutui.midi.ports.system import MidiSystem

Role = Literal["keyboard", "master"]
# Takes a message, and the time when it came.
Receiver = Callable[[bytes, float], None]

# How often to call `listen`. A 5-pin cable takes this long to carry one note.
LISTENING_SECONDS = 0.001


class Inputs:
    """`receive` gets the keyboard's channel messages, and the master's system messages."""

    def __init__(self, system: MidiSystem, receive: Receiver) -> None:
        self.ports: dict[Role, Port] = {}
        self._system = system
        self._receive = receive
        self._links: dict[Port, InputLink] = {}

    def name_of(self, role: Role) -> str:
        return self.ports[role].stable_name if role in self.ports else ""

    def open(self, role: Role, port: Port) -> None:
        """Raises `PortError`."""
        if port not in self._links:
            self._links[port] = self._system.open_input(port)
        self.ports[role] = port
        self._links[port].hear_clock(port == self.ports.get("master"))

    def close(self, role: Role) -> bool:
        """Returns whether the role had a port."""
        if not (port := self.ports.pop(role, None)):
            return False
        if port in self.ports.values():
            self._links[port].hear_clock(port == self.ports.get("master"))
        else:
            self._links.pop(port).close()
        return True

    def listen(self) -> bool:
        """Pass on what has come. Returns whether anything had."""
        has_heard = False
        for port, link in self._links.items():
            for message, time in link.arrivals():
                if port == self.ports.get("master" if message[0] > SYSEX else "keyboard"):
                    has_heard = True
                    self._receive(message, time)
        return has_heard
