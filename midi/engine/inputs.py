"""The open inputs: the keyboard and the master clock. One port may be both, and opens once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from mutui.midi.messages import SYSEX
from mutui.midi.ports.links import InputLink
from mutui.midi.ports.names import Port
from mutui.midi.ports.system import MidiSystem


class Inputs:
    """`receive` gets the keyboard's channel messages, and the master's system messages."""

    def __init__(self, system: MidiSystem, receive: Callable[[bytes], None]) -> None:
        self.keyboard: Port | None = None
        self.master: Port | None = None
        self._system = system
        self._receive = receive
        self._links: dict[Port, InputLink] = {}

    def use(self, keyboard: Port | None, master: Port | None) -> None:
        """Raises `PortError`, with nothing changed, if a port does not open."""
        for port in (keyboard, master):
            if port and port not in self._links:
                with self.held():
                    self._links[port] = self._system.open_input(port, partial(self._sort, port))
        self.keyboard, self.master = keyboard, master
        with self.held():
            for port in self._links.keys() - {keyboard, master}:
                self._links.pop(port).close()
        for port, link in self._links.items():
            link.hear_clock(port == master)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Messages queue up meanwhile."""
        held = [link for link in self._links.values() if not link.is_held]
        for link in held:
            link.hold()
        try:
            yield
        finally:
            for link in held:
                if link in self._links.values():
                    link.resume()

    @contextmanager
    def hearing_the_master(self) -> Iterator[None]:
        """For a long wait while the inputs are held, during which the music goes on."""
        link = self._links[self.master] if self.master else None
        if not (link and link.is_held):
            yield
            return
        link.resume()
        try:
            yield
        finally:
            link.hold()

    def _sort(self, port: Port, message: bytes) -> None:
        if message and port == (self.master if message[0] > SYSEX else self.keyboard):
            self._receive(message)
