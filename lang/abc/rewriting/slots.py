"""A tune's notes, chords and rests, each with the text that it stands in."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mutui.lang.abc.place import Place
from mutui.lang.abc.printer import AbcHead, Alteration
from mutui.lang.writing import line


class Extent(NamedTuple):
    start: int
    end: int


_NOWHERE = Extent(0, 0)


@dataclass(slots=True, eq=False)
class Head(AbcHead):
    """One pitch of a note or chord that is in the text."""

    # Where its accidental, letter and octave stand, and the length that follows them.
    text: Extent = _NOWHERE
    length: str = ""
    # Where its accidental stands, if that is apart from it.
    stray: Extent | None = None
    # The slot whose syllable it sings.
    home: "Slot | None" = None
    is_changed: bool = False

    def retune(self, step: int, alteration: Alteration, keeps_sign: bool = False) -> None:
        self.step, self.alteration, self.is_changed = step, alteration, True
        self.name, self.sign, self.keeps_sign = "", "", keeps_sign


@dataclass(slots=True, eq=False)
class Bar:
    """One voice's text between two bar lines."""

    # Where its closing line stands, if it has one.
    line: Extent | None = None


@dataclass(slots=True, eq=False)
class Tuplet:
    sign: Extent
    slots: list["Slot"] = field(default_factory=list)


@dataclass(slots=True, eq=False, kw_only=True)
class Slot(line.Slot):
    """`length` is the one after it, which for a chord is that after the bracket."""

    # The same as `heads`, with what ABC knows of them.
    notes: list[Head]
    place: Place
    bar: Bar
    # 0 in the voice's own notes, more in its overlays, and less in a macro's definition.
    layer: int
    # These count up: at whatever ends the accidentals, and wherever playing may jump.
    reach: int
    strain: int
    # Where the marks in front of it begin, and those that go with its note, such as a trill.
    lead: int
    marks: list[Extent]
    graces: list[Head]
    has_dynamic: bool
    tuplet: Tuplet | None = None
    # The `>` or `<` after it.
    broken: Extent | None = None
