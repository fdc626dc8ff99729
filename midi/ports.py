"""The system's MIDI ports, through python-rtmidi. Only the engine process may use this.

rtmidi prints from C, and can hang while it holds the interpreter's lock.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from mutui.midi.jack_links import JackLinks
from mutui.midi.output import PortError
from mutui.midi.port_names import LINK_CLIENT, VIRTUAL_CLIENT, Port, PortList

# Long enough for a JACK period to carry the last note-offs away before their port goes.
_DRAIN_SECONDS = 0.06


class _Clients:
    """One API's clients for one direction. Any of them can list the ports.

    There are as few as possible: ALSA has few to give, and JACK wakes each one every period.
    """

    def __init__(self, make: Callable[[str], Any], failure: type[Exception]) -> None:
        self.failure = failure
        self._make = make
        self._in_use: list[Any] = []
        self._spare: Any = None

    def names(self) -> list[str]:
        """Raises `failure` if the API does not work."""
        if not (self._in_use or self._spare):
            self._spare = self._make(LINK_CLIENT)
        names: list[str] = (self._spare or self._in_use[0]).get_ports()
        return [name for name in names if name and not name.startswith(LINK_CLIENT)]

    @contextmanager
    def opening(self, what: str, name: str = LINK_CLIENT) -> Iterator[Any]:
        client = None
        try:
            if name != LINK_CLIENT:
                self.drop_spare()
            client, self._spare = self._spare or self._make(name), None
            self._in_use.append(client)
            yield client
        except (self.failure, ValueError, NotImplementedError) as error:
            if client:
                self.give_back(client)
            raise PortError(f"cannot open {what}: {error}") from None

    def give_back(self, client: Any) -> None:
        self._in_use.remove(client)
        client.close_port()
        client.delete()

    def drop_spare(self) -> None:
        if self._spare:
            self._spare.delete()
            self._spare = None


class MidiSystem:
    def __init__(self) -> None:
        self._outputs: dict[str, _Clients] = {}
        self._inputs: dict[str, _Clients] = {}
        self._problem = ""
        self._jack: JackLinks | None = None

    def find_apis(self) -> None:
        """Try each API that has not worked so far. rtmidi itself stops at the first."""
        try:
            import rtmidi
        except ImportError as error:
            self._problem = f"python-rtmidi cannot load ({error}); install libasound2"
            return

        def clients(kind: Any, number: int) -> _Clients:
            return _Clients(lambda name: kind(number, name), rtmidi.RtMidiError)

        for number in rtmidi.get_compiled_api():
            api = rtmidi.get_api_name(number)
            if api not in self._outputs and number != rtmidi.API_RTMIDI_DUMMY:
                if number == rtmidi.API_UNIX_JACK and not self._jack:
                    # JACK gets over a killed engine sooner if this is its oldest client.
                    with suppress(OSError, AttributeError):
                        self._jack = JackLinks(rtmidi._rtmidi.__file__)
                with suppress(rtmidi.RtMidiError):
                    outputs = clients(rtmidi.MidiOut, number)
                    outputs.names()
                    self._outputs[api], self._inputs[api] = outputs, clients(rtmidi.MidiIn, number)
        self._problem = "" if self._outputs else _no_system()

    def ports(self, with_inputs: bool) -> PortList:
        inputs = _ports(self._inputs) if with_inputs else ()
        return PortList(_ports(self._outputs), inputs, tuple(self._outputs), self._problem)

    def has_come_loose(self, port: Port) -> bool:
        """Whether an open port that is still listed has lost its connection."""
        return bool(port.api == "jack" and self._jack and self._jack.has_come_loose(port.name))

    def open_output(self, port: Port) -> "PortOutput":
        self._forget(port)
        clients = self._outputs[port.api]
        with clients.opening(port.name) as client:
            client.open_port(client.get_ports().index(port.name), "out")
        return PortOutput(port.stable_name, client, clients, port)

    def open_virtual(self) -> "PortOutput":
        if not self._outputs:
            raise PortError(f"cannot open a virtual port: {self._problem}")
        clients = next(iter(self._outputs.values()))
        with clients.opening("a virtual port", VIRTUAL_CLIENT) as client:
            # CoreMIDI shows the port's name alone, without the client's.
            client.open_virtual_port(VIRTUAL_CLIENT if sys.platform == "darwin" else "out")
        return PortOutput(f"{VIRTUAL_CLIENT} (virtual)", client, clients)

    def open_input(self, port: Port, receive: Callable[[bytes], None]) -> "PortInput":
        self._forget(port)
        clients = self._inputs[port.api]
        with clients.opening(port.name) as client:
            client.open_port(client.get_ports().index(port.name), "in")
        return PortInput(receive, client, clients)

    def close(self) -> None:
        for clients in (*self._outputs.values(), *self._inputs.values()):
            clients.drop_spare()
        if self._jack:
            self._jack.close()

    def _forget(self, port: Port) -> None:
        if self._jack:
            self._jack.forget(port.name)


class PortOutput:
    def __init__(self, name: str, client: Any, clients: _Clients, port: Port | None = None) -> None:
        self.name = name
        self._port = port
        self._client = client
        self._clients = clients
        self._last_sent = 0.0

    def send(self, message: bytes) -> None:
        self._last_sent = time.monotonic()
        # An unplugged port may refuse. The next look at the list of ports reports that.
        with suppress(self._clients.failure, ValueError):
            self._client.send_message(message)

    def problem(self) -> str | None:
        return None

    def close(self) -> None:
        # Waiting for a port that was unplugged would only hold up the music on the others.
        with suppress(self._clients.failure):
            if self._port is None or self._port.name in self._clients.names():
                time.sleep(max(0, self._last_sent + _DRAIN_SECONDS - time.monotonic()))
        self._clients.give_back(self._client)


class PortInput:
    """Calls `receive` on the MIDI system's own thread."""

    def __init__(self, receive: Callable[[bytes], None], client: Any, clients: _Clients) -> None:
        self._receive = receive
        self._client = client
        self._clients = clients
        self.resume()

    def hold(self) -> None:
        """Let messages queue up. Opening a JACK client waits for a cycle while it holds the
        interpreter's lock, and a callback that wanted that lock would stall the cycle."""
        time.sleep(0.001)
        self._client.cancel_callback()
        time.sleep(0.001)

    def resume(self) -> None:
        waiting = list(iter(self._client.get_message, None))
        self._client.set_callback(lambda event, _: self._receive(bytes(event[0])))
        for message, _ in waiting:
            self._receive(bytes(message))

    def close(self) -> None:
        self.hold()
        self._clients.give_back(self._client)


def _ports(by_api: dict[str, _Clients]) -> tuple[Port, ...]:
    found: list[Port] = []
    for api, clients in by_api.items():
        # A port that goes away while it is being listed is an error to rtmidi.
        with suppress(clients.failure):
            found += [Port(name, api) for name in clients.names()]
    return tuple(found)


def _no_system() -> str:
    if sys.platform == "linux":
        return "there is no MIDI system; load ALSA's (sudo modprobe snd-seq) or start JACK"
    return "the MIDI system does not answer; restart it, or the computer"
