"""A piece as it is written out. Lengths are exact, in quarter notes."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from fractions import Fraction
from itertools import chain
from typing import Literal, NamedTuple

from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.pitch import midi_pitch, split_pitch

Clef = Literal["treble", "bass", "alto", "tenor", "treble-8", "bass-8", "percussion"]
Joint = Literal["staff", "brace"]
# Ornaments, articulations and dynamics, by their names in ABC: "trill", "staccato", "fermata",
# "mf", "crescendo(" and so on.
Mark = str
# "segno" and "coda" stand at a bar's start, and the others at its end. "dacoda" is "To Coda".
Jump = Literal[
    "segno",
    "coda",
    "dacoda",
    "fine",
    "D.C.",
    "D.C.alfine",
    "D.C.alcoda",
    "D.S.",
    "D.S.alfine",
    "D.S.alcoda",
]


class Pitch(NamedTuple):
    """Middle C is in octave 4. `alteration` is what sounds, whatever the key."""

    letter: str
    alteration: int
    octave: int

    @property
    def midi(self) -> int:
        return midi_pitch(self.letter, self.alteration, self.octave)


def plain_pitch(key: int, flats: bool = False) -> Pitch:
    """With a sharp or a flat on black keys only."""
    name, octave = split_pitch(key, flats=flats)
    return Pitch(name[0], name.count("#") - name.count("b"), octave)


class Head(NamedTuple):
    pitch: Pitch
    velocity: int = DEFAULT_VELOCITY
    # Whether it is tied to the same pitch in the voice's next event.
    tied: bool = False


class Tuplet(NamedTuple):
    """So many `notes` in the time of `usual`."""

    notes: int
    usual: int
    begins: bool = False
    ends: bool = False


class Syllable(NamedTuple):
    text: str
    ends_word: bool = True


@dataclass(slots=True)
class Event:
    """A note, a chord or, with no heads, a rest. One note sign, with any dots, can show it."""

    # The time that it takes, so a triplet quaver has 1/3. A grace note has its sign's length.
    beats: Fraction
    heads: tuple[Head, ...] = ()
    tuplet: Tuplet | None = None
    graces: tuple["Event", ...] = ()
    marks: tuple[Mark, ...] = ()
    # Whether a beam joins it to the next event.
    beamed: bool = False
    slurs_begun: int = 0
    slurs_ended: int = 0
    # One for each verse.
    lyrics: tuple[Syllable | None, ...] = ()
    # As it sounds.
    chord_symbol: str = ""
    words: str = ""
    # The part's General MIDI program from here on, if it changes.
    program: int | None = None
    # A rest that only keeps a second voice in its place, and is not printed.
    is_hidden: bool = False
    # The staff's clef from here on, if it changes.
    clef: Clef | None = None
    # A grace note with a stroke through it, which is played as quickly as can be.
    is_slashed: bool = False
    # The share of its note's time that a grace note takes, if the source says. One below 0 is
    # taken from the note before.
    share: Fraction | None = None
    # The velocity that its dynamic mark stands for, if the source says.
    level: int | None = None


class Key(NamedTuple):
    """`mode` is one of `pitch.MODES`."""

    sharps: int = 0
    mode: str = "major"


@dataclass(slots=True)
class Bar:
    """What all parts share in one bar. `beats` is less than the metre's in a pickup."""

    beats: Fraction
    metre: tuple[int, int] = (4, 4)
    # As it sounds.
    key: Key = field(default_factory=Key)
    # (quarter notes into the bar, quarter notes a minute)
    tempos: tuple[tuple[Fraction, Fraction], ...] = ()
    marker: str = ""
    opens_repeat: bool = False
    # How many times the repeat that ends with this bar is played in all; 0 for no repeat sign.
    closes_repeat: int = 0
    # The times through on which it is played. Each bar of an ending has them.
    ending: tuple[int, ...] = ()
    is_doubled: bool = False
    jumps: tuple[Jump, ...] = ()
    # Whether `marker` names one of ABC's parts. Each playing is laid out, and all are alike.
    begins_part: bool = False
    # Signs that are printed and not followed, since an order of parts gives the form.
    idle_jumps: tuple[Jump, ...] = ()
    # Such as "Slow air", at its start.
    tempo_words: str = ""
    # Whether the source begins a line of music with it.
    begins_line: bool = False

    @property
    def full_beats(self) -> Fraction:
        return Fraction(4 * self.metre[0], self.metre[1])


@dataclass(slots=True)
class Staff:
    """For each of the sheet's bars, one or more voices, each of which fills the bar."""

    clef: Clef = "treble"
    bars: list[list[list[Event]]] = field(default_factory=list)


@dataclass(slots=True)
class Part:
    """Pitches are as they sound. On drums, they are the General MIDI keys."""

    name: str = ""
    channel: int = 1
    program: int | None = None
    is_drums: bool = False
    # How far above their sound the player reads the notes: (letters, semitones).
    transposition: tuple[int, int] = (0, 0)
    staves: list[Staff] = field(default_factory=list)
    # MIDI's values, 0 to 127, if the source gives them.
    volume: int | None = None
    pan: int | None = None
    # Whether it is printed on the staff of the part before it, or in one brace with that.
    joins: Joint | None = None

    def events(self) -> Iterator[Event]:
        return (one for staff in self.staves for bar in staff.bars for one in chain(*bar))


@dataclass(slots=True)
class Sheet:
    bars: list[Bar] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    title: str = ""
    author: str = ""
    copyright: str = ""
    description: str = ""
    # More about the piece, by the letters of ABC's fields: ("R", "jig"), ("O", "Ireland").
    details: tuple[tuple[str, str], ...] = ()
    # The length that the source's notes have where they give none.
    unit: Fraction | None = None
    # Whether the bars' keys were chosen to fit the notes, and are not the source's.
    is_key_guessed: bool = False
    # Whether the piece's score is this sheet, played. A copy of it should then sound the same.
    is_performed: bool = False

    def with_events(self, change: Callable[[Event], Iterable[Event]]) -> "Sheet":
        """A copy, in which each event is replaced by those that `change` makes of it."""

        def changed(staff: Staff) -> Staff:
            bars = ([[*chain(*map(change, voice))] for voice in bar] for bar in staff.bars)
            return Staff(staff.clef, [*bars])

        parts = [replace(part, staves=[*map(changed, part.staves)]) for part in self.parts]
        return replace(self, parts=parts)


class Change(IntEnum):
    """What a loss does to the notes. Each may bring the lesser ones with it."""

    NONE, LENGTHS, TIMES, NOTES = range(4)


class Losses(dict[str, Change]):
    """What a conversion had to leave out or change, each in a few words, for one warning."""

    def add(self, loss: str, change: Change = Change.NONE) -> None:
        self[loss] = change
