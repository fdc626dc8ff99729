"""A master clock that jitters and jumps, for the hand-turned engine."""

import random

from mutui.midi.engine.protocol import Loop
from support.rig import Rig, timeline

JITTER = 0.002
_SIXTEENTHS = "120: C3\n" * 16


def lateness_after_jump(bpm, new_bpm, seed, beats=16):
    """Seconds off the true beat of each sixteenth: before the jump, and for a bar after it.

    The first two beats at each tempo are left out.
    """
    chance = random.Random(seed)

    def jitter():
        return chance.uniform(-JITTER, JITTER)

    rig = Rig().follow().do(Loop("ticks", timeline(_SIXTEENTHS))).hear(0.9, "fa")
    first = rig.clocks(1, bpm, beats, jitter)
    true = (first[:-1] + rig.clocks(first[-1], new_bpm, 6, jitter)[:-1])[::6]
    late = [at - wanted for (at, _), wanted in zip(rig.onsets, true, strict=True)]
    return late[8 : 4 * beats], late[4 * beats + 8 :]
