"""The parts that every instrument and drum is put together from."""

from typing import NamedTuple

from mutui.midi.sound.wavetable.waves import Tone, Wave

SINE = Tone(partials=(1,))


class Layer(NamedTuple):
    """One oscillator and its envelope.

    It rises for `attack` seconds, then falls towards `sustain`. `decay`, `release` and
    `sweep_time` are time constants in seconds; `decay` is that of middle C.
    """

    wave: Wave
    level: float = 1.0
    attack: float = 0.002
    decay: float = 1.0
    sustain: float = 0.0
    release: float = 0.04
    # The frequency as a multiple of the note's, or else fixed.
    ratio: float = 1.0
    hertz: float = 0.0
    cents: float = 0.0
    # Semitones: the depth of the vibrato, and how far from its pitch the layer starts.
    vibrato: float = 0.0
    sweep: float = 0.0
    sweep_time: float = 0.03
    # -1 (left) to 1, from where the channel is.
    pan: float = 0.0
    # How much more than the rest of the note this layer grows with velocity.
    touch: float = 0.0
    delay: float = 0.0


Patch = tuple[Layer, ...]
