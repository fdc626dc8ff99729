"""A resonant low-pass filter for each channel that has been sent a cutoff or a resonance.

It is a state-variable filter, which does not click when its setting jumps. A loop over the frames
would be too slow. So a block is its input convolved with the filter's response, plus the ringing
of the two numbers of state that the last block left.
"""

from functools import lru_cache
from math import pi, sqrt, tan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mutui.lang.score.model import CHANNELS
from mutui.midi.sound.brightness import octaves_closed, peak_decibels
from mutui.midi.sound.synth import BLOCK, RATE, Samples

_OPEN_HERTZ = 20_000
_INAUDIBLE = 1e-7


class _Response(NamedTuple):
    spectrum: NDArray[Any]
    state_to_sound: Samples
    sound_to_state: Samples
    state_to_state: Samples


class Filters:
    def __init__(self) -> None:
        # By channel, from 0: the cutoff and the resonance.
        self.settings: dict[int, tuple[int, int]] = {}
        # Shaped (channel, side, 2).
        self._states = np.zeros((len(CHANNELS), 2, 2), np.float32)
        self._working: list[int] = []

    def channels(self, sounding: NDArray[Any]) -> list[int]:
        """Those whose filter has work to do, given the channel of each sounding layer."""
        busy = {*sounding.tolist(), *np.flatnonzero(self._states.any(axis=(1, 2))).tolist()}
        return [channel for channel in self.settings if channel in busy]

    def filtered(self, channels: list[int], sound: Samples) -> Samples:
        """Both are shaped (channels, 2, BLOCK)."""
        spectra, to_sound, to_state, onward = _responses(*map(self.settings.__getitem__, channels))
        states = self._states[channels]
        for place, channel in enumerate(channels):
            if channel not in self._working:
                # It goes on from where the wave is, so that switching it on does not click.
                states[place, :, 1] = sound[place, :, 0]
        self._working = channels
        convolved = np.fft.irfft(np.fft.rfft(sound, 2 * BLOCK) * spectra)[..., :BLOCK]
        left = sound @ to_state + states @ onward
        self._states[channels] = left * (np.abs(left) > _INAUDIBLE)
        return np.asarray(convolved + states @ to_sound, np.float32)

    def switch_off(self) -> None:
        self.settings, self._working, self._states[:] = {}, [], 0


@lru_cache(maxsize=1)
def _responses(*settings: tuple[int, int]) -> list[NDArray[Any]]:
    """Each part of `_Response`, for all these channels at once."""
    return [np.array(part) for part in zip(*(_response(*one) for one in settings), strict=True)]


@lru_cache(maxsize=512)
def _response(cutoff: int, resonance: int) -> _Response:
    gain = tan(pi * _OPEN_HERTZ / 2 ** octaves_closed(cutoff) / RATE)
    damping = sqrt(2) / 10 ** (peak_decibels(resonance) / 20)
    # The band-pass and low-pass outputs, as shares of the two states and of the input.
    band = np.array([1, -gain, gain]) / (1 + gain * (gain + damping))
    low = np.array([0, 1, 0]) + gain * band
    onward = 2 * np.array([band, low]) - np.eye(2, 3)
    step, entry = onward[:, :2], onward[:, 2]
    powers = np.eye(2)[None]
    while len(powers) <= BLOCK:
        powers = np.concatenate((powers, powers @ (powers[-1] @ step)))
    # The limit keeps out subnormal numbers, which are slow.
    powers[np.abs(powers) < 1e-15] = 0
    ringing = low[:2] @ powers[:BLOCK]
    impulse = np.concatenate(([low[2]], ringing[:-1] @ entry))
    parts = ringing.T, powers[BLOCK - 1 :: -1] @ entry, powers[BLOCK].T
    spectrum = np.fft.rfft(impulse, 2 * BLOCK)[None].astype(np.complex64)
    return _Response(spectrum, *(np.ascontiguousarray(part, np.float32) for part in parts))
