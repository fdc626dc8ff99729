"""A tune as it is written: sections, of voices, of bars, of notes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, cycle
from operator import attrgetter
from typing import Any, Literal, NamedTuple, TypeVar

from mutui.lang.abc.scale import Scale
from mutui.lang.reading.builder import Ticks
from mutui.lang.score.model import DEFAULT_VELOCITY, MELODIC_CHANNELS
from mutui.lang.score.source import NOWHERE, Span
from mutui.lang.score.ticks import QUARTER as QUARTER
from mutui.lang.score.ticks import WHOLE as WHOLE
from mutui.lang.score.ticks import exact as exact
from mutui.lang.score.ticks import scaled as scaled
from mutui.lang.score.written import Spelling, Statement, WrittenNote


def free_channels(named: set[int]) -> Iterator[int]:
    """The channels for the voices that name none, and then for the backing."""
    return cycle([one for one in MELODIC_CHANNELS if one not in named] or MELODIC_CHANNELS)


class TimeSignature(NamedTuple):
    beats: int
    unit: int
    bar_ticks: Ticks
    span: Span

    @property
    def is_compound(self) -> bool:
        return self.beats > 3 and self.beats % 3 == 0


@dataclass(slots=True, eq=False)
class HeadText:
    """How a head is written. It has no pitch span if a transposing macro works the pitch out."""

    pitch: Span | None
    length: Span
    spelling: Spelling
    voice: str
    calls: tuple[Span, ...]
    # Made when it is first played, and shared by its other plays.
    played: WrittenNote | None = field(default=None, repr=False)


class Head(NamedTuple):
    """One pitch of a note or chord."""

    pitch: int
    step: int
    has_accidental: bool
    # None in a single note, whose event has the span.
    span: Span | None
    # Kept only for the written layer.
    text: HeadText | None


@lru_cache(maxsize=1024, typed=True)
def single_head(pitch: int, step: int, has_accidental: bool) -> tuple[Head]:
    """Single notes of one pitch share their heads, which saves a third of a tune's memory."""
    return (Head(pitch, step, has_accidental, None, None),)


class Mark(NamedTuple):
    """What is written in front of a note."""

    kind: Literal["decoration", "quoted", "part"]
    text: str
    span: Span


class Message(NamedTuple):
    """A controller or a bend. It is for the voice's channel, unless `target` is bass or chord."""

    kind: str
    number: int
    value: int
    span: Span
    target: str = ""
    # The channel that the voice had named by then, if any.
    channel: int = 0


@dataclass(slots=True)
class Syllable:
    text: str
    span: Span
    # A space after a word, a line break after a line, and nothing within a word.
    ending: str = " "


class Setting(NamedTuple):
    value: Any
    span: Span = NOWHERE


# By name, and by the number of a channel or controller where there is one. Never changed in
# place, so that each note can keep those that it was written under.
Settings = Mapping[tuple[str, int], Setting]


@dataclass(slots=True, eq=False)
class Event:
    """A note, chord or rest. One with no length only carries marks, as a bar line can."""

    length: Ticks
    heads: tuple[Head, ...]
    span: Span
    scale: Scale
    settings: Settings
    marks: tuple[Mark, ...] = ()
    graces: tuple["Event", ...] = ()
    tied: tuple[Head, ...] = ()
    # The use of the macro that this comes from.
    call: Span | None = None
    velocity: int = DEFAULT_VELOCITY
    verses: list[Syllable | None] | None = None

    @property
    def decorations(self) -> list[str]:
        return [mark.text for mark in self.marks if mark.kind == "decoration"]


marks_of = attrgetter("marks")


@dataclass(slots=True, eq=False)
class Bar:
    # The voice's own notes, and then those of each `&` overlay.
    layers: list[list[Event]] = field(default_factory=lambda: [[]])
    length: Ticks = 0
    metre: TimeSignature | None = None
    is_pickup: bool = False
    # The dots of the repeat signs at either end, and whether it ends with a double line.
    opens: int = 0
    closes: int = 0
    is_doubled: bool = False
    # If a numbered ending begins here, the times through that it is for.
    ending: tuple[range, ...] = ()
    opening_span: Span = NOWHERE
    closing_span: Span = NOWHERE

    @property
    def span(self) -> Span:
        events = self.layers[0]
        if not events:
            return self.closing_span
        return (events[0].call or events[0].span).through(events[-1].call or events[-1].span)


_Lasting = TypeVar("_Lasting", Event, Bar)


def in_time(items: Sequence[_Lasting], start: Ticks = 0) -> Iterator[tuple[Ticks, _Lasting]]:
    """Each bar or event, with the time at which it begins."""
    return zip(accumulate((item.length for item in items), initial=start), items, strict=False)


@dataclass(eq=False)
class Section:
    """Music in which all voices begin together: a part, or the whole of a tune without an order."""

    label: str = ""
    span: Span = NOWHERE
    staves: dict[str, list[Bar]] = field(default_factory=dict)


class WrittenTune(NamedTuple):
    # In the order of playing. `order_span` is the `P:` field that gives one.
    sections: list[Section]
    order_span: Span | None
    # The voices that sound, in the order that they get channels.
    voices: list[str]
    named_channels: set[int]
    # Those of the header, which every voice starts from.
    settings: Settings
    has_lyrics: bool
    has_microtones: bool
    # For the written layer: what stands in front of each event, or under None in the header.
    remarks: dict[Event | None, list[Statement | Mark]]
