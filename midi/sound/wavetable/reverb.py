"""A room, as a feedback delay network for each side."""

import numpy as np

from mutui.midi.sound.synth import BLOCK, RATE, Samples

# Primes, so that echoes do not coincide. All exceed a block, which can then be done at once.
_DELAYS = (
    (557, 743, 977, 1249, 1531, 1867, 2213, 2633),
    (601, 787, 941, 1201, 1597, 1811, 2293, 2549),
)
_LENGTH = 6 * BLOCK
_SECONDS_TO_FADE_60_DECIBELS = 1.2
_DAMPING = 0.25
_LEVEL = 0.17


class Reverb:
    def __init__(self) -> None:
        delays = np.array(_DELAYS)[:, :, None]
        lines = np.arange(delays.size).reshape(delays.shape)
        self._lines = np.zeros((*delays.shape[:2], _LENGTH), np.float32)
        self._turn = 0
        # For each block of the ring, where to read: one frame more, for the damping filter.
        self._taps = [
            lines * _LENGTH + (start - delays + np.arange(-1, BLOCK)) % _LENGTH
            for start in range(0, _LENGTH, BLOCK)
        ]
        pair = np.array([[1, 1], [1, -1]])
        scatter = np.kron(pair, np.kron(pair, pair)) / np.sqrt(8)
        losses = 10 ** (-3 * delays / RATE / _SECONDS_TO_FADE_60_DECIBELS)
        self._feedback = (scatter * losses.transpose(0, 2, 1)).astype(np.float32)

    def echoes(self, sound: Samples) -> Samples:
        """Both are shaped (2, BLOCK)."""
        delayed = self._lines.take(self._taps[self._turn])
        damped = delayed[..., 1:] * (1 - _DAMPING) + delayed[..., :-1] * _DAMPING
        start = self._turn * BLOCK
        # The tiny offset keeps a dying echo from becoming subnormal numbers, which are slow.
        self._lines[..., start : start + BLOCK] = self._feedback @ damped + (sound[:, None] + 1e-20)
        self._turn = (self._turn + 1) % len(self._taps)
        echoes: Samples = (damped.sum(axis=1) * _LEVEL).astype(np.float32, copy=False)
        return echoes
