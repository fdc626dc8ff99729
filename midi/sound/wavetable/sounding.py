"""Every sounding layer, as one row of an array, so that a block costs few numpy calls.

Envelopes, pitch and pan are worked out at knots, `STEP` frames apart. For each frame there
remains only a table look-up, and a matrix product that mixes and interpolates at once.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import inf, log2
from operator import attrgetter
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mutui.lang.score.model import CHANNELS
from mutui.midi.sound.synth import BLOCK, RATE, Samples
from mutui.midi.sound.wavetable.layer import Layer
from mutui.midi.sound.wavetable.waves import (
    MOST_HARMONICS,
    NOISE_HERTZ,
    TABLE_BITS,
    TABLE_SIZE,
    Noise,
    Tables,
)

STEP = 32
STEPS = BLOCK // STEP

# Beyond the first number of layers the faintest fade out; beyond the second, they are dropped.
_COMFORTABLE = 256
_MOST = 448
_CUT_SECONDS = 0.008
_INAUDIBLE = 5e-5
_NEVER = 1e9
_VIBRATO_HERTZ = 5.4
_VIBRATO_ONSET_SECONDS = 0.5
# The highest harmonic of a new note, and of one that is bent. Vibrato fits in what is left.
_TOP_HERTZ = 19_500
_TOP_BENT_HERTZ = 22_500
_MIDDLE_C = 60

_SHAPE = ("attack", "sustain", "release", "vibrato", "sweep", "sweep_time", "pan")
_ROW = np.dtype(
    [(name, np.intp) for name in ("channel", "key", "slot", "harmonics")]
    + [(name, np.float64) for name in ("started", "released", "cut")]
    + [(name, np.float32) for name in ("hertz", "pitched", "gain", "loudness", "decay", *_SHAPE)]
    + [("phase", np.uint32)],
    align=True,
)


class ChannelCurves(NamedTuple):
    """Each is shaped (knots, channels). `bend` and `vibrato` are in semitones."""

    gain: Samples
    pan: Samples
    reverb: Samples
    vibrato: Samples
    bend: Samples


class SoundingLayers:
    """Times are in seconds from the start of the next block."""

    def __init__(self) -> None:
        self._store = np.zeros(_MOST, _ROW)
        self._rows = self._store[:0]
        self._tables = Tables(_MOST + 1)
        self._chance = Random(0)
        self._knots = np.arange(STEPS + 1)[:, None] * (STEP / RATE)
        self._frames = np.arange(STEP, dtype=np.uint32)
        self._ramp = np.arange(STEP, dtype=np.float32) / STEP

    def __len__(self) -> int:
        return len(self._rows)

    def any_on(self, channel: int) -> bool:
        return channel in self._rows["channel"]

    def prepare(self, layer: Layer, key: int, bend: float = 0) -> tuple[int, int, float]:
        """Have a layer's table ready. Returns its slot, its harmonics and the layer's frequency."""
        if isinstance(layer.wave, Noise):
            hertz = zone = NOISE_HERTZ
            harmonics = TABLE_SIZE
        else:
            hertz = layer.hertz or 440 * 2 ** ((key - 69) / 12) * layer.ratio
            hertz *= 2 ** (layer.cents / 1200)
            # Notes share a table for each half octave.
            zone = 2 ** (round(2 * log2(hertz)) / 2)
            harmonics = _harmonics_that_fit(hertz, bend + max(0, layer.sweep))
        return self._tables.slot(layer.wave, zone, harmonics, self._rows["slot"]), harmonics, hertz

    def start(
        self, layer: Layer, channel: int, key: int, gain: float, bend: float, time: float
    ) -> None:
        """`bend` is the channel's, in semitones."""
        slot, harmonics, hertz = self.prepare(layer, key, bend)
        pitched = not isinstance(layer.wave, Noise)
        phase = 0 if pitched else self._chance.getrandbits(32)
        # High notes die away sooner. A drum, which has no release, has no pitch either.
        decay = layer.decay * (1 if layer.release == inf else 2 ** ((_MIDDLE_C - key) / 24))
        place = len(self._rows) if len(self._rows) < _MOST else int(self._worth().argmin())
        self._rows = self._store[: len(self._rows) + 1]
        self._rows[place] = (
            *(channel, key, slot, harmonics, time + layer.delay, _NEVER, _NEVER),
            *(hertz, pitched, gain, gain, decay, *attrgetter(*_SHAPE)(layer), phase),
        )

    def release(self, channel: int, key: int, time: float) -> None:
        self._mark("released", channel, key, time)

    def cut(self, channel: int, key: int | None, time: float) -> None:
        """Silence a key, or the whole channel, as fast as can be done without a click."""
        self._mark("cut", channel, key, time)

    def prepare_for_bend(self, channel: int, bend: float) -> None:
        """Drop the harmonics that the bend would push beyond what the sample rate can hold."""
        rows = self._rows
        top = rows["hertz"] * rows["pitched"] * rows["harmonics"] * 2 ** (bend / 12)
        for place in np.flatnonzero((rows["channel"] == channel) & (top > _TOP_BENT_HERTZ)):
            row = rows[place]
            row["harmonics"] = harmonics = _harmonics_that_fit(float(row["hertz"]), bend)
            row["slot"] = self._tables.duller(int(row["slot"]), harmonics, rows["slot"])

    @property
    def channels(self) -> NDArray[Any]:
        """That of each layer."""
        return self._rows["channel"]

    def render(self, channels: ChannelCurves, apart: list[int]) -> Samples:
        """The next block, shaped (buses, BLOCK), as pairs of left and right.

        First come the mix and what it sends to the reverb, then each channel that is kept `apart`.
        """
        count = 4 + 2 * len(apart)
        if not len(self._rows):
            return np.zeros((count, BLOCK), np.float32)
        self._make_room()
        rows = self._rows
        if apart and (np.diff(rows["channel"]) < 0).any():
            # Each channel's rows are then mixed by themselves.
            rows[:] = rows[np.argsort(rows["channel"], kind="stable")]
        gain, pan, reverb, vibrato, bend = (curve[:, rows["channel"]] for curve in channels)
        age = self._since("started")
        waves = self._oscillate(age[:-1], vibrato[:-1], bend[1:])

        level = self._envelopes(age) * gain
        angle = (pan + rows["pan"] * (1 - np.abs(pan)) + 1) * (np.pi / 4)
        left, right = level * np.cos(angle), level * np.sin(angle)
        weights = np.stack((left, right, left * reverb, right * reverb), axis=1)
        # Each weight at the start of a step, and how much it grows during the step.
        starts, rises = weights[:-1], weights[1:] - weights[:-1]
        if apart:
            mixed: NDArray[Any] = np.zeros((STEPS, 2, count, STEP), np.float32)
            both = np.stack((starts, rises), axis=1)
            for channel, run in _runs(rows["channel"]):
                if channel in apart:
                    at = 4 + 2 * apart.index(channel)
                    mixed[:, :, at : at + 2] = both[:, :, :2, run] @ waves[:, None, run]
                else:
                    mixed[:, :, :4] += both[..., run] @ waves[:, None, run]
            mixed = mixed.reshape(STEPS, 2 * count, STEP)
        else:
            mixed = np.concatenate((starts, rises), axis=1) @ waves
        buses: NDArray[Any] = mixed[:, :count] + mixed[:, count:] * self._ramp

        self._advance()
        return buses.transpose(1, 0, 2).reshape(count, BLOCK)

    def _mark(self, moment: str, channel: int, key: int | None, time: float) -> None:
        chosen = self._rows["channel"] == channel
        if key is not None:
            chosen &= self._rows["key"] == key
        np.minimum(self._rows[moment], time, out=self._rows[moment], where=chosen)

    def _make_room(self) -> None:
        rows = self._rows
        if len(rows) > _COMFORTABLE:
            faintest = np.argsort(self._worth())[: len(rows) - _COMFORTABLE]
            rows["cut"][faintest] = np.minimum(rows["cut"][faintest], 0)

    def _worth(self) -> NDArray[Any]:
        """How much each layer would be missed."""
        rows = self._rows
        held, uncut = rows["released"] > BLOCK / RATE, rows["cut"] > BLOCK / RATE
        return np.asarray(rows["loudness"] * np.where(held, 1, 0.1) * uncut)

    def _since(self, moment: str) -> Samples:
        seconds: Samples = np.maximum(self._knots - self._rows[moment], 0).astype(np.float32)
        return seconds

    def _envelopes(self, age: Samples) -> NDArray[Any]:
        rows = self._rows
        level = rows["sustain"] + (1 - rows["sustain"]) * _fall(age / rows["decay"])
        level *= _fall(self._since("released") / rows["release"]) * rows["gain"]
        level *= 1 - _rise(self._since("cut") / _CUT_SECONDS)
        rows["loudness"] = level[-1]
        return np.asarray(level * _rise(age / rows["attack"]))

    def _oscillate(self, age: Samples, vibrato: Samples, bend: Samples) -> Samples:
        """Shaped (steps, rows, frames)."""
        rows = self._rows
        depth = vibrato + rows["vibrato"] * np.minimum(age / _VIBRATO_ONSET_SECONDS, 1)
        semitones = bend + depth * np.sin(age * (2 * np.pi * _VIBRATO_HERTZ))
        semitones += rows["sweep"] * _fall(age / rows["sweep_time"])
        hertz = rows["hertz"] * np.exp2(semitones * rows["pitched"] / 12)
        # A phase is a 32-bit fraction of a cycle, which wraps round by itself.
        speeds = np.rint(np.minimum(hertz, RATE / 2) * (2**32 / RATE)).astype(np.uint32)
        strides = speeds * np.uint32(STEP)
        ends = np.cumsum(strides, axis=0, dtype=np.uint32) + rows["phase"]
        rows["phase"] = ends[-1]
        phases = speeds[:, :, None] * self._frames
        phases += (ends - strides)[:, :, None]
        phases >>= 32 - TABLE_BITS
        phases += (rows["slot"] * TABLE_SIZE).astype(np.uint32)[:, None]
        return np.asarray(self._tables.samples.take(phases, mode="wrap"))

    def _advance(self) -> None:
        audible = self._rows["loudness"] > _INAUDIBLE
        if not audible.all():
            kept = self._rows[audible]
            self._rows = self._store[: len(kept)]
            self._rows[:] = kept
        for moment in ("started", "released", "cut"):
            self._rows[moment] -= BLOCK / RATE


def _runs(channels: NDArray[Any]) -> Iterator[tuple[int, slice]]:
    """Each channel, and where it is among these, which are in order."""
    edges = np.searchsorted(channels, range(len(CHANNELS) + 1)).tolist()
    return ((at, slice(*run)) for at, run in enumerate(pairwise(edges)) if run[0] < run[1])


def _harmonics_that_fit(hertz: float, semitones: float) -> int:
    """Rounded down to one of a few numbers, so that notes can share tables."""
    room = min(_TOP_HERTZ / (hertz * 2 ** (semitones / 12)), MOST_HARMONICS)
    return int(2 ** (int(2 * log2(room)) / 2)) if room >= 1 else 0


def _fall(time_constants: NDArray[Any]) -> NDArray[Any]:
    # The limit keeps out subnormal numbers, which are slow.
    return np.asarray(np.exp(-np.minimum(time_constants, 20)))


def _rise(part: NDArray[Any]) -> NDArray[Any]:
    """From 0 to 1, with no corner at either end."""
    part = np.minimum(part, 1)
    return np.asarray(part * part * (3 - 2 * part))
