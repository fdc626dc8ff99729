"""From a note's place on the staff to its pitch. A step is a letter's distance from middle C."""

from collections.abc import Mapping
from typing import NamedTuple

from mutui.lang.score.pitch import LETTERS, MIDDLE_C, SEMITONES
from mutui.lang.score.written import Spelling, spelling_of

ACCIDENTALS = {"__": -2, "_": -1, "=": 0, "^": 1, "^^": 2}
# How far an accidental reaches in its bar: to no other note, in its octave, or in all octaves.
REACHES = ("not", "octave", "pitch")
STEPS = {letter: step for step, letter in enumerate(LETTERS + LETTERS.lower())}

_NATURALS = tuple(MIDDLE_C + SEMITONES[letter] for letter in LETTERS)


class Scale(NamedTuple):
    """What gives a step its pitch at one place in a voice."""

    # The key signature's semitones for each letter, from C.
    key: tuple[int, ...] = (0,) * 7
    # This bar's accidentals: by step, or by letter if they reach all octaves.
    accidentals: Mapping[int, int] = {}
    reach: str = "pitch"
    transposition: int = 0

    def pitch(self, step: int, alteration: int | None = None) -> int:
        letter = step % 7
        if alteration is None:
            alteration = self.key[letter]
            if self.accidentals:
                place = letter if self.reach == "pitch" else step
                alteration = self.accidentals.get(place, alteration)
        return _NATURALS[letter] + step // 7 * 12 + alteration + self.transposition

    def spelling(self, step: int, pitch: int) -> Spelling:
        """A microtone is spelled as the key that is bent to play it."""
        return spelling_of(LETTERS[step % 7], int(pitch) - self.pitch(step, 0))

    def altered(self, step: int, alteration: int) -> "Scale":
        """The scale for the rest of the bar, after an accidental."""
        if self.reach == "not":
            return self
        accidentals = {**self.accidentals, step % 7 if self.reach == "pitch" else step: alteration}
        return Scale(self.key, accidentals, self.reach, self.transposition)

    def in_new_bar(self) -> "Scale":
        return Scale(self.key, {}, self.reach, self.transposition) if self.accidentals else self


def octave_steps(marks: str) -> int:
    """The steps that commas and apostrophes add."""
    return 7 * (marks.count("'") - marks.count(","))


def step_name(step: int) -> str:
    octave, place = divmod(step, 7)
    letter = LETTERS[place]
    return letter.lower() + "'" * (octave - 1) if octave > 0 else letter + "," * -octave
