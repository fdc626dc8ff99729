"""The built-in output: a software synth, played on the system's audio device."""

import os
import time
from collections.abc import Generator
from operator import attrgetter
from pathlib import Path

import miniaudio

from mutui.lang.text import quote
from mutui.midi.output import PortError
from mutui.midi.sound.choice import open_synth
from mutui.midi.sound.quiet import quiet
from mutui.midi.sound.stream import Stream
from mutui.midi.sound.synth import BLOCK, RATE, SEE_DOCTOR, Synth

_PERIODS = 4
_PERIOD_SECONDS = BLOCK / RATE
_DEAD_AFTER_SECONDS = 2.0
_WAKING_SECONDS = 0.2
_LONGEST_FADE_SECONDS = 0.5
_STOPPED = "the audio device has stopped; once it is back, choose the output again"
_NO_DEVICE = f"no audio device was found{SEE_DOCTOR}"


def open_builtin(soundfont: str | None, wish: Path | None = None) -> "BuiltinOutput":
    """The arguments are those of `open_synth`. Raises `PortError`."""
    device = open_device()
    try:
        return BuiltinOutput(open_synth(soundfont, wish), device)
    except BaseException:
        device.close()
        raise


def open_device() -> miniaudio.PlaybackDevice:
    """The default device of the first sound system that has one. Raises `PortError`."""
    # One at a time, because miniaudio settles on the first library that loads, device or not.
    for backend in _backends():
        with quiet():
            try:
                return miniaudio.PlaybackDevice(
                    miniaudio.SampleFormat.FLOAT32,
                    nchannels=2,
                    sample_rate=RATE,
                    buffersize_msec=round(_PERIOD_SECONDS * 1000),
                    callback_periods=_PERIODS,
                    backends=[backend],
                    app_name="mutui",
                )
            except miniaudio.MiniaudioError:
                continue
    raise PortError(_NO_DEVICE)


def _backends() -> list[miniaudio.Backend]:
    enabled = miniaudio.get_enabled_backends() - {miniaudio.Backend.CUSTOM}
    by_name = {found.name.lower(): found for found in sorted(enabled, key=attrgetter("value"))}
    wanted = os.environ.get("MUTUI_AUDIO", "").lower()
    if not wanted:
        return [backend for backend in by_name.values() if backend is not miniaudio.Backend.NULL]
    if wanted not in by_name:
        raise PortError(f"MUTUI_AUDIO is {quote(wanted)}; set it to one of {', '.join(by_name)}")
    return [by_name[wanted]]


class BuiltinOutput:
    def __init__(self, synth: Synth, device: miniaudio.PlaybackDevice) -> None:
        self.name = synth.name
        self._synth = synth
        self._device = device
        self._stream = Stream(synth, time.perf_counter)
        self._closed = False
        feed = self._feed()
        next(feed)
        try:
            with quiet():
                device.start(feed)
        except miniaudio.MiniaudioError:
            synth.close()
            raise PortError(_NO_DEVICE) from None

    def send(self, message: bytes) -> None:
        self._stream.send(message)

    def problem(self) -> str | None:
        last_read = self._stream.last_read
        stalled = time.perf_counter() - last_read > _DEAD_AFTER_SECONDS
        if stalled:
            # It may be this process that stood still, suspended by the shell or the system.
            time.sleep(_WAKING_SECONDS)
            stalled = self._stream.last_read == last_read
        return _STOPPED if stalled or not self._device.running else None

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        if not self.problem() and not self._stream.finished:
            self._fade_out()
        with quiet():
            self._device.close()
        self._synth.close()

    def _fade_out(self) -> None:
        self._stream.finish()
        deadline = time.monotonic() + _LONGEST_FADE_SECONDS
        while not self._stream.finished and time.monotonic() < deadline:
            time.sleep(_PERIOD_SECONDS)
        time.sleep(_PERIODS * _PERIOD_SECONDS)  # What the device holds has yet to be heard.

    def _feed(self) -> Generator[bytes, int, None]:
        frames = yield b""
        while True:
            frames = yield self._stream.read(frames).tobytes()
