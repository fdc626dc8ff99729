"""Several synths as one, for a song whose channels ask for different SoundFonts."""

from collections.abc import Mapping

import numpy as np

from mutui.midi.messages import SYSEX, channel_of
from mutui.midi.sound.synth import Events, Samples, Synth


class Ensemble:
    def __init__(self, by_channel: Mapping[int, Synth]) -> None:
        self._by_channel = by_channel
        self._synths = list(dict.fromkeys(by_channel.values()))
        names = (synth.name.removeprefix("FluidSynth: ") for synth in self._synths)
        self.name = f"FluidSynth: {', '.join(names)}"

    @property
    def has_voices(self) -> bool:
        return any(synth.has_voices for synth in self._synths)

    def render(self, events: Events) -> Samples:
        blocks = [
            synth.render([event for event in events if self._is_for(synth, event[1])])
            for synth in self._synths
        ]
        mixed: Samples = np.sum(blocks, axis=0)
        return mixed

    def close(self) -> None:
        for synth in self._synths:
            synth.close()

    def _is_for(self, synth: Synth, message: bytes) -> bool:
        return message[0] >= SYSEX or self._by_channel[channel_of(message)] is synth
