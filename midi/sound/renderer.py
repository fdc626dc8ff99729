"""A synth's audio, made fit to be heard: never clipped, and free while it is silent."""

import numpy as np

from mutui.lang.score import controllers, sysex
from mutui.lang.score.model import CHANNELS
from mutui.midi.messages import SYSEX, controller
from mutui.midi.sound.synth import BLOCK, RATE, Events, Samples, Synth

# The limiter sees this many frames ahead, so the audio is late by as many.
LOOKAHEAD = 96
RELEASE_EVERYTHING = tuple(
    controller(channel, number, 0)
    for channel in CHANNELS
    for number in (controllers.SUSTAIN, controllers.SOSTENUTO, controllers.ALL_NOTES_OFF)
)

_CEILING = 0.89
_RECOVERY_DECIBELS_A_SECOND = 12
_INAUDIBLE = 3e-5
# Longer than the gaps between a reverb's echoes.
_QUIET_BLOCKS = 10


class Renderer:
    def __init__(self, synth: Synth) -> None:
        self._synth = synth
        self._limiter = _Limiter()
        self._master_gain = 1.0
        self._quiet_blocks = _QUIET_BLOCKS
        self._silence = np.zeros((BLOCK, 2), np.float32)

    @property
    def silent(self) -> bool:
        """Whether nothing more will be heard until the next message."""
        return self._quiet_blocks >= _QUIET_BLOCKS

    def render(self, events: Events) -> Samples:
        if self.silent and not events:
            return self._silence
        block = self._synth.render(events)
        heard = self._synth.has_voices or np.abs(block).max() > _INAUDIBLE
        self._quiet_blocks = 0 if heard else self._quiet_blocks + 1
        return self._limiter.limit(self._at_master_volume(block, events))

    def _at_master_volume(self, block: Samples, events: Events) -> Samples:
        before = self._master_gain
        for _, message in events:
            if message[0] == SYSEX:
                volume = 127 if sysex.reset_of(message) else sysex.master_volume(message)
                if volume is not None:
                    self._master_gain = (volume / 127) ** 2
        if before == self._master_gain == 1:
            return block
        return block * np.linspace(before, self._master_gain, BLOCK, dtype=np.float32)[:, None]


def faded(block: Samples, blocks_left: int, blocks: int) -> Samples:
    """A block's share of a fade over `blocks`, which ends when this is the one block left."""
    gain = np.linspace(blocks_left / blocks, (blocks_left - 1) / blocks, BLOCK, dtype=np.float32)
    return block * np.square(gain)[:, None]


class _Limiter:
    """Turns the level down just before a peak, and slowly up again after it."""

    def __init__(self) -> None:
        self._held = np.zeros((LOOKAHEAD, 2), np.float32)
        self._gain = 1.0
        self._knots = np.arange(0, BLOCK + 1, LOOKAHEAD)
        self._recovery = 10 ** (_RECOVERY_DECIBELS_A_SECOND / 20 * self._knots / RATE)

    def limit(self, block: Samples) -> Samples:
        audio = np.concatenate((self._held, block))
        audio, self._held, peaks = audio[:BLOCK], audio[BLOCK:], np.abs(audio)
        if self._gain == 1 and peaks.max() <= _CEILING:
            return audio
        # The gain at each knot must suit the stretch on either side of it.
        allowed = _CEILING / np.maximum(peaks.reshape(len(self._knots), -1).max(axis=1), _CEILING)
        gains = np.concatenate(([self._gain], np.minimum(allowed[:-1], allowed[1:])))
        gains = np.minimum.accumulate(gains / self._recovery) * self._recovery
        self._gain = 1.0 if gains[-1] > 0.9999 else float(gains[-1])
        audio *= np.interp(np.arange(BLOCK), self._knots, gains)[:, None]
        return audio
