"""RtMidi, through python-rtmidi where that is installed, and otherwise through supriya-midi.

Never give an input a callback. Both bindings keep the interpreter's lock while they open or close
a port, and that waits for the very thread on which a callback would be waiting for the lock.
Cancelling a callback frees it under that thread. So messages are fetched from RtMidi's own queue.
"""

import ctypes
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal

Direction = Literal["output", "input"]
DIRECTIONS: tuple[Direction, ...] = ("output", "input")

PYTHON_RTMIDI, SUPRIYA_MIDI = "python-rtmidi", "supriya-midi"
_SYSTEM_JACK = "libjack.so.0"
# How many messages an input keeps until they are fetched: 16 seconds of a full 5-pin cable.
_QUEUE_SIZE = 16_384

# Deleting a client whose port failed to close would free its buffers a second time.
_never_deleted: list[object] = []


class DriverError(Exception):
    """RtMidi has refused something. The message is its own."""


class Client:
    """One RtMidi object, which can list one API's ports of one direction, and open one."""

    def __init__(self, raw: Any, failures: tuple[type[Exception], ...]) -> None:
        self.raw = raw
        self._failures = failures

    def names(self) -> list[str]:
        # Left to itself, python-rtmidi takes the names for Latin-1 or MacRoman.
        return [name or "" for name in self._call(self.raw.get_ports, "utf-8")]

    def open(self, index: int, own_name: str) -> None:
        self._call(self.raw.open_port, index, own_name)

    def open_virtual(self, own_name: str) -> None:
        self._call(self.raw.open_virtual_port, own_name)

    def send(self, message: bytes) -> None:
        self._call(self.raw.send_message, message)

    def fetch(self) -> list[tuple[bytes, float]]:
        """The messages that have come, each with the seconds since the one before it."""
        found: list[tuple[bytes, float]] = []
        while len(found) < _QUEUE_SIZE and (event := self.raw.get_message()):
            found.append((bytes(event[0]), event[1]))
        return found

    def hear_clock(self, wanted: bool) -> None:
        """RtMidi drops MIDI clock unless it is asked not to.

        Active sensing comes along, since the time before a dropped message is lost with it.
        """
        self.raw.ignore_types(sysex=True, timing=not wanted, active_sense=not wanted)

    def close(self) -> None:
        try:
            self._call(self.raw.close_port)
        except DriverError:
            _never_deleted.append(self.raw)
        else:
            self.raw.delete()

    def _call(self, method: Callable[..., Any], *arguments: object) -> Any:
        try:
            return method(*arguments)
        except self._failures as error:
            raise DriverError(str(error)) from None


class _SupriyaClient(Client):
    def __init__(self, raw: Any, failures: tuple[type[Exception], ...]) -> None:
        super().__init__(raw, failures)
        # Its own handler raises through RtMidi, which then never reports another error.
        self._errors = errors = list[str]()
        raw.set_error_callback(lambda kind, text, _: errors.append(text))

    def names(self) -> list[str]:
        names: list[str] = self._call(self.raw.get_ports)
        return names

    def _call(self, method: Callable[..., Any], *arguments: object) -> Any:
        self._errors.clear()
        result = super()._call(method, *arguments)
        if self._errors:
            raise DriverError(self._errors[0])
        return result


class Binding:
    """Raises `ImportError` if the binding, or a library that it needs, is missing."""

    def __init__(self) -> None:
        if find_spec("rtmidi") or not find_spec("supriya_midi"):
            module = import_module("rtmidi")

            self.name, self._client = PYTHON_RTMIDI, Client
            # A library through which to reach the very libjack that RtMidi uses.
            self.jack_library = getattr(getattr(module, "_rtmidi", None), "__file__", "")
            numbers = module.get_compiled_api()
        else:
            self.jack_library = _prefer_system_jack()
            module = import_module("supriya_midi")

            self.name, self._client = SUPRIYA_MIDI, _SupriyaClient
            numbers = module.get_compiled_apis()
        self._module = module
        self._failures = (module.RtMidiError, RuntimeError, ValueError)
        self.apis = {module.get_api_name(number): number for number in numbers}
        self.apis.pop("dummy", None)

    def client(self, api: str, direction: Direction, name: str) -> Client:
        module, number = self._module, self.apis[api]
        try:
            if direction == "output":
                return self._client(module.MidiOut(number, name), self._failures)
            return self._client(module.MidiIn(number, name, _QUEUE_SIZE), self._failures)
        except self._failures as error:
            raise DriverError(str(error)) from None


def _prefer_system_jack() -> str:
    """The libjack in supriya-midi's wheel cannot talk to today's servers. One loaded first wins."""
    if sys.platform == "linux":
        with suppress(OSError):
            ctypes.CDLL(_SYSTEM_JACK, ctypes.RTLD_GLOBAL)
            return _SYSTEM_JACK
    return ""
