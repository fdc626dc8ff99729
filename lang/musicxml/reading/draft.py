"""What has been read of a part, before its bars are lined up with those of the others."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from mutui.lang.sheet.model import Clef, Event, Jump, Key

# In quarter notes a minute.
SLOWEST, FASTEST = 8, 10_000


class Placed(NamedTuple):
    """Times are in ticks from the start of the bar."""

    start: int
    length: int
    event: Event


class Remark(NamedTuple):
    """Something that stands at a time on a staff, and becomes a field of the event there."""

    time: int
    staff: int
    field: Literal["marks", "words", "chord_symbol", "program", "clef", "level"]
    value: str | int


@dataclass(slots=True)
class Measure:
    # By staff and the voice's name.
    voices: dict[tuple[int, str], list[Placed]] = field(default_factory=dict)
    remarks: list[Remark] = field(default_factory=list)
    # Where its last note or rest ends, and how far <forward> or a whole bar's rest reaches.
    end: int = 0
    reach: int = 0
    metre: tuple[int, int] | None = None
    key: Key | None = None
    tempos: dict[int, Fraction] = field(default_factory=dict)
    # What the tempo is multiplied by.
    tempo_ratios: dict[int, Fraction] = field(default_factory=dict)
    tempo_words: str = ""
    marker: str = ""
    opens_repeat: bool = False
    closes_repeat: int = 0
    ending: tuple[int, ...] = ()
    is_doubled: bool = False
    # Its words, in small letters. "Coda" or "Trio" may tell where a jump leads or ends.
    headings: set[str] = field(default_factory=set)
    # Each with its time.
    jumps: list[tuple[int, Jump]] = field(default_factory=list)


class Doubts:
    """Warnings. Each is given once, with the first place that called for it."""

    def __init__(self) -> None:
        self.place = ""
        self._places: dict[str, dict[str, None]] = {}

    def add(self, doubt: str) -> None:
        self._places.setdefault(doubt, {})[self.place] = None

    def messages(self) -> list[str]:
        return [
            f"{next(iter(places))}{f' and {len(places) - 1} more' * (len(places) > 1)}: {doubt}"
            for doubt, places in self._places.items()
        ]


@dataclass(slots=True)
class Setting:
    """What is in force in a part, at the place that is being read."""

    doubts: Doubts
    # Ticks to the quarter note, the same for the whole file, and to one of the part's divisions.
    quarter: int
    division: int
    # By staff, where 0 is all: the (letters, semitones) from what is written to what sounds.
    intervals: dict[int, tuple[int, int]] = field(default_factory=lambda: {0: (0, 0)})
    clefs: dict[int, Clef] = field(default_factory=dict)
    # By staff, where 0 is all: how many bars back the bar-repeat sign that is in force points.
    bars_repeated: dict[int, int] = field(default_factory=dict)

    def interval(self, staff: int) -> tuple[int, int]:
        return self.intervals.get(staff) or self.intervals[0]
