"""Asks JACK for its ports, and whether our connections still stand, which RtMidi cannot tell.

A synth that crashes and is started again can take its old port's name between two looks at the
list of ports. Only the lost connection shows that it is another.
"""

import ctypes
import itertools
import time
from typing import Any

from mutui.midi.ports.bindings import Direction, DriverError
from mutui.midi.ports.names import JACK_HAS_SHUT_DOWN, LINK_CLIENT

_NO_START_SERVER = 1
_POINTER = ctypes.c_void_p
_CONNECTING_SECONDS = 1.0
_MIDI_TYPE = b"8 bit raw midi"
# What is an output to us is an input to JACK.
_PORT_FLAGS = {"output": ctypes.c_ulong(1), "input": ctypes.c_ulong(2)}


class JackLinks:
    """Raises `OSError` or `AttributeError` where JACK's library cannot be reached."""

    def __init__(self, library: str) -> None:
        jack: Any = ctypes.CDLL(library)
        jack.jack_client_open.restype = jack.jack_port_by_name.restype = _POINTER
        jack.jack_port_get_all_connections.restype = ctypes.POINTER(ctypes.c_char_p)
        jack.jack_get_ports.restype = ctypes.POINTER(ctypes.c_char_p)
        self._jack = jack
        # It is never activated, so it takes no part in JACK's cycles.
        self._client = _POINTER(jack.jack_client_open(b"mutui watch", _NO_START_SERVER, None))
        if not self._client:
            raise OSError("JACK does not answer")
        # C prints it. A callback in Python would wait for a lock that a stuck engine is holding.
        self._last_words = ctypes.c_char_p(JACK_HAS_SHUT_DOWN.encode())
        jack.jack_on_shutdown(self._client, jack.perror, self._last_words)

    def names(self, direction: Direction) -> list[str]:
        """In RtMidi's order. RtMidi asks anew for each name, so a port that goes upsets it."""
        names = self._jack.jack_get_ports(self._client, None, _MIDI_TYPE, _PORT_FLAGS[direction])
        return self._taken(names)

    def await_connection(self, name: str) -> None:
        """A new connection counts from the next cycle. What is sent before that is lost."""
        deadline = time.perf_counter() + _CONNECTING_SECONDS
        while self._port(name) and not self.is_connected(name) and time.perf_counter() < deadline:
            time.sleep(0.001)

    def is_connected(self, name: str) -> bool:
        return bool(self.links_at(name))

    def links_at(self, name: str) -> set[str]:
        """The ports of mutui's that are connected to a port."""
        return {other for other in self.partners(name) if other.startswith(LINK_CLIENT)}

    def partners(self, name: str) -> list[str]:
        port = self._port(name)
        return self._taken(port and self._jack.jack_port_get_all_connections(self._client, port))

    def connect(self, own: str, other: str, direction: Direction) -> None:
        """Raises `DriverError`."""
        source, sink = (own, other) if direction == "output" else (other, own)
        if self._jack.jack_connect(self._client, source.encode(), sink.encode()):
            raise DriverError("it has gone")

    def close(self) -> None:
        self._jack.jack_client_close(self._client)

    def _port(self, name: str) -> _POINTER:
        return _POINTER(self._jack.jack_port_by_name(self._client, name.encode()))

    def _taken(self, names: Any) -> list[str]:
        """The names in an array that JACK has made, which is then freed."""
        if not names:
            return []
        found = list(itertools.takewhile(bool, (names[place] for place in itertools.count())))
        self._jack.jack_free(names)
        return [name.decode(errors="replace") for name in found]
