"""A tune's notes, chords and rests, each with the text that it stands in."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from mutui.lang.abc.place import Place
from mutui.lang.abc.scale import Scale
from mutui.lang.abc.tree import scaled
from mutui.lang.reading.builder import Ticks

# A fraction for a microtone.
Alteration = int | Fraction

_PLAIN = Scale()


def natural_pitch(step: int) -> int:
    return _PLAIN.pitch(step)


class Extent(NamedTuple):
    start: int
    end: int


class Mark(NamedTuple):
    """What belongs to a note and goes where it goes, such as a trill or its grace notes."""

    start: int
    end: int
    is_heard: bool


@dataclass(slots=True, eq=False)
class Head:
    """One pitch of a note or chord. A new one has no text yet."""

    step: int
    alteration: Alteration
    sign: str = ""
    # Whether the note would be misread without its sign.
    needs_sign: bool = False
    is_tied: bool = False
    is_changed: bool = False
    text: Extent | None = None
    length: str = ""
    # In a chord, the marks in front of it.
    lead: str = ""
    # Where its sign stands, if that is apart from it.
    stray: Extent | None = None
    # The slot whose syllable it sings.
    home: "Slot | None" = None

    @property
    def pitch(self) -> Alteration:
        return natural_pitch(self.step) + self.alteration


@dataclass(slots=True, eq=False)
class Part:
    """What fills a slot, or a part of it. With no heads it is a rest."""

    ticks: Ticks
    heads: list[Head]
    marks: str = ""
    opens_bar: bool = False
    # It has been cut from something longer, so it may join the rest beside it.
    is_fragment: bool = False


@dataclass(slots=True, eq=False)
class Bar:
    """One voice's text between two bar lines."""

    # Where its closing line stands, if it has one.
    line: Extent | None = None


@dataclass(slots=True, eq=False)
class Tuplet:
    sign: Extent
    slots: list["Slot"] = field(default_factory=list)


@dataclass(eq=False)
class Slot:
    """A note, chord or rest. Edits change its `parts`, and `printing` then makes the text."""

    start: int
    end: int
    place: Place
    # Its written length, and the heads that it was read with.
    written: Ticks
    heads: list[Head]
    bar: Bar
    # These count up: at whatever ends the accidentals, and wherever playing may jump.
    reach: int
    strain: int
    # Where the marks and chord symbols in front of it begin.
    lead: int
    # The length after it, which for a chord is that after the bracket.
    length: str = ""
    graces: list[Head] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    has_dynamic: bool = False
    tie: Extent | None = None
    tuplet: Tuplet | None = None
    # The `>` or `<` after it, and the share of its written length that such signs leave it.
    broken: Extent | None = None
    share: Fraction | int = 1
    # Nothing but spaces, a tie or a broken rhythm stands between it and the slot before.
    follows_closely: bool = False
    is_rewritten: bool = False
    loses_marks: bool = False

    @property
    def tuplet_ratio(self) -> Fraction:
        ratio = Fraction(1)
        for notes, time, _ in self.place.tuplets:
            ratio *= Fraction(time, notes)
        return ratio

    @cached_property
    def ticks(self) -> Ticks:
        """How long it sounds."""
        if self.share == 1 and not self.place.tuplets:
            return self.written
        return scaled(self.written, *(self.share * self.tuplet_ratio).as_integer_ratio())

    @cached_property
    def parts(self) -> list[Part]:
        return [Part(self.ticks, list(self.heads))]
