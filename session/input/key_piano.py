"""The computer's keys as a piano. Terminals report no key release, so a note has a set length."""

from fractions import Fraction
from typing import NamedTuple

from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.pitch import MIDDLE_C, pitch_name

# A semitone apart: the home row is the white keys, the row above it the black ones.
NOTE_KEYS = "awsedftgyhujkolp;'"
# What the other keys do, for a help line.
KEY_HELP = (
    ("z x", "octave"),
    ("c v", "velocity"),
    ("1-6", "length"),
    (".", "dot"),
    ("space", "rest"),
)

_OCTAVE_KEYS = {"z": -12, "x": 12}
_VELOCITY_KEYS = {"c": -1, "v": 1}
_VELOCITIES = (10, 25, 40, 55, 70, 85, DEFAULT_VELOCITY, 115, 127)
_LENGTH_KEYS = {str(halvings + 1): Fraction(4, 2**halvings) for halvings in range(6)}
# A key that is held down repeats faster than this, in seconds, and a finger cannot.
_KEY_REPEAT = 0.07


class Stroke(NamedTuple):
    """A note to sound or to write. A rest has no pitches."""

    pitches: tuple[int, ...]
    velocity: int
    beats: Fraction


class KeyPiano:
    def __init__(self) -> None:
        self.lowest = MIDDLE_C
        self.velocity = DEFAULT_VELOCITY
        self._length = Fraction(1)
        self._dotted = False
        self._last_key = ("", 0.0)

    @property
    def beats(self) -> Fraction:
        """The length of a note in quarter notes. Step entry from a MIDI keyboard uses it too."""
        return self._length * Fraction(3, 2) if self._dotted else self._length

    def takes(self, character: str) -> bool:
        keys = (*NOTE_KEYS, *_OCTAVE_KEYS, *_VELOCITY_KEYS, *_LENGTH_KEYS, ".", " ")
        return character.lower() in keys

    def press(self, character: str, seconds: float) -> Stroke | None:
        """The note or rest that a key plays. Other keys change a setting, or do nothing."""
        key = character.lower()
        last, then = self._last_key
        self._last_key = key, seconds
        if not self.takes(key) or (key == last and seconds - then < _KEY_REPEAT):
            return None
        if key == " ":
            return Stroke((), self.velocity, self.beats)
        if key in NOTE_KEYS:
            pitch = self.lowest + NOTE_KEYS.index(key)
            return Stroke((pitch,), self.velocity, self.beats) if pitch <= 127 else None
        self._set(key)
        return None

    def describe(self, middle_c_octave: int = 4) -> str:
        """Such as `C4  velocity 100  1/8.`"""
        length = f"1/{4 / self._length}{'.' if self._dotted else ''}"
        return f"{pitch_name(self.lowest, middle_c_octave)}  velocity {self.velocity}  {length}"

    def _set(self, key: str) -> None:
        if key in _OCTAVE_KEYS:
            self.lowest = min(max(self.lowest + _OCTAVE_KEYS[key], 0), 120)
        elif key in _VELOCITY_KEYS:
            place = _VELOCITIES.index(self.velocity) + _VELOCITY_KEYS[key]
            self.velocity = _VELOCITIES[min(max(place, 0), len(_VELOCITIES) - 1)]
        elif key in _LENGTH_KEYS:
            self._length, self._dotted = _LENGTH_KEYS[key], False
        else:
            self._dotted = not self._dotted
