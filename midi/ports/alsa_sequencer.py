"""What RtMidi cannot do on ALSA: check a connection, tell twins apart, and send part of a SysEx.

The structures are those of the kernel's <sound/asequencer.h>.
"""

import itertools
import os
import struct
from contextlib import suppress
from pathlib import Path

from mutui.midi.ports.bindings import Direction

DEVICE = "/dev/snd/seq"

# A client's number and a port's.
Address = tuple[int, int]

# snd_seq_client_info: the client's number, its sound card's and its process's.
_GET_CLIENT_INFO, _CLIENT_INFO = 0x10, struct.Struct("=i120xii56x")
# snd_seq_query_subs: a port, which of its two lists, a place in that, and the partner there.
_QUERY_SUBS, _SUBSCRIPTION = 0x4F, struct.Struct("=2B2xii4x2B70x")
_LISTS = {"input": 0, "output": 1}
# snd_seq_event: its type, flags, queue and destination, and the length of the data that follows.
_EVENT = struct.Struct("=2BxB10x2BI8x")
_SYSEX, _VARIABLE_LENGTH, _NO_QUEUE = 130, 4, 253
_READ_AND_WRITE = 0xC000_0000


class AlsaSequencer:
    """A client with no ports. Raises `OSError`, with the real cause, if it cannot be opened."""

    def __init__(self) -> None:
        self._file = os.open(DEVICE, os.O_WRONLY | os.O_NONBLOCK)

    def is_connected(self, address: Address, direction: Direction) -> bool:
        """Whether this process is among the port's partners."""
        with suppress(OSError):
            for place in itertools.count():
                question = (*address, _LISTS[direction], place, 0, 0)
                *_, partner, _ = self._ask(_QUERY_SUBS, _SUBSCRIPTION, *question)
                if self._ask(_GET_CLIENT_INFO, _CLIENT_INFO, partner, 0, 0)[2] == os.getpid():
                    return True
        return False

    def socket_of(self, address: Address) -> str:
        """Where the port's device is plugged in, as in `1-2.3`. A program's port has no socket."""
        with suppress(OSError):
            return (self._card(address) / "device").readlink().name.partition(":")[0]
        return ""

    def plugging_of(self, address: Address) -> tuple[Address, int]:
        """Something that changes each time that the port's device is plugged in."""
        with suppress(OSError):
            return address, self._card(address).stat().st_ino
        return address, 0

    def send_sysex(self, address: Address, part: bytes) -> None:
        """Raises `OSError`."""
        head = _EVENT.pack(_SYSEX, _VARIABLE_LENGTH, _NO_QUEUE, *address, len(part))
        os.write(self._file, head + part)

    def close(self) -> None:
        os.close(self._file)

    def _card(self, address: Address) -> Path:
        number = self._ask(_GET_CLIENT_INFO, _CLIENT_INFO, address[0], 0, 0)[1]
        return Path(f"/sys/class/sound/card{number}")

    def _ask(self, number: int, layout: struct.Struct, *values: int) -> tuple[int, ...]:
        from fcntl import ioctl

        request = _READ_AND_WRITE | layout.size << 16 | ord("S") << 8 | number
        return layout.unpack(ioctl(self._file, request, layout.pack(*values)))
