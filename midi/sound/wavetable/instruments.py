"""General MIDI's programs. Each family has its own sound, and many have several."""

from mutui.midi.sound.wavetable.layer import SINE, Layer, Patch
from mutui.midi.sound.wavetable.waves import Noise, Tone, Wave

_SAW = Tone()
_SQUARE = Tone(even=0)
_MELLOW = Tone(slope=1.6, cutoff=1100)
_BOWED = Tone(cutoff=4200, formants=((450, 0.8), (2700, 1.3)))
_SECTION = Tone(cutoff=3200, formants=((500, 0.5),))
_AAH = Tone(slope=1.3, cutoff=3200, formants=((730, 5), (1150, 4), (2800, 4)))
_OOH = Tone(slope=1.6, cutoff=1400, formants=((340, 3), (800, 2)))
_WIRE = Tone(slope=0.5, struck=0.09, cutoff=6500)
_GLASS = Tone(partials=(1, 0.1, 0, 0.4, 0, 0, 0.15, 0, 0, 0.06))
_THUD = Noise(80, 900)
_CLICK = Noise(1200, 4500)
_BREATH = Noise(900, 4000)
_SURF = Noise(200, 3000)


def _held(wave: Wave, level: float, attack: float, release: float, vibrato: float = 0) -> Layer:
    return Layer(wave, level, attack, 0.3, 0.85, release, vibrato=vibrato)


def _section(layer: Layer, cents: float) -> Patch:
    """Three players, a little apart in pitch and place."""
    side = layer._replace(level=layer.level * 0.45)
    return (
        layer._replace(level=layer.level * 0.9),
        side._replace(cents=cents, pan=0.7, vibrato=-layer.vibrato),
        side._replace(cents=-cents * 0.8, pan=-0.7, vibrato=0),
    )


def _piano(cutoff: float, cents: float) -> Patch:
    """A long dark tone under a shorter bright one, from strings not quite in unison."""
    dark = Tone(1.4, struck=0.125, cutoff=cutoff / 4)
    warm = Tone(1.0, struck=0.125, cutoff=cutoff / 2)
    bright = Tone(0.3, struck=0.125, cutoff=cutoff)
    return (
        Layer(dark, 0.6, decay=2.4, release=0.05, pan=-0.15),
        Layer(warm, 0.5, decay=0.7, cents=cents, pan=0.2, touch=0.6),
        Layer(bright, 0.5, decay=0.28, cents=-cents, touch=1.8),
        Layer(_THUD, 0.14, decay=0.015),
    )


def _plucked(bright: Tone, decay: float, edge: float, release: float = 0.035) -> Patch:
    """The bright tone lasts for the part `edge` of the decay."""
    return (
        Layer(_MELLOW, 0.75, decay=decay, release=release),
        Layer(bright, 0.75, decay=decay * edge, release=release, touch=0.8),
        Layer(_CLICK, 0.08, decay=0.005),
    )


def _struck(decay: float, release: float, *overtones: tuple[float, float]) -> Patch:
    """A bar or bell, with (ratio, level) for each overtone. The higher, the shorter."""
    return (
        Layer(SINE, 1.15, decay=decay, release=release),
        *(
            Layer(SINE, level, decay=decay / ratio**0.8, release=release, ratio=ratio, touch=0.7)
            for ratio, level in overtones
        ),
    )


def _organ(*drawbars: float, attack: float = 0.006, release: float = 0.02) -> Patch:
    pipes = Layer(Tone(partials=drawbars), 0.65, attack, sustain=1, release=release, pan=-0.2)
    return (pipes, pipes._replace(level=0.22, cents=4, vibrato=0.06, pan=0.6))


def _bass(bright: Tone, edge: float, sustain: float = 0) -> Patch:
    return (
        Layer(Tone(partials=(1, 0.55, 0.2, 0.08)), 0.95, 0.004, 0.7, sustain, 0.025),
        Layer(bright, 0.6, 0.003, edge, sustain / 3, 0.025, touch=1),
    )


def _brass(cutoff: float, attack: float = 0.035) -> Patch:
    """The bright part comes a moment after the note, and only if it is blown hard."""
    blare = Tone(slope=0.3, cutoff=cutoff, formants=((cutoff * 0.45, 1.5),))
    return (
        Layer(_MELLOW, 0.35, attack / 2, 0.2, 0.8, 0.035, sweep=-0.35),
        Layer(blare, 1.05, attack * 1.5, 0.2, 0.7, 0.025, sweep=-0.35, touch=1),
    )


def _reed(wave: Tone, vibrato: float) -> Patch:
    return (_held(wave, 0.8, 0.022, 0.03, vibrato), Layer(_BREATH, 0.04, 0.01, 0.06, 0.2))


def _pipe(breath: float, vibrato: float, *partials: float) -> Patch:
    tone = _held(Tone(partials=partials), 0.85, 0.035, 0.035, vibrato)
    return (tone, Layer(_BREATH, breath, 0.008, 0.05, 0.2))


def _lead(wave: Tone, level: float = 0.7) -> Layer:
    return Layer(wave, level, 0.002, sustain=1, release=0.004)


def _drum(decay: float, sweep: float) -> Patch:
    head = Layer(SINE, 1.4, decay=decay, release=decay, sweep=sweep, sweep_time=0.05)
    overtone = head._replace(level=0.55, ratio=1.5, decay=decay * 0.7)
    return (head, overtone, Layer(_THUD, 0.6, decay=0.025))


def _shimmer(wave: Tone, attack: float, chime: float) -> Patch:
    """A chime over a slow pad."""
    pad = _held(wave, 0.42, attack, 0.25)
    return (
        pad._replace(cents=3, pan=0.6),
        pad._replace(cents=-3, pan=-0.6),
        Layer(_GLASS, chime, decay=0.5, release=0.3),
    )


_BOWING = (_held(_BOWED, 0.8, 0.055, 0.06, 0.13), Layer(_CLICK, 0.03, 0.01, 0.05, 0.15))

# Each patch serves from its program up to the next one here.
_PATCHES: dict[int, Patch] = {
    # Pianos
    1: _piano(3000, 1.2),
    2: _piano(4500, 1.5),
    4: _piano(4000, 12),
    5: (
        Layer(Tone(partials=(1, 0.12, 0.03)), 0.9, decay=1.6),
        Layer(Tone(partials=(0.3, 1, 0.5, 0.25, 0.1)), 0.5, decay=0.45, touch=2),
        Layer(SINE, 0.12, decay=0.07, ratio=14, touch=1),
    ),
    7: (Layer(_WIRE, 0.85, decay=0.7), Layer(_WIRE, 0.35, decay=0.45, ratio=2, cents=2)),
    8: (Layer(Tone(0.6, struck=0.2, cutoff=3800), 1.05, decay=0.5, release=0.012),),
    # Tuned percussion
    9: _struck(0.7, 0.15, (2, 0.15), (4, 0.25)),
    10: _struck(1.1, 0.4, (2.76, 0.45), (5.4, 0.35), (8.93, 0.2)),
    11: _struck(0.9, 0.3, (6.27, 0.4), (17.5, 0.12)),
    12: (*_struck(1.5, 0.12, (4, 0.35), (10, 0.1)), Layer(SINE, 0.2, decay=1.5, cents=18)),
    13: _struck(0.26, 0.15, (4, 0.55), (9.9, 0.2)),
    14: _struck(0.18, 0.12, (3, 0.8), (6.2, 0.4)),
    15: _struck(1.6, 0.5, (2, 0.7), (2.99, 0.55), (4.17, 0.45), (5.43, 0.3)),
    16: _plucked(_WIRE, 1.0, 0.5, release=0.2),
    # Organs
    17: _organ(1, 0.8, 0.65, 0.35, 0, 0.2, 0, 0.15),
    18: (*_organ(1, 0.7, 0.15, 0.2), Layer(SINE, 0.55, decay=0.16, ratio=3)),
    19: _organ(1, 0.9, 0.9, 0.6, 0.3, 0.45, 0, 0.4),
    20: _organ(1, 0.8, 0.3, 0.6, 0, 0.3, 0, 0.45, 0, 0, 0, 0.2, attack=0.04, release=0.12),
    21: _section(_held(Tone(0.8, even=0.5, cutoff=3400), 0.75, 0.025, 0.03), 9),
    23: _reed(Tone(0.8, even=0.6, cutoff=4000, formants=((1900, 2),)), 0.08),
    24: _section(_held(Tone(0.7, even=0.7, cutoff=4200), 0.75, 0.02, 0.03), 5),
    # Guitars
    25: _plucked(Tone(1.1, struck=0.2, cutoff=2400), 0.85, 0.3),
    26: _plucked(Tone(0.8, struck=0.14, cutoff=5000), 1.2, 0.45),
    27: _plucked(Tone(1.2, struck=0.25, cutoff=1400), 1.0, 0.4),
    28: _plucked(Tone(0.7, struck=0.17, cutoff=3200), 1.3, 0.6),
    29: _plucked(Tone(1.0, struck=0.17, cutoff=2000), 0.13, 0.5),
    30: (
        Layer(Tone(0.7, even=0.5, cutoff=3200, formants=((2000, 1.2),)), 0.7, 0.003, 1.5, 0.4),
        Layer(Tone(0.5, cutoff=2800), 0.3, 0.003, 0.8, 0.3, cents=5),
    ),
    32: _struck(1.0, 0.05, (2, 0.4), (3, 0.15)),
    # Basses
    33: _bass(Tone(1.2, struck=0.25, cutoff=700), 0.1),
    34: _bass(Tone(0.9, struck=0.2, cutoff=1100), 0.2),
    35: _bass(Tone(0.7, struck=0.12, cutoff=2200), 0.15),
    36: _bass(Tone(0.9, cutoff=800, formants=((600, 1.5),)), 0.5),
    37: _bass(Tone(0.4, struck=0.1, cutoff=3800), 0.07),
    39: _bass(Tone(0.7, cutoff=2200), 0.09, sustain=0.55),
    40: _bass(Tone(0.7, even=0, cutoff=1800), 0.12, sustain=0.55),
    # Strings
    41: _BOWING,
    43: (_held(Tone(cutoff=2400, formants=((220, 1), (1400, 1))), 0.85, 0.06, 0.07, 0.11),),
    45: _section(_held(_BOWED, 0.8, 0.03, 0.08, 0.1), 16),
    46: _plucked(Tone(1.1, struck=0.3, cutoff=1900), 0.17, 0.5, release=0.1),
    47: _plucked(Tone(1.5, struck=0.4, cutoff=2200), 0.9, 0.25, release=0.35),
    48: _drum(0.3, 0.7),
    # Ensembles
    49: _section(_held(_SECTION, 0.8, 0.08, 0.12, 0.06), 8),
    50: _section(_held(_SECTION, 0.8, 0.28, 0.2, 0.06), 8),
    51: _section(_held(Tone(cutoff=4500), 0.75, 0.12, 0.16), 11),
    53: _section(_held(_AAH, 0.8, 0.1, 0.12, 0.12), 8),
    54: _section(_held(_OOH, 0.8, 0.06, 0.1, 0.1), 6),
    56: (
        *_section(Layer(_SAW, 1.3, 0.008, 0.17, release=0.1), 14),
        Layer(_SECTION, 0.7, 0.008, 0.17, release=0.1, ratio=0.5),
    ),
    # Brass
    57: _brass(3200),
    58: _brass(2000),
    59: _brass(650, 0.045),
    60: _reed(Tone(0.2, cutoff=4200, formants=((1900, 4),)), 0.04),
    61: _brass(900, 0.05),
    62: (_brass(2600)[0], *_section(_brass(2600)[1], 8)),
    63: _section(Layer(Tone(0.9, cutoff=3600), 0.95, 0.025, 0.25, 0.6, sweep=-0.6), 10),
    # Reeds
    65: _reed(Tone(0.9, even=0.7, cutoff=3200, formants=((800, 1.5), (2200, 1.5))), 0.1),
    67: _reed(Tone(0.8, even=0.8, cutoff=2500, formants=((520, 1.8), (1600, 1.5))), 0.08),
    69: _reed(Tone(0.7, cutoff=3000, formants=((1150, 5), (3000, 2))), 0.06),
    71: _reed(Tone(0.8, cutoff=1300, formants=((480, 4), (1150, 1.5))), 0.04),
    72: _reed(Tone(0.9, even=0.06, cutoff=2300), 0),
    # Pipes
    73: _pipe(0.09, 0.1, 1, 0.35, 0.14, 0.04, 0.02),
    75: _pipe(0.07, 0, 1, 0.05, 0.18, 0.02, 0.04),
    76: _pipe(0.3, 0.08, 1, 0.03, 0.25, 0, 0.06),
    79: _pipe(0.03, 0.15, 1, 0.03),
    # Synth leads. ANSI music is played on the first: a plain square wave, as from a PC speaker.
    81: (_lead(_SQUARE),),
    82: (_lead(_SAW),),
    83: _pipe(0.2, 0.05, 1, 0.3, 0.35, 0.05, 0.1),
    85: (_lead(Tone(0.6, struck=0.25, cutoff=4500)),),
    86: (_held(_AAH, 0.8, 0.02, 0.05, 0.12),),
    87: (_lead(_SAW, 0.5), _lead(_SAW, 0.35)._replace(ratio=1.5)),
    88: (_lead(_SAW, 0.5), _lead(_SQUARE, 0.35)._replace(ratio=0.5)),
    # Pads
    89: _shimmer(_OOH, 0.2, 0.5),
    90: _section(_held(Tone(cutoff=900), 0.8, 0.3, 0.3), 7),
    91: _section(Layer(Tone(cutoff=3000), 1.0, 0.015, 0.4, 0.5, 0.18), 10),
    92: _section(_held(_AAH, 0.8, 0.3, 0.3, 0.08), 10),
    93: _section(_held(_GLASS, 0.8, 0.3, 0.3), 6),
    95: (*_section(_held(_OOH, 0.7, 0.15, 0.3), 8), _held(_WIRE, 0.3, 1.4, 0.25)),
    # Synth effects
    97: _shimmer(_GLASS, 0.4, 0.8),
    98: (
        *_section(_held(_SECTION, 0.6, 0.4, 0.3), 9),
        _held(_SAW, 0.3, 0.9, 0.3)._replace(ratio=1.5),
    ),
    99: _struck(1.0, 0.4, (3.5, 0.6), (7.1, 0.4)),
    100: _shimmer(_SECTION, 0.3, 0.7),
    102: _section(_held(_OOH, 0.8, 0.5, 0.35, 0.3), 12),
    103: tuple(
        Layer(_GLASS, 0.55**echo, 0.005, 0.25, release=0.4, delay=0.22 * echo, pan=pan)
        for echo, pan in enumerate((0, -0.7, 0.7))
    ),
    104: _section(_held(_WIRE, 0.7, 0.05, 0.25)._replace(sweep=-2, sweep_time=0.08), 14),
    # Folk instruments
    105: (
        *_plucked(_WIRE, 0.7, 0.5, release=0.15),
        Layer(Tone(0.3, cutoff=6000, formants=((3200, 4),)), 0.35, 0.12, 1.1, release=0.2),
    ),
    106: _plucked(Tone(0.4, struck=0.1, cutoff=4500), 0.25, 0.9, release=0.08),
    108: _plucked(Tone(0.7, struck=0.2, cutoff=3600), 0.55, 0.35, release=0.2),
    109: _struck(0.35, 0.2, (5.9, 0.4)),
    110: (_lead(Tone(0.4, cutoff=4500, formants=((2200, 2),))),),
    111: _BOWING,
    112: _reed(Tone(0.4, cutoff=4200, formants=((1500, 4),)), 0.12),
    # Percussion
    113: _struck(0.8, 0.3, (2.4, 0.6), (5.9, 0.5)),
    114: _struck(0.15, 0.12, (2.7, 0.8)),
    115: _struck(0.4, 0.2, (2.005, 0.9), (3.01, 0.45), (4.03, 0.2)),
    116: (*_struck(0.04, 0.04, (2.6, 0.5)), Layer(_CLICK, 0.4, decay=0.005)),
    117: _drum(0.16, 3),
    118: _drum(0.15, 6),
    119: _drum(0.14, 14),
    120: (Layer(Noise(3200, 10_000, ring=6), 0.6, 1.2, sustain=1, release=0.015),),
    # Sound effects
    121: (Layer(_WIRE, 0.7, 0.02, 0.08, ratio=4, sweep=-7, sweep_time=0.06),),
    122: (Layer(_BREATH, 0.6, 0.04, 0.2),),
    123: (_held(_SURF, 0.45, 0.9, 0.4),),
    124: tuple(
        Layer(SINE, 0.8, 0.008, 0.05, ratio=6, sweep=-8, delay=0.12 * chirp) for chirp in range(3)
    ),
    125: tuple(_lead(_GLASS, 0.45)._replace(ratio=4, cents=cents) for cents in (-15, 15)),
    126: (_lead(Tone(0.1), 0.4)._replace(hertz=13), _held(_THUD, 0.3, 0.2, 0.15)),
    127: (_held(_BREATH, 0.45, 0.3, 0.3),),
    128: (Layer(_SURF, 1.5, 0.001, 0.09, release=0.09), Layer(_THUD, 1.2, 0.001, 0.05)),
}


def patch_for(program: int) -> Patch:
    """`program` counts from 1."""
    while program not in _PATCHES:
        program -= 1
    return _PATCHES[program]
