"""The built-in output: a software synth, played on the system's audio device."""

import time
from collections.abc import Generator
from pathlib import Path

import miniaudio

from mutui.midi.output import PortError
from mutui.midi.sound.choice import open_synth
from mutui.midi.sound.quiet import quiet
from mutui.midi.sound.stream import Stream
from mutui.midi.sound.synth import BLOCK, RATE, Synth

_PERIODS = 4
_PERIOD_SECONDS = BLOCK / RATE
_DEAD_AFTER_SECONDS = 2.0
_LONGEST_FADE_SECONDS = 0.5
_NO_DEVICE = "no audio device was found; 'mutui doctor' says what to do"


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
    for backend in sorted(miniaudio.get_enabled_backends(), key=lambda backend: backend.value):
        if backend in (miniaudio.Backend.NULL, miniaudio.Backend.CUSTOM):
            continue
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
        stalled = time.perf_counter() - self._stream.last_read > _DEAD_AFTER_SECONDS
        return "the audio device has stopped" if stalled or not self._device.running else None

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
