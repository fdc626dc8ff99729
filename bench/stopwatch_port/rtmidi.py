"""Stands in for python-rtmidi, to note when each message is sent.

A JACK receiver is accurate only to a period, which is far coarser than the engine's lateness.
"""

import os
import time
from pathlib import Path


class RtMidiError(Exception):
    pass


def get_compiled_api() -> list[int]:
    return [1]


def get_api_name(api: int) -> str:
    return "stopwatch"


class MidiOut:
    def __init__(self, api: int, name: str) -> None:
        self._times: list[float] = []

    def get_ports(self, encoding: str) -> list[str]:
        return ["stopwatch"]

    def open_port(self, index: int, name: str) -> None:
        pass

    def send_message(self, message: bytes) -> None:
        self._times.append(time.perf_counter())

    def close_port(self) -> None:
        if log := os.environ.get("STOPWATCH_LOG"):
            Path(log).write_text(" ".join(map(str, self._times)))

    def delete(self) -> None:
        pass


MidiIn = MidiOut
