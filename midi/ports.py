"""The system's MIDI ports, through python-rtmidi. Only the engine process may use this.

rtmidi prints from C, and can hang while it holds the interpreter's lock.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from mutui.midi.output import PortError
from mutui.midi.port_names import LINK_CLIENT, VIRTUAL_CLIENT, Port, PortList

# Long enough for a JACK period to carry the last note-offs away before their port goes.
_DRAIN_SECONDS = 0.06


class MidiSystem:
    """Keeps one client for listing on each API that works, since ALSA has few to give."""

    def __init__(self) -> None:
        self._listers: dict[str, tuple[Any, Any]] = {}
        self._api_numbers: dict[str, int] = {}
        self._rtmidi: Any = None
        self._problem = ""

    def find_apis(self) -> None:
        """Try each API that has not worked so far. rtmidi itself stops at the first."""
        try:
            import rtmidi
        except ImportError as error:
            self._problem = f"python-rtmidi cannot load ({error}); install libasound2"
            return
        self._rtmidi = rtmidi
        for number in rtmidi.get_compiled_api():
            api = rtmidi.get_api_name(number)
            if api not in self._listers and number != rtmidi.API_RTMIDI_DUMMY:
                with suppress(rtmidi.RtMidiError):
                    out = rtmidi.MidiOut(number, LINK_CLIENT)
                    self._listers[api] = out, rtmidi.MidiIn(number, LINK_CLIENT)
                    self._api_numbers[api] = number
        self._problem = "" if self._listers else _no_system()

    def ports(self) -> PortList:
        return PortList(self._names(0), self._names(1), tuple(self._listers), self._problem)

    def open_output(self, port: Port) -> "PortOutput":
        with self._client("MidiOut", port, LINK_CLIENT) as client:
            client.open_port(client.get_ports().index(port.name), "out")
        return PortOutput(client, port.stable_name, self._rtmidi.RtMidiError)

    def open_virtual(self) -> "PortOutput":
        if not self._listers:
            raise PortError(f"cannot open a virtual port: {self._problem}")
        port = Port("a virtual port", next(iter(self._listers)))
        with self._client("MidiOut", port, VIRTUAL_CLIENT) as client:
            # CoreMIDI shows the port's name alone, without the client's.
            client.open_virtual_port(VIRTUAL_CLIENT if sys.platform == "darwin" else "out")
        return PortOutput(client, f"{VIRTUAL_CLIENT} (virtual)", self._rtmidi.RtMidiError)

    def open_input(self, port: Port, receive: Callable[[bytes], None]) -> "PortInput":
        with self._client("MidiIn", port, LINK_CLIENT) as client:
            client.open_port(client.get_ports().index(port.name), "in")
        return PortInput(client, receive)

    def close(self) -> None:
        for pair in self._listers.values():
            for client in pair:
                client.delete()
        self._listers.clear()

    def _names(self, side: int) -> tuple[Port, ...]:
        found = []
        for api, pair in self._listers.items():
            # A port that goes away while it is being listed is an error to rtmidi.
            with suppress(self._rtmidi.RtMidiError):
                found += [Port(name, api) for name in pair[side].get_ports() if name]
        return tuple(port for port in found if not port.name.startswith(LINK_CLIENT))

    @contextmanager
    def _client(self, kind: str, port: Port, name: str) -> Iterator[Any]:
        client = None
        try:
            client = getattr(self._rtmidi, kind)(self._api_numbers[port.api], name)
            yield client
        except (self._rtmidi.RtMidiError, ValueError, NotImplementedError) as error:
            if client:
                client.delete()
            raise PortError(f"cannot open {port.name}: {error}") from None


class PortOutput:
    def __init__(self, client: Any, name: str, failure: type[Exception]) -> None:
        self.name = name
        self._client = client
        self._failure = failure
        self._last_sent = 0.0

    def send(self, message: bytes) -> None:
        self._last_sent = time.monotonic()
        # An unplugged port may refuse. The next look at the list of ports reports that.
        with suppress(self._failure, ValueError):
            self._client.send_message(message)

    def problem(self) -> str | None:
        return None

    def close(self) -> None:
        time.sleep(max(0, self._last_sent + _DRAIN_SECONDS - time.monotonic()))
        self._client.close_port()
        self._client.delete()


class PortInput:
    """Calls `receive` on the MIDI system's own thread."""

    def __init__(self, client: Any, receive: Callable[[bytes], None]) -> None:
        self._client = client
        self._receive = receive
        self.resume()

    def hold(self) -> None:
        """Let messages queue up. Opening a JACK client waits for a cycle while it holds the
        interpreter's lock, and a callback that wanted that lock would stall the cycle."""
        time.sleep(0.001)
        self._client.cancel_callback()
        time.sleep(0.001)

    def resume(self) -> None:
        self._client.set_callback(lambda event, _: self._receive(bytes(event[0])))
        while event := self._client.get_message():
            self._receive(bytes(event[0]))

    def close(self) -> None:
        self.hold()
        self._client.close_port()
        self._client.delete()


def _no_system() -> str:
    if sys.platform == "linux":
        return "there is no MIDI system; load ALSA's (sudo modprobe snd-seq) or start JACK"
    return "the MIDI system does not answer; restart it, or the computer"
