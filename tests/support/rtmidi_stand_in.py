"""python-rtmidi on Windows and macOS, as its source and RtMidi's show it. Neither can run here."""

from importlib.machinery import ModuleSpec
from types import ModuleType


class RtMidiError(Exception):
    pass


class Device:
    def __init__(self, name):
        self.name = name
        self.received = []
        self.listener = None
        self.is_held = self.sends_clock = False
        # A handle from before a replug leads nowhere.
        self.life = 0

    @property
    def pitches(self):
        return [message[1] for message in self.received if message[0] >> 4 == 9]


class System:
    """`api` is "winmm" or "core". `devices` are those that are plugged in, in order."""

    def __init__(self, api, *names):
        self.api = api
        self.devices = [Device(name) for name in names]
        self.openings = 0
        self.crashed = False

    def unplug(self, device):
        self.devices.remove(device)
        device.life += 1

    def module(self):
        module = ModuleType("rtmidi")
        module.__spec__ = ModuleSpec("rtmidi", None)
        module.RtMidiError = RtMidiError
        module.get_compiled_api = lambda: [1]
        module.get_api_name = lambda number: self.api
        module.MidiOut = lambda api, name: _Client(self, is_input=False)
        module.MidiIn = lambda api, name, queue_size: _Client(self, is_input=True)
        return module


class _Client:
    def __init__(self, system, is_input):
        self._system = system
        self._is_windows = system.api == "winmm"
        self._is_input = is_input
        self._device = self._life = None
        self._queue = []

    @property
    def _is_stale(self):
        return self._device and self._device.life != self._life

    def get_ports(self, encoding="auto"):
        if encoding == "auto":
            encoding = "latin1" if self._is_windows else "macroman"
        return [
            device.name.encode().decode(encoding) + f" {index}" * self._is_windows
            for index, device in enumerate(self._system.devices)
        ]

    def open_port(self, index, name):
        device = self._system.devices[index]
        if self._is_windows and device.is_held:
            raise RtMidiError("openPort: error creating Windows MM MIDI port.")
        self._system.openings += 1
        self._device, self._life = device, device.life
        if self._is_input:
            device.listener = lambda message: self._is_stale or self._queue.append((message, 0))

    def send_message(self, message):
        if not self._is_stale:
            self._device.received.append(bytes(message))
        elif self._is_windows:
            raise RtMidiError("sendMessage: error sending MIDI message.")

    def ignore_types(self, sysex=True, timing=True, active_sense=True):
        self._device.sends_clock = not timing

    def get_message(self):
        return self._queue.pop(0) if self._queue else None

    def close_port(self):
        if self._is_windows and self._is_input and self._is_stale:
            raise RtMidiError("error closing Windows MM MIDI input port (midiInUnprepareHeader).")
        self._device = None

    def delete(self):
        # The destructor closes the port again, and frees the buffers twice.
        self._system.crashed |= self._device is not None
