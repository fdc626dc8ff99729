"""Finds a key that fits some notes, and their names in it."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import log

from mutui.lang.score.pitch import MIDDLE_C, SEMITONES, fifths_of, note_at_fifths
from mutui.lang.sheet.model import Key, Pitch
from mutui.lang.sheet.time import BEAT
from mutui.lang.sheet.tones import Tone

# How often each semitone above the tonic is heard in a key. David Temperley counted these in
# Kostka and Payne's examples ("Music and Probability", 2007).
_PROFILES = {
    "major": (0.748, 0.060, 0.488, 0.082, 0.670, 0.460, 0.096, 0.715, 0.104, 0.366, 0.057, 0.400),
    "minor": (0.712, 0.084, 0.474, 0.618, 0.049, 0.460, 0.105, 0.747, 0.404, 0.067, 0.133, 0.330),
}
_WEIGHTS = {mode: [3 * log(one / sum(row)) for one in row] for mode, row in _PROFILES.items()}
# Of two names for one key, the earlier is taken: F sharp major, but E flat minor.
_KEYS = [Key(sharps, "major") for sharps in range(6, -7, -1)]
_KEYS += [Key(sharps, "minor") for sharps in range(-6, 7)]
# The notes of about a bar.
_OPENING = 8


def fitting_key(tones: Sequence[Tone]) -> Key:
    """The home key. Music begins in that and then wanders, so its early notes count for more."""
    if not tones:
        return Key()
    tones = sorted(tones, key=lambda tone: (tone.start, -tone.key))
    shares = [0.0] * 12
    for count, tone in enumerate(tones, 2 * _OPENING):
        shares[tone.key % 12] += min(tone.end - tone.start, 2 * BEAT) / count**0.5
    total = sum(shares) or 1
    first_bass, last_bass = min(tone.key for tone in tones[:_OPENING]), tones[-1].key
    flats = sum(-tone.spelling.alteration for tone in tones if tone.spelling)

    def fit(key: Key) -> float:
        tonic = (7 * key.sharps + (9 if key.mode == "minor" else 0)) % 12
        weights = _WEIGHTS[key.mode]
        notes = sum(share * weights[(at - tonic) % 12] for at, share in enumerate(shares)) / total
        # A signature should hold no sign that the music never uses.
        signs = range(6, 6 + key.sharps) if key.sharps > 0 else range(-2, key.sharps - 2, -1)
        idle = sum(not shares[7 * fifths % 12] for fifths in signs)
        against_source = flats * key.sharps > 0
        ends = 0.2 * (first_bass % 12 == tonic) + 0.2 * (last_bass % 12 == tonic)
        return notes + ends - 0.02 * abs(key.sharps) - 0.3 * idle - 0.1 * against_source

    return max(_KEYS, key=fit)


def foreign_share(tones: Sequence[Tone], key: Key) -> float:
    """How many of the notes need an accidental, from 0 to 1."""
    return sum((7 * tone.key - key.sharps + 1) % 12 > 6 for tone in tones) / max(1, len(tones))


def spell(voice: Sequence[Tone], keys: Iterable[Key]) -> None:
    """Give each tone its name, in the key that stands at the same place in `keys`."""
    for place, (tone, key) in enumerate(zip(voice, keys, strict=True)):
        given = tone.spelling
        if (
            given
            and abs(given.alteration) <= 2
            and (SEMITONES[given.letter] + given.alteration - tone.key) % 12 == 0
        ):
            tone.pitch = named(tone.key, *given)
            continue
        following = voice[place + 1] if place + 1 < len(voice) else tone
        motion = following.key - tone.key if following.start > tone.start else 0
        tone.pitch = pitch_in(tone.key, key, motion if abs(motion) == 1 else 0)


@lru_cache(maxsize=4096)
def pitch_in(number: int, key: Key, motion: int = 0) -> Pitch:
    """A note that leads up by a semitone is sharpened, and one that leads down is flattened."""
    # The twelve names in use lie side by side on the line of fifths: in C, from E flat to G sharp.
    lowest = {1: -1, -1: -5 if key.mode != "minor" else -3}.get(motion)
    if lowest is None:
        lowest = -2 if key.mode == "minor" else -3
    lowest += key.sharps
    fifths = lowest + (7 * number - lowest) % 12
    is_in_key = -1 <= fifths - key.sharps <= 5
    is_leading_note = key.mode == "minor" and fifths - key.sharps == 8
    leads_to_a_sharp = motion == 1 and fifths <= min(12, key.sharps + 10) and key.sharps > 0
    if not (is_in_key or is_leading_note or leads_to_a_sharp):
        # Rather a natural than a C flat or a double sharp.
        fifths += 12 if fifths < -6 else -12 if fifths > 10 else 0
    return named(number, *note_at_fifths(fifths))


def named(number: int, letter: str, alteration: int) -> Pitch:
    return Pitch(letter, alteration, 4 + (number - alteration - SEMITONES[letter] - MIDDLE_C) // 12)


def moved(pitch: Pitch, fifths: int, semitones: int) -> Pitch:
    """Transposed by an interval, which is so many steps on the line of fifths."""
    place = fifths_of(pitch.letter, pitch.alteration) + fifths
    place += 12 if place < -15 else -12 if place > 19 else 0
    return named(pitch.midi + semitones, *note_at_fifths(place))
