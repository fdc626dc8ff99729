"""General MIDI's drum kit, by key."""

from math import inf

from mutui.midi.sound.wavetable.layer import SINE, Layer, Patch
from mutui.midi.sound.wavetable.waves import Noise, Tone, Wave

_BEATER = Noise(900, 4500)
_SKIN = Noise(150, 1500)
_WIRES = Noise(1100, 8000)
_HANDS = Noise(800, 2600)
_SEEDS = Noise(4500, 11_000)
_HAT = Noise(7000, 14_000, ring=8)
_CRASH = Noise(3200, 10_000, ring=6)
_RIDE = Noise(4200, 11_000, ring=30)
_GONG = Noise(600, 3500, ring=25)
_JINGLES = Noise(6000, 10_000, ring=40)
_HOLLOW = Tone(even=0, cutoff=2200)


def _hit(wave: Wave, level: float, decay: float, hertz: float = 0, sweep: float = 0) -> Layer:
    """A layer that rings for as long as it will, however short the note."""
    return Layer(wave, level, 0.001, decay, release=inf, hertz=hertz, sweep=sweep, sweep_time=0.02)


def _at(pan: float, *layers: Layer) -> Patch:
    return tuple(layer._replace(pan=pan) for layer in layers)


def _kick(hertz: float, decay: float) -> Patch:
    thump = _hit(Tone(partials=(1, 0.2, 0.06)), 2.3, decay, hertz, sweep=22)
    return (thump, _hit(_BEATER, 0.6, 0.006))


def _snare(hertz: float, decay: float) -> Patch:
    shell = _hit(SINE, 1.3, 0.04, hertz, sweep=5)
    return (shell, _hit(SINE, 0.5, 0.03, hertz * 1.8), _hit(_WIRES, 1.1, decay))


def _tom(hertz: float, decay: float, pan: float) -> Patch:
    head = _hit(SINE, 1.7, decay, hertz, sweep=6)._replace(sweep_time=0.06)
    return _at(pan, head, _hit(SINE, 0.5, decay / 2, hertz * 1.6, 4), _hit(_SKIN, 0.6, 0.02))


def _hand_drum(hertz: float, decay: float, pan: float) -> Patch:
    head = _hit(SINE, 1.4, decay, hertz, sweep=2)
    return _at(pan, head, _hit(SINE, 0.4, decay / 2, hertz * 2.3), _hit(_HANDS, 0.5, 0.008))


def _cymbal(wave: Noise, level: float, decay: float, pan: float) -> Patch:
    return _at(pan, _hit(wave, level, decay), _hit(_GONG, level / 3, decay / 2))


def _bell(hertz: float, overtone: float, decay: float, pan: float, wave: Tone = SINE) -> Patch:
    return _at(pan, _hit(wave, 0.55, decay, hertz), _hit(wave, 0.4, decay * 0.6, hertz * overtone))


def _block(hertz: float, pan: float) -> Patch:
    return _at(pan, _hit(SINE, 1.3, 0.022, hertz), _hit(_BEATER, 0.4, 0.004))


def _rattle(wave: Noise, strokes: int, apart: float, last: float, level: float) -> Patch:
    """Quick strokes, of which the last rings on."""
    decays = [apart / 2] * (strokes - 1) + [last]
    return tuple(
        _hit(wave, level, decay)._replace(delay=place * apart) for place, decay in enumerate(decays)
    )


def _soft(wave: Wave, attack: float, decay: float, hertz: float = 0, sweep: float = 0) -> Patch:
    return (_hit(wave, 0.7, decay, hertz, sweep)._replace(attack=attack, sweep_time=decay),)


KIT: dict[int, Patch] = {
    35: _kick(46, 0.11),
    36: _kick(54, 0.085),
    37: (_hit(_HOLLOW, 1.0, 0.012, 470), _hit(_BEATER, 0.8, 0.008)),
    38: _snare(185, 0.06),
    39: _rattle(_HANDS, 3, 0.011, 0.05, 1.2),
    40: _snare(220, 0.045),
    41: _tom(73, 0.19, 0.45),
    42: _at(-0.3, _hit(_HAT, 0.6, 0.022)),
    43: _tom(87, 0.17, 0.3),
    44: _at(-0.3, _hit(_HAT, 0.5, 0.03)._replace(attack=0.005)),
    45: _tom(104, 0.15, 0.15),
    46: _at(-0.3, _hit(_HAT, 0.5, 0.19)),
    47: _tom(123, 0.14, 0),
    48: _tom(147, 0.13, -0.15),
    49: _cymbal(_CRASH, 0.7, 0.55, -0.35),
    50: _tom(175, 0.12, -0.3),
    51: (*_cymbal(_RIDE, 0.26, 0.5, 0.35), _hit(_SEEDS, 0.3, 0.01)),
    52: _at(0.45, _hit(_GONG, 0.55, 0.3), _hit(_CRASH, 0.45, 0.4)),
    53: (*_bell(1190, 2.62, 0.25, 0.35), _hit(_RIDE, 0.2, 0.35)),
    54: _at(0.25, *_rattle(_JINGLES, 2, 0.02, 0.07, 0.55)),
    55: _cymbal(_CRASH, 0.6, 0.22, 0.15),
    56: _bell(555, 1.49, 0.07, 0.2, _HOLLOW),
    57: _cymbal(_CRASH, 0.7, 0.7, 0.35),
    58: _rattle(_BEATER, 8, 0.03, 0.15, 0.45),
    59: (*_cymbal(_RIDE, 0.26, 0.65, -0.2), _hit(_SEEDS, 0.3, 0.01)),
    60: _hand_drum(420, 0.04, 0.4),
    61: _hand_drum(310, 0.05, 0.4),
    62: _hand_drum(330, 0.02, -0.35),
    63: _hand_drum(295, 0.08, -0.35),
    64: _hand_drum(200, 0.1, -0.35),
    65: (*_bell(470, 2.14, 0.1, 0.3), _hit(_BEATER, 0.7, 0.015)),
    66: (*_bell(320, 2.14, 0.12, 0.3), _hit(_BEATER, 0.7, 0.015)),
    67: _bell(930, 2.7, 0.09, -0.4),
    68: _bell(690, 2.7, 0.1, -0.4),
    69: _at(-0.4, *_soft(_SEEDS, 0.02, 0.035)),
    70: _at(0.4, *_soft(_SEEDS, 0.004, 0.02)),
    71: _soft(SINE, 0.01, 0.06, 2500),
    72: _soft(SINE, 0.01, 0.22, 2150),
    73: _rattle(_BEATER, 4, 0.016, 0.01, 0.6),
    74: _rattle(_BEATER, 9, 0.028, 0.015, 0.6),
    75: _block(2450, 0.2),
    76: _block(1050, 0.4),
    77: _block(780, 0.4),
    78: _soft(_HOLLOW, 0.015, 0.06, 760, sweep=-7),
    79: _soft(_HOLLOW, 0.015, 0.12, 290, sweep=8),
    80: _bell(4300, 1.63, 0.04, -0.45),
    81: _bell(4300, 1.63, 0.4, -0.45),
    82: _at(0.3, *_soft(_SEEDS, 0.012, 0.03)),
}

# The drums that each key stops: a hi-hat cannot be open and closed at once.
CHOKES = {42: (46,), 44: (46,), 46: (46,), 71: (72,), 73: (74,), 78: (79,), 80: (81,)}
