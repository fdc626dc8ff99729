"""Pitch arithmetic and the table of keys."""

LETTERS = "CDEFGAB"
SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
MIDDLE_C = 60
MOST_SHARPS = 7

_FIFTHS = "FCGDAEB"
_SHARP_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_FLAT_NAMES = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")
# How many sharps each mode has, compared with the major key on the same tonic.
MODES = {
    "major": 0,
    "ionian": 0,
    "minor": -3,
    "aeolian": -3,
    "dorian": -2,
    "phrygian": -4,
    "lydian": 1,
    "mixolydian": -1,
    "locrian": -5,
}


def midi_pitch(letter: str, alteration: int, octave: int, middle_c_octave: int = 4) -> int:
    """The MIDI number of a note. Notations differ in the octave that they give middle C."""
    return MIDDLE_C + 12 * (octave - middle_c_octave) + SEMITONES[letter.upper()] + alteration


def split_pitch(pitch: int, middle_c_octave: int = 4, flats: bool = False) -> tuple[str, int]:
    """A pitch's name, such as `F#`, and its octave."""
    octaves, semitone = divmod(pitch - MIDDLE_C, 12)
    return (_FLAT_NAMES if flats else _SHARP_NAMES)[semitone], middle_c_octave + octaves


def letter_name(letter: str, alteration: int) -> str:
    """Such as `F#` or `Bbb`."""
    return letter + "#" * alteration + "b" * -alteration


def letter_above(letter: str, steps: int, octave: int = 0) -> tuple[str, int]:
    """The letter that stands so many lines and spaces higher on a staff, and its octave."""
    octaves, place = divmod(LETTERS.index(letter) + steps, 7)
    return LETTERS[place], octave + octaves


def pitch_name(pitch: int, middle_c_octave: int = 4) -> str:
    name, octave = split_pitch(pitch, middle_c_octave)
    return f"{name}{octave}"


def is_black_key(pitch: int) -> bool:
    return len(_SHARP_NAMES[pitch % 12]) > 1


def key_sharps(letter: str, alteration: int, mode: str = "major") -> int:
    """A key's sharps, negative for flats. Beyond `MOST_SHARPS` the key is not in common use."""
    return _FIFTHS.index(letter.upper()) - 1 + 7 * alteration + MODES[mode]


def key_alterations(sharps: int) -> dict[str, int]:
    """The semitones that a key signature adds to each letter."""
    return {letter: (sharps - place + 6) // 7 for place, letter in enumerate(_FIFTHS)}


def key_tonic(sharps: int, minor: bool) -> str:
    """The tonic, such as `Eb`, of a major or minor key."""
    return letter_name(*note_at_fifths(sharps - MODES["minor" if minor else "major"]))


def usual_key(sharps: int) -> int:
    """A key with too many sharps or flats is written as the one that sounds the same."""
    return sharps if abs(sharps) <= MOST_SHARPS else (sharps + 6) % 12 - 6


def sharps_added(letters: int, semitones: int) -> int:
    """What transposing by an interval does to a key signature."""
    return 7 * semitones - 12 * letters


def fifths_of(letter: str, alteration: int) -> int:
    """A note's place on the line of fifths, where C is 0, G is 1 and F is -1."""
    return key_sharps(letter, alteration)


def note_at_fifths(fifths: int) -> tuple[str, int]:
    """The letter and alteration at a place on the line of fifths."""
    alteration, place = divmod(fifths + 1, 7)
    return _FIFTHS[place], alteration
