"""Waveforms, described by their spectra, and the tables that are made from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mutui.midi.sound.synth import RATE

# Tables are so long that they need no interpolation.
TABLE_BITS = 15
TABLE_SIZE = 1 << TABLE_BITS
# The frequency at which a table gives one sample for each frame.
NOISE_HERTZ = RATE / TABLE_SIZE
MOST_HARMONICS = 256

Spectrum = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class Tone:
    """Harmonic n has the strength 1 / n**slope, unless `partials` lists the strengths.

    `even` scales the even harmonics. `struck` is where a string is set off, as a part of its
    length. `cutoff` is a low-pass filter's frequency; `formants` are (frequency, gain) peaks.
    """

    slope: float = 1.0
    partials: tuple[float, ...] = ()
    even: float = 1.0
    struck: float = 0.0
    cutoff: float = 20_000.0
    formants: tuple[tuple[float, float], ...] = ()

    def spectrum(self, hertz: float) -> Spectrum:
        numbers = np.arange(1.0, (len(self.partials) or MOST_HARMONICS) + 1)
        strengths = np.array(self.partials, float) if self.partials else numbers**-self.slope
        strengths[1::2] *= self.even
        if self.struck:
            strengths *= 0.15 + np.abs(np.sin(np.pi * numbers * self.struck))
        strengths /= np.sqrt(1 + (numbers * hertz / self.cutoff) ** 4)
        for centre, gain in self.formants:
            strengths *= 1 + gain * np.exp(-((np.log2(numbers * hertz / centre) / 0.35) ** 2))
        return np.asarray(-1j * strengths, np.complex128)


@dataclass(frozen=True, eq=False)
class Noise:
    """Noise between two frequencies. `ring` gathers it into peaks, as in struck metal."""

    low: float
    high: float
    ring: float = 0.0

    def spectrum(self, hertz: float) -> Spectrum:
        frequencies = np.arange(1, TABLE_SIZE // 2) * hertz
        strengths = 1 / np.sqrt(1 + (self.low / frequencies) ** 6)
        strengths /= np.sqrt(1 + (frequencies / self.high) ** 6)
        chance = np.random.default_rng(round(self.low + self.high)).random((2, len(frequencies)))
        strengths *= 1 + self.ring * (chance[0] < 0.01)
        return np.asarray(strengths * np.exp(2j * np.pi * chance[1]), np.complex128)


Wave = Tone | Noise


class Tables:
    """The tables in use, end to end in `samples`. Each is made when it is first needed."""

    def __init__(self, capacity: int) -> None:
        self.samples = np.zeros(capacity * TABLE_SIZE, np.float32)
        self._capacity = capacity
        self._slots: dict[tuple[Wave, float, int], int] = {}
        self._keys: dict[int, tuple[Wave, float, int]] = {}
        self._next = 0

    def slot(self, wave: Wave, hertz: float, harmonics: int, busy: NDArray[Any]) -> int:
        """Where a wave's table is. If room must be made, the `busy` slots are spared."""
        key = (wave, hertz, harmonics)
        if key not in self._slots:
            while self._next in busy:
                self._next = (self._next + 1) % self._capacity
            slot, self._next = self._next, (self._next + 1) % self._capacity
            if slot in self._keys:
                del self._slots[self._keys[slot]]
            self._slots[key], self._keys[slot] = slot, key
            self.samples[slot * TABLE_SIZE : (slot + 1) * TABLE_SIZE] = _table(*key)
        return self._slots[key]

    def duller(self, slot: int, harmonics: int, busy: NDArray[Any]) -> int:
        """The slot of the same table with fewer harmonics."""
        wave, hertz, _ = self._keys[slot]
        return self.slot(wave, hertz, harmonics, busy)


def _table(wave: Wave, hertz: float, harmonics: int) -> NDArray[Any]:
    """One cycle, whose power is 1 before the high harmonics are left out."""
    spectrum = wave.spectrum(hertz)
    spectrum *= TABLE_SIZE / np.sqrt(2 * np.sum(np.abs(spectrum) ** 2))
    bins = np.zeros(TABLE_SIZE // 2 + 1, np.complex64)
    kept = spectrum[:harmonics]
    bins[1 : len(kept) + 1] = kept
    return np.fft.irfft(bins)
