"""What both software synths offer: MIDI messages in, one block of stereo audio out."""

from collections.abc import Sequence
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mutui.lang.score.controllers import BANK
from mutui.lang.score.sysex import DrumChannels
from mutui.midi import messages

RATE = 48_000
BLOCK = 480

Samples: TypeAlias = NDArray[np.float32]
# Each channel message or SysEx with its frame in the block, in order.
Events: TypeAlias = Sequence[tuple[int, bytes]]


def follow_drums(drums: DrumChannels, message: bytes) -> None:
    match messages.kind_of(message):
        case messages.SYSEX:
            drums.sysex(message)
        case messages.PROGRAM:
            drums.program(messages.channel_of(message))
        case messages.CONTROLLER if message[1] == BANK:
            drums.bank(messages.channel_of(message), message[2])


class Synth(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def has_voices(self) -> bool:
        """Whether any note is held or still dying away."""

    def render(self, events: Events) -> Samples:
        """The next block, shaped (BLOCK, 2). It may go beyond full scale."""

    def close(self) -> None: ...
