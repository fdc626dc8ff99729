"""The statements of a piece, as the parser leaves them for the interpreter."""

from collections.abc import Callable, MutableMapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from mutui.lang.namidi.cycles.rhythm import Number, Rhythm
from mutui.lang.namidi.notes import NoteName
from mutui.lang.namidi.tokens import Origin
from mutui.lang.reading.builder import ScoreBuilder
from mutui.lang.score.parameters import Parameter
from mutui.lang.score.source import NOWHERE, Span

DEFAULT_CONTEXTS = frozenset(["default"])


# Steps and notes are never changed. They are not tuples, or frozen, since those are slower.
@dataclass(slots=True, unsafe_hash=True)
class Step:
    ticks: int
    span: Span
    # Where its number is written. Only the written layer has it.
    digits: Span | None = None


@dataclass(slots=True, unsafe_hash=True)
class NoteText:
    """Where a note's parts are written. With no gatetime, that span is empty and ends the note."""

    pitch: Span
    velocity: Span | None
    gatetime: Span
    calls: tuple[Span, ...]


@dataclass(slots=True, unsafe_hash=True)
class Note:
    name: NoteName
    velocity: int | None
    gatetime: int | None
    span: Span
    text: NoteText | None = None


class Channel(NamedTuple):
    number: int


class Gatetime(NamedTuple):
    """The length of notes that give none: `ticks`, or so many more than their step."""

    ticks: int
    plus_step: bool

    @property
    def statement(self) -> str:
        if not self.plus_step:
            return f"GATETIME {self.ticks}"
        return f"GATETIME STEP {self.ticks:+}" if self.ticks else "GATETIME STEP"


class Change(NamedTuple):
    """A new value for one field of the interpreter's `State`, or of the channel's `Touch`."""

    name: Literal["transpose", "seed", "velocity", "gatetime", "percussion"]
    value: Any


class Key(NamedTuple):
    """`on_step` says that a step comes before the statement on its line."""

    sharps: int
    minor: bool
    on_step: bool
    span: Span


# Puts something in the score, given the tick and the channel.
Send = Callable[[ScoreBuilder, int, int], None]


class Event(NamedTuple):
    """A setting that goes into the score, and has no bearing on how later notes are read."""

    send: Send
    on_step: bool
    swings: bool = True
    # The one that it sets, for the bar checks.
    metre: tuple[int, int] | None = None


class Target(NamedTuple):
    """What a `Series` sets, and the range of its values as they are written."""

    kind: Literal["controller", "pan", "bend", "pressure", "key_pressure", "program"]
    parameter: Parameter = Parameter(0)
    key: NoteName | None = None
    low: int = 0
    high: int = 127


class Series(NamedTuple):
    """Each point is (ticks after the statement, value). It takes none of the channel's time."""

    target: Target
    points: Sequence[tuple[int, int]]
    on_step: bool
    span: Span


class Swing(NamedTuple):
    """`share` is the first step's part of a pair, or None for off. `step` None is an eighth."""

    share: Fraction | None
    step: int | None
    on_step: bool


class Then(NamedTuple):
    """The rest of the step is sent in the next turn of its tick."""


class Release(NamedTuple):
    key: NoteName
    span: Span


class BarCheck(NamedTuple):
    span: Span


class Drum(NamedTuple):
    key: int


class Item(NamedTuple):
    """`meaning` is a `NoteName`, a `Drum`, a number or a chord symbol.

    `written` differs from `span` in a macro: it is in the definition, and `span` is the call.
    """

    meaning: Any
    span: Span
    written: Span


class Quotes(NamedTuple):
    rhythm: Rhythm
    items: Sequence[Item]


@dataclass(eq=False, kw_only=True)
class Cycle:
    """A statement that fills its step, and counts how often it has been played."""

    span: Span = NOWHERE
    origin: Origin = Origin(NOWHERE)  # noqa: RUF009 (it cannot change)
    seed: int | None = None
    # False if it is sure to play the same every time.
    varies: bool = False
    # In `Job.spend`'s steps, for each time.
    cost: int = 0


@dataclass(eq=False)
class NoteCycle(Cycle):
    quotes: Quotes
    kind: Literal["notes", "degrees", "chords"] = "notes"
    root: Item | None = None
    scale: Sequence[int] | None = None
    velocity: Number | None = None
    gatetime: Number | None = None
    gate: Number | None = None
    add: Number | None = None
    is_smooth: bool = False
    # The order of the notes, and the ticks of each.
    arpeggio: tuple[str, int] | None = None


@dataclass(eq=False)
class ValueCycle(Cycle):
    target: Target
    quotes: Quotes


@dataclass(eq=False)
class Wave(Cycle):
    """An LFO. With no `period`, it takes its step."""

    target: Target
    shape: str
    first: int
    last: int
    period: int | None


class Context(NamedTuple):
    names: frozenset[str]
    body: list["Statement"]
    span: Span


@dataclass(eq=False, slots=True)
class Pattern:
    """The whole piece is one too, with no name and no parent. `children` is by lower-case name."""

    name: str
    span: Span
    parent: "Pattern | None" = None
    body: list["Statement"] = field(default_factory=list)
    children: MutableMapping[str, "Pattern"] = field(default_factory=dict)
    # In a REPL a pattern can be defined again. All its versions have the first one here.
    first_version: "Pattern | None" = None

    @property
    def full_name(self) -> str:
        """With the names of the patterns around it, as in `verse:fill`."""
        outer = self.parent.full_name if self.parent else ""
        return ":".join(filter(None, (outer, self.name)))


@dataclass(eq=False, slots=True)
class Expand:
    """`pattern` is found from `scope` when all is parsed. It stays None if it cannot play.

    A REPEAT is one with no path, which has its nameless pattern from the start.
    """

    path: list[str]
    contexts: frozenset[str]
    scope: Pattern
    span: Span
    pattern: Pattern | None = None
    # The macro calls and includes that brought it, and then itself. Only the written layer has it.
    calls: tuple[Span, ...] = ()
    times: int = 1


@dataclass(eq=False, slots=True)
class Place:
    """Asks for what is in force here to be kept. Only a tree for the written layer has these."""

    source: str
    offset: int
    # The body of the pattern or context that begins here.
    opens: "list[Statement] | None" = None
    # In a macro's definition, where it counts only if the macro is never played.
    is_fallback: bool = False


class Stated(NamedTuple):
    """Asks for the statement before it to be kept in the written layer."""

    kind: Literal["tempo", "key", "channel"]
    value: int
    origin: Origin
    on_step: bool


Sending = Event | Series | Then | Release | Cycle | BarCheck
Setting = Channel | Change | Key | Swing | Sending
Statement = Step | Note | Setting | Context | Expand | Place | Stated


@dataclass
class Tree:
    root: Pattern
    patterns: list[Pattern] = field(default_factory=list)
    expands: list[Expand] = field(default_factory=list)
    # The bodies of the blocks that have no END, outermost first.
    unclosed: list[list[Statement]] = field(default_factory=list)
    # A mistake may have hidden a definition, so that an unknown name proves nothing.
    lost_names: bool = False
    # In a REPL, the cycles that have no step.
    stepless: list[Span] = field(default_factory=list)
    # For a pattern that an EXPAND has found, and that has been defined again since: what plays.
    replaced: dict[Pattern, Pattern] = field(default_factory=dict)
