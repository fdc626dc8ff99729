"""How a changed pitch is named, and how far a transposition goes."""

import re
from collections.abc import Collection
from typing import NamedTuple

from mutui.lang.reading.text import quote
from mutui.lang.score.pitch import (
    MODES,
    MOST_SHARPS,
    SEMITONES,
    fifths_of,
    key_alterations,
    key_sharps,
    letter_above,
    note_at_fifths,
)
from mutui.lang.score.written import Spelling
from mutui.lang.writing.edits import Refusal

# On the line of fifths, from G flat to A sharp.
PLAIN_NAMES = range(-6, 11)
_KEY = re.compile(r"([A-Ga-g])([#♯b♭]?)\s*([A-Za-z]*)")
_SIGNS = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}


class Interval(NamedTuple):
    """`fifths` is what it adds to a key's sharps: a tone up is (2, 2), a semitone up (1, -5)."""

    semitones: int
    fifths: int

    def spell(self, old: Spelling) -> Spelling:
        """The name at this interval from `old`; a plainer one if that needs three signs."""
        fifths = fifths_of(*old) + self.fifths
        while abs(note_at_fifths(fifths)[1]) > 2:
            fifths -= 12 if fifths > 0 else -12
        return Spelling(*note_at_fifths(fifths))

    def from_key(self, sharps: int) -> "Interval":
        """The same distance, named so that this key leads to one with at most seven signs."""
        new = sharps + self.fifths
        if abs(new) <= MOST_SHARPS or not self.fifths:
            return self
        return Interval(self.semitones, (new + 6) % 12 - 6 - sharps)


def interval_from(sharps: int, semitones: int, others: Collection[int] = ()) -> Interval:
    """The interval that leads from this key to the one with the fewest signs.

    Its other name is taken if that leads to fewer impossible keys, or signs, from the `others`.
    """
    if semitones % 12 == 0:
        return Interval(semitones, 0)
    best = (sharps + 7 * semitones + 6) % 12 - 6 - sharps

    def awkwardness(fifths: int) -> tuple[int, int]:
        signs = [abs(key + fifths) for key in {sharps, *others}]
        return sum(count > MOST_SHARPS for count in signs), sum(signs)

    return Interval(semitones, min((best, best + 12, best - 12), key=awkwardness))


def interval_within(sharps: int, semitones: int, names: Collection[Spelling]) -> Interval:
    """For notes that move while their key stays: the interval that leaves them nearest to it."""
    if semitones % 12 == 0:
        return Interval(semitones, 0)
    middle = sharps + 2

    def distance(fifths: int) -> int:
        return sum(abs(fifths_of(*name) + fifths - middle) for name in names)

    best = (7 * semitones + 6) % 12 - 6
    return Interval(semitones, min((best, best + 12, best - 12), key=distance))


def read_key_name(name: str) -> tuple[str, int, str | None]:
    """The key note's letter and alteration, and the mode if one is named."""
    found = _KEY.fullmatch(name.strip())
    mode = found[3].lower() if found else ""
    modes = [one for one in MODES if len(mode) >= 3 and one.startswith(mode)]
    modes += ["minor"] if mode == "m" else []
    if not found or (mode and not modes):
        raise Refusal(f"{quote(name)} is not a key; write one such as G, Bb or F#m")
    return found[1], _SIGNS[found[2]], next(iter(modes), None)


def interval_to_key(sharps: int, tonic: int, name: str) -> Interval:
    """The shortest way to the named key. `tonic` is the old one's place on the line of fifths.

    A name with no mode keeps the mode. One with a mode must have the piece's.
    """
    letter, alteration, mode = read_key_name(name)
    if mode and MODES[mode] != sharps - tonic:
        own = next((one for one, offset in MODES.items() if offset == sharps - tonic), "modal")
        raise Refusal(f"the music is {own}, and transposing cannot make it {mode}")
    fifths = key_sharps(letter, alteration) - tonic
    if abs(sharps + fifths) > MOST_SHARPS:
        raise Refusal(f"{quote(name)} would have more than seven sharps or flats")
    return Interval((7 * fifths + 5) % 12 - 5, fifths)


def spell_in_key(pitch: int, sharps: int, direction: int = 0) -> Spelling:
    """The key's own name for a pitch, or a natural; else sharp going up, and flat going down."""
    names = [fifths for fifths in range(-8, 13) if (7 * fifths - pitch) % 12 == 0]
    own = [fifths for fifths in names if -1 <= fifths - sharps <= 5]
    naturals = [fifths for fifths in names if -1 <= fifths <= 5]
    plain = [fifths for fifths in names if fifths in PLAIN_NAMES]
    if direction:
        plain.sort(reverse=direction > 0)
    else:
        plain.sort(key=lambda fifths: abs(fifths - sharps - 2.5))
    return Spelling(*note_at_fifths((own or naturals or plain)[0]))


def other_names(spelling: Spelling) -> list[Spelling]:
    """For the same pitch, the plainest first."""
    names = (Spelling(*note_at_fifths(fifths_of(*spelling) + gap)) for gap in (-12, 12, -24, 24))
    usable = (name for name in names if abs(name.alteration) <= 2)
    return sorted(usable, key=lambda name: abs(name.alteration))


def step_in_scale(old: Spelling, sharps: int, steps: int) -> tuple[int, Spelling]:
    """The semitones to the note so many steps away, and its name. An accidental goes along."""
    key = key_alterations(sharps)
    letter, octaves = letter_above(old.letter, steps)
    new = Spelling(letter, key[letter] + old.alteration - key[old.letter])
    semitones = 12 * octaves + height(new) - height(old)
    return semitones, new if abs(new.alteration) < 2 else spell_in_key(height(new), sharps)


def height(spelling: Spelling) -> int:
    """Semitones above the C of its written octave: -1 for C flat, and 12 for B sharp."""
    return SEMITONES[spelling.letter] + spelling.alteration
