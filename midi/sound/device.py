"""The system's audio device, through miniaudio."""

import os
from collections.abc import Callable, Generator
from operator import attrgetter

import miniaudio

from mutui.lang.reading.text import quote
from mutui.midi.output import SEE_DOCTOR, PortError
from mutui.midi.sound.synth import BLOCK, RATE, Samples

_PERIODS = 4
# How much audio the device may hold that has yet to be heard.
BUFFER_SECONDS = _PERIODS * BLOCK / RATE
_NO_DEVICE = f"no audio device was found{SEE_DOCTOR}"


def open_device() -> miniaudio.PlaybackDevice:
    """The default device of the first sound system that has one. Raises `PortError`."""
    # One at a time, because miniaudio settles on the first library that loads, device or not.
    for backend in _backends():
        try:
            return miniaudio.PlaybackDevice(
                miniaudio.SampleFormat.FLOAT32,
                nchannels=2,
                sample_rate=RATE,
                buffersize_msec=1000 * BLOCK // RATE,
                callback_periods=_PERIODS,
                backends=[backend],
                app_name="mutui",
            )
        except miniaudio.MiniaudioError:
            continue
    raise PortError(_NO_DEVICE)


def start(device: miniaudio.PlaybackDevice, read: Callable[[int], Samples]) -> None:
    """`read` is asked for so many frames, on the device's own thread. Raises `PortError`."""

    def feed() -> Generator[bytes, int, None]:
        frames = yield b""
        while True:
            frames = yield read(frames).tobytes()

    next(started := feed())
    try:
        device.start(started)
    except miniaudio.MiniaudioError:
        raise PortError(_NO_DEVICE) from None


def _backends() -> list[miniaudio.Backend]:
    enabled = miniaudio.get_enabled_backends() - {miniaudio.Backend.CUSTOM}
    by_name = {found.name.lower(): found for found in sorted(enabled, key=attrgetter("value"))}
    wanted = os.environ.get("MUTUI_AUDIO", "").lower()
    if not wanted:
        return [backend for backend in by_name.values() if backend is not miniaudio.Backend.NULL]
    if wanted not in by_name:
        raise PortError(f"MUTUI_AUDIO is {quote(wanted)}; set it to one of {', '.join(by_name)}")
    return [by_name[wanted]]
