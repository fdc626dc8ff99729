"""The statements of a piece, as the parser leaves them for the player."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from mutui.lang.builder import ScoreBuilder
from mutui.lang.namidi.notes import NoteName
from mutui.lang.source import Span

DEFAULT_CONTEXTS = frozenset(["default"])


class Step(NamedTuple):
    ticks: int
    span: Span


class Note(NamedTuple):
    name: NoteName
    velocity: int | None
    gatetime: int | None
    span: Span


class Channel(NamedTuple):
    number: int


class Velocity(NamedTuple):
    value: int


class Gatetime(NamedTuple):
    """The length of notes that give none: `ticks`, or so many more than their step."""

    ticks: int
    plus_step: bool


class Percussion(NamedTuple):
    on: bool


class Transpose(NamedTuple):
    semitones: int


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
    children: dict[str, "Pattern"] = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class Expand:
    """`pattern` is found from `scope` when all is parsed. It stays None if it cannot play."""

    path: list[str]
    contexts: frozenset[str]
    scope: Pattern
    span: Span
    pattern: Pattern | None = None


Setting = Channel | Velocity | Gatetime | Percussion | Transpose | Key | Event
Statement = Step | Note | Setting | Context | Expand


@dataclass
class Tree:
    root: Pattern
    patterns: list[Pattern] = field(default_factory=list)
    expands: list[Expand] = field(default_factory=list)
    # The bodies of the blocks that have no END, outermost first.
    unclosed: list[list[Statement]] = field(default_factory=list)
    # A mistake may have hidden a definition, so that an unknown name proves nothing.
    lost_names: bool = False
