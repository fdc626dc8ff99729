"""Asks JACK whether our connections still stand, which rtmidi cannot tell.

A synth that crashes and is started again can take its old port's name between two looks at the
list of ports. Only the lost connection shows that it is another.
"""

import ctypes
import itertools
from typing import Any

from mutui.midi.port_names import LINK_CLIENT

_NO_START_SERVER = 1
_POINTER = ctypes.c_void_p


class JackLinks:
    """Raises `OSError` or `AttributeError` where JACK's library cannot be reached."""

    def __init__(self, rtmidi_library: str) -> None:
        # Through rtmidi's own library, so as to get the very libjack that it is linked with.
        jack: Any = ctypes.CDLL(rtmidi_library)
        jack.jack_client_open.restype = jack.jack_port_by_name.restype = _POINTER
        jack.jack_port_get_all_connections.restype = ctypes.POINTER(ctypes.c_char_p)
        self._jack = jack
        # It is never activated, so it takes no part in JACK's cycles.
        self._client = _POINTER(jack.jack_client_open(b"mutui watch", _NO_START_SERVER, None))
        if not self._client:
            raise OSError("JACK does not answer")
        self._linked: set[str] = set()

    def has_come_loose(self, name: str) -> bool:
        """True, once, for a port that was connected to us at the last call and is not now."""
        was_linked = name in self._linked
        is_linked = any(other.startswith(LINK_CLIENT.encode()) for other in self._partners(name))
        (self._linked.add if is_linked else self._linked.discard)(name)
        return was_linked and not is_linked

    def forget(self, name: str) -> None:
        self._linked.discard(name)

    def close(self) -> None:
        self._jack.jack_client_close(self._client)

    def _partners(self, name: str) -> list[bytes]:
        port = _POINTER(self._jack.jack_port_by_name(self._client, name.encode()))
        names = port and self._jack.jack_port_get_all_connections(self._client, port)
        if not names:
            return []
        found = list(itertools.takewhile(bool, (names[place] for place in itertools.count())))
        self._jack.jack_free(names)
        return found
