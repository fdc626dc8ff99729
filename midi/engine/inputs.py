"""The open inputs: the keyboard and the master clock. One port may be both, and opens once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Literal

from mutui.midi.messages import SYSEX
from mutui.midi.output import PortError, PortProblem
from mutui.midi.ports.links import InputLink
from mutui.midi.ports.names import Port
from mutui.midi.ports.system import MidiSystem

Role = Literal["keyboard", "master"]


class Inputs:
    """`receive` gets the keyboard's channel messages, and the master's system messages."""

    def __init__(self, system: MidiSystem, receive: Callable[[bytes], None]) -> None:
        self.ports: dict[Role, Port] = {}
        # Why a role has no port. It gets none for as long as that stands.
        self.refusals: dict[Role, PortProblem] = {}
        self._system = system
        self._receive = receive
        self._links: dict[Port, InputLink] = {}

    def name_of(self, role: Role) -> str:
        return self.ports[role].stable_name if role in self.ports else ""

    def open(self, role: Role, port: Port) -> bool:
        """Returns whether the role, which had no port, has one now."""
        if role in self.ports or role in self.refusals:
            return False
        if port not in self._links:
            try:
                with self.held():
                    self._links[port] = self._system.open_input(port, partial(self._sort, port))
            except PortError as error:
                self.refusals[role] = error.problem
                return False
        self.ports[role] = port
        self._links[port].hear_clock(port == self.ports.get("master"))
        return True

    def close(self, role: Role) -> bool:
        """Returns whether the role had a port."""
        if not (port := self.ports.pop(role, None)):
            return False
        if port in self.ports.values():
            self._links[port].hear_clock(port == self.ports.get("master"))
        else:
            with self.held():
                self._links.pop(port).close()
        return True

    @property
    def may_retry(self) -> bool:
        """Whether a port would not open. Another program may yet let go of it."""
        return any(problem.kind == "failed" for problem in self.refusals.values())

    def forget_failures(self) -> None:
        self.refusals = {role: why for role, why in self.refusals.items() if why.kind != "failed"}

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
        link = self._links[self.ports["master"]] if "master" in self.ports else None
        if not (link and link.is_held):
            yield
            return
        link.resume()
        try:
            yield
        finally:
            link.hold()

    def _sort(self, port: Port, message: bytes) -> None:
        if message and port == self.ports.get("master" if message[0] > SYSEX else "keyboard"):
            self._receive(message)
