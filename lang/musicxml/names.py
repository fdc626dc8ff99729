"""What MusicXML calls the things on a sheet. Reading and writing share these tables."""

from fractions import Fraction

from mutui.lang.score.pitch import SEMITONES, letter_above
from mutui.lang.sheet.model import Clef, Pitch

_TYPES = "maxima long breve whole half quarter eighth 16th 32nd 64th 128th 256th 512th 1024th"
# In quarter notes.
NOTE_TYPES = {name: Fraction(32, 2**place) for place, name in enumerate(_TYPES.split())}
# (sign, line, octaves)
CLEFS: dict[Clef, tuple[str, int, int]] = {
    "treble": ("G", 2, 0),
    "treble-8": ("G", 2, -1),
    "bass": ("F", 4, 0),
    "bass-8": ("F", 4, -1),
    "alto": ("C", 3, 0),
    "tenor": ("C", 4, 0),
    "percussion": ("percussion", 3, 0),
}
DYNAMICS = ("pppp", "ppp", "pp", "p", "mp", "mf", "f", "ff", "fff", "ffff", "sfz")
# By the element of <notations> that holds them: each mark's own element.
NOTATIONS = {
    "articulations": {
        "staccato": "staccato",
        "wedge": "staccatissimo",
        "accent": "accent",
        "marcato": "strong-accent",
        "tenuto": "tenuto",
        "breath": "breath-mark",
        "slide": "scoop",
    },
    "ornaments": {
        "trill": "trill-mark",
        "uppermordent": "inverted-mordent",
        "lowermordent": "mordent",
        "turn": "turn",
        "invertedturn": "inverted-turn",
    },
    "technical": {
        "upbow": "up-bow",
        "downbow": "down-bow",
        "open": "open-string",
        "thumb": "thumb-position",
        "snap": "snap-pizzicato",
        "plus": "stopped",
    },
}
ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
TREMOLOS = ("/", "//", "///")
FINGERS = ("0", "1", "2", "3", "4", "5")
# Where a kit's drums stand on the staff, and their heads. At each place the usual drum is first.
KIT = {
    36: ("F4", "normal"),
    35: ("E4", "normal"),
    38: ("C5", "normal"),
    40: ("C5", "slash"),
    37: ("C5", "x"),
    39: ("B4", "x"),
    41: ("G4", "normal"),
    43: ("A4", "normal"),
    45: ("B4", "normal"),
    47: ("D5", "normal"),
    48: ("E5", "normal"),
    50: ("F5", "normal"),
    42: ("G5", "x"),
    46: ("G5", "circle-x"),
    44: ("D4", "x"),
    49: ("A5", "x"),
    57: ("B5", "x"),
    52: ("B5", "circle-x"),
    55: ("C6", "x"),
    51: ("F5", "x"),
    53: ("F5", "diamond"),
    59: ("D5", "x"),
    54: ("B4", "triangle"),
    56: ("E5", "triangle"),
}
# MusicXML gives loudness as a percentage of this velocity.
FORTE = 90


def velocity_of(percent: Fraction) -> int:
    return max(1, min(127, round(percent * FORTE / 100)))


def transposed(pitch: Pitch, letters: int, semitones: int) -> Pitch:
    letter, octave = letter_above(pitch.letter, letters, pitch.octave)
    return Pitch(letter, pitch.midi + semitones - 12 * (octave + 1) - SEMITONES[letter], octave)


def sign_of(beats: Fraction) -> tuple[str, int] | None:
    """The type and the dots of the one note sign that is so long."""
    dots = (beats.numerator // (beats.numerator & -beats.numerator or 1)).bit_length() - 1
    plain = beats / (2 - Fraction(1, 2**dots)) if 0 <= dots <= 4 else None
    return next(((name, dots) for name, length in NOTE_TYPES.items() if length == plain), None)
