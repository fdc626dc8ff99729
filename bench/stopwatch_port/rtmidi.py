"""Stands in for python-rtmidi, to note when each message is sent.

A JACK receiver is accurate only to a period, which is far coarser than the engine's lateness.
The first note's deadline goes to the file STOPWATCH_START at once. When the port closes, each
message's time and bytes go to the file STOPWATCH_LOG.
"""

import inspect
import os
import time
from pathlib import Path

API_UNIX_JACK, API_RTMIDI_DUMMY = 3, 5


class RtMidiError(Exception):
    pass


def get_compiled_api() -> list[int]:
    return [1]


def get_api_name(api: int) -> str:
    return "stopwatch"


class MidiOut:
    def __init__(self, api: int, name: str, queue_size: int = 0) -> None:
        self._sent: list[tuple[float, bytes]] = []
        self._start_file = os.environ.get("STOPWATCH_START")

    def get_ports(self, encoding: str = "auto") -> list[str]:
        return ["stopwatch"]

    def open_port(self, index: int, name: str) -> None:
        pass

    def send_message(self, message: bytes) -> None:
        self._sent.append((time.perf_counter(), message))
        if self._start_file and message[0] >> 4 == 9:
            Path(self._start_file).write_text(f"{_deadline()}\n")
            self._start_file = None

    def close_port(self) -> None:
        if self._sent and (log := os.environ.get("STOPWATCH_LOG")):
            Path(log).write_text("".join(f"{at} {bytes(data).hex()}\n" for at, data in self._sent))

    def delete(self) -> None:
        pass


MidiIn = MidiOut


def _deadline() -> float:
    """When the message that is being sent was due. Only the engine's tape knows that."""
    frame = inspect.currentframe()
    while type(tape := frame.f_locals.get("self")).__name__ != "Tape":
        frame = frame.f_back
    return tape.now
