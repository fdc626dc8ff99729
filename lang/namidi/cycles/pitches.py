"""From a cycle's items to MIDI pitches, and the letters that spell them."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from mutui.lang.namidi import tree
from mutui.lang.namidi.cycles.vocabulary import SCALES
from mutui.lang.namidi.notes import MIDDLE_C_OCTAVE, NoteName, read_note
from mutui.lang.score.chords import DEGREES, degrees_of, read_chord, read_symbol
from mutui.lang.score.pitch import SEMITONES, key_alterations, key_tonic, letter_above, midi_pitch
from mutui.lang.score.source import Span
from mutui.lang.score.written import Spelling, spelling_of

LOWEST_ROOT = midi_pitch("F", 0, 2, MIDDLE_C_OCTAVE)
# How far SMOOTH may take a chord's lowest note from its root, so that chords cannot drift away.
_WANDER = 12


class Tone(NamedTuple):
    """`letter` is empty if the text does not tell it."""

    pitch: int
    letter: str = ""

    @property
    def spelling(self) -> Spelling | None:
        if not self.letter:
            return None
        alteration = (self.pitch - SEMITONES[self.letter] + 6) % 12 - 6
        return spelling_of(self.letter, alteration) if abs(alteration) <= 2 else None


class Sound(NamedTuple):
    """What one item plays. A bass after a slash stays lowest in any inversion."""

    tones: tuple[Tone, ...]
    bass: Tone | None = None
    is_drum: bool = False


class Tuning(NamedTuple):
    """What is in force for reading the items."""

    sharps: int
    is_minor: bool
    octave: int


class Pitches:
    """A cycle's items before any transposition. Octaves carry on in the order of the text."""

    def __init__(self, cycle: tree.NoteCycle, tuning: Tuning) -> None:
        self._cycle, self._signature = cycle, key_alterations(tuning.sharps)
        # The last that is written.
        self.octave = tuning.octave
        self._scale = cycle.scale or SCALES["minor" if tuning.is_minor else "major"]
        self.root = Tone(LOWEST_ROOT, "F")
        if cycle.root:
            self.root = self._tone(cycle.root.meaning)
        elif cycle.kind == "degrees" and (tonic := read_note(key_tonic(*tuning[:2]))):
            self.root = self._tone(tonic)
        self._sounds = [self._sound(item.meaning) for item in cycle.quotes.items]

    def sound(self, item: int, added: int) -> Sound:
        sound = self._sounds[item]
        if not added or sound.is_drum:
            return sound
        if self._cycle.kind == "degrees":
            return self._sound(self._cycle.quotes.items[item].meaning + added)

        def moved(tone: Tone) -> Tone:
            return Tone(tone.pitch + added, "" if added % 12 else tone.letter)

        return Sound(tuple(map(moved, sound.tones)), sound.bass and moved(sound.bass))

    def beyond_midi(self, transpose: int) -> Iterator[tuple[int, Span]]:
        """The pitches that cannot be played whatever is added, each with its item."""
        added = self._cycle.add.values if self._cycle.add else [0]
        for place, item in enumerate(self._cycle.quotes.items):
            lowest, highest = (self.sound(place, int(pick(added))) for pick in (min, max))
            if not lowest.is_drum:
                pitches = [tone.pitch for tone in lowest.tones if tone.pitch + transpose > 127]
                pitches += [tone.pitch for tone in highest.tones if tone.pitch + transpose < 0]
                yield from ((pitch + transpose, item.span) for pitch in pitches)

    def _sound(self, meaning: NoteName | tree.Drum | int | str) -> Sound:
        if isinstance(meaning, NoteName):
            self.octave = self.octave if meaning.octave is None else meaning.octave
            return Sound((self._tone(meaning),))
        if isinstance(meaning, tree.Drum):
            return Sound((Tone(meaning.key),), is_drum=True)
        if isinstance(meaning, str):
            return _chord(meaning, self.root.pitch)
        if self._cycle.kind == "notes":
            return Sound((Tone(meaning),))
        octaves, step = divmod(meaning - 1, len(self._scale))
        letter = letter_above(self.root.letter, step)[0] if len(self._scale) == 7 else ""
        return Sound((Tone(self.root.pitch + 12 * octaves + self._scale[step], letter),))

    def _tone(self, name: NoteName) -> Tone:
        letter, natural, alteration, octave = name
        natural += 12 * (self.octave if octave is None else octave)
        return Tone(
            natural + (self._signature[letter] if alteration is None else alteration), letter
        )


@lru_cache(maxsize=512)
def _chord(text: str, lowest_root: int) -> Sound:
    chord, symbol = read_chord(text), read_symbol(text)
    if not chord or chord.bass is None:
        return Sound(())
    if not chord.tones:
        return Sound((), Tone(lowest_root - 12 + (chord.bass - lowest_root) % 12, text[0].upper()))
    root = lowest_root + (chord.tones[0] - lowest_root) % 12
    letters = {
        DEGREES[degree] + sign: letter_above(text[0], degree - 1)[0]
        for degree, sign in (degrees_of(symbol.kind) if symbol else ())
    }
    above = sorted({tone - chord.tones[0] for tone in chord.tones})
    tones = tuple(Tone(root + interval, letters.get(interval, "")) for interval in above)
    if not (bass := symbol and symbol.bass):
        return Sound(tones)
    return Sound(tones, Tone(root - 12 + (chord.bass - root) % 12, bass[0]))


def nearest_inversion(pitches: list[int], before: tuple[int, ...]) -> list[int]:
    """Each of `pitches`, which rise, moved by octaves so that the fingers move least."""
    if len(pitches) < 2 or not before:
        return pitches

    def movement(chord: list[int]) -> tuple[int, int]:
        ways = [(chord, before), (before, chord)]
        steps = (min(abs(a - b) for b in there) for here, there in ways for a in here)
        return sum(steps), abs(sum(chord) - sum(pitches))

    root, classes = pitches[0], {pitch % 12 for pitch in pitches}
    floors = [low for low in range(root - _WANDER, root + _WANDER + 1) if low % 12 in classes]
    # A note that is doubled at the octave stays doubled.
    doubled = [sum((at - low) % 12 == 0 for low in pitches[:n]) for n, at in enumerate(pitches)]
    inversions = [
        [low + (at - low) % 12 + 12 * more for at, more in zip(pitches, doubled, strict=True)]
        for low in floors
    ]
    playable = (chord for chord in inversions if 0 <= min(chord) <= max(chord) <= 127)
    return min([pitches, *playable], key=movement)
