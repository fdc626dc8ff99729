"""A parsed Musicinator song."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from mutui.lang.musicinator.values import Number, Value
from mutui.lang.score.source import Span

_Item = TypeVar("_Item")


class Type(NamedTuple):
    kind: str
    is_array: bool = False

    def __str__(self) -> str:
        if self.is_array:
            return f"an array of {self.kind}s"
        return f"an {self.kind}" if self.kind == "instrument" else f"a {self.kind}"


NUMBER = Type("number")
SEQUENCE = Type("sequence")
PERFORMANCE = Type("performance")
INSTRUMENT = Type("instrument")
COMPARISON = Type("comparison")


@dataclass(slots=True)
class Broken:
    """Stands for text whose mistake has been reported."""

    span: Span


@dataclass(slots=True)
class Constant:
    value: Value
    type: Type
    span: Span


@dataclass(slots=True)
class Name:
    text: str
    span: Span
    # The checker settles this, since a variable may share an instrument's name.
    is_instrument: bool = False


class Item(NamedTuple):
    """Part of a sequence, and the factor that a length after it asks for."""

    value: "Expression"
    stretch: Number = 1


@dataclass(slots=True)
class Brackets:
    """Items with no commas between them."""

    items: list[Item]
    span: Span
    # The checker settles this, since `[]` and `[x]` can be a sequence or an array.
    is_array: bool = False


@dataclass(slots=True)
class Array:
    elements: list["Expression"]
    span: Span


@dataclass(slots=True)
class Step:
    operator: str
    operand: "Expression"
    span: Span


@dataclass(slots=True)
class Chain:
    """Operators applied from left to right. It is flat, so a long one needs no recursion."""

    first: "Expression"
    steps: list[Step]
    span: Span


@dataclass(slots=True)
class Negation:
    operand: "Expression"
    span: Span


@dataclass(slots=True)
class Duration:
    operand: "Expression"
    span: Span


@dataclass(slots=True)
class Index:
    array: "Expression"
    position: "Expression"
    span: Span


@dataclass(slots=True)
class Slice:
    array: "Expression"
    start: "Expression | None"
    stop: "Expression | None"
    span: Span


@dataclass(slots=True)
class Question:
    type: Type
    prompt: str
    span: Span


Expression = (
    Broken
    | Constant
    | Name
    | Brackets
    | Array
    | Chain
    | Negation
    | Duration
    | Index
    | Slice
    | Question
)


@dataclass(slots=True)
class Assignment:
    declared: Type | None
    name: Name
    value: Expression


@dataclass(slots=True)
class Tempo:
    at: Expression | None
    bpm: Expression
    span: Span


@dataclass(slots=True)
class Play:
    """`keyword` is `play`, `loop`, or empty for a bare phrase in the REPL. `span` is its place."""

    at: Expression | None
    keyword: str
    span: Span
    music: Expression
    sequentially: bool = False
    times: Expression | None = None
    # The checker notes this for the REPL, which supplies an instrument.
    lacks_instrument: bool = False


@dataclass(slots=True)
class If:
    """The condition of `else` is None."""

    branches: list[tuple[Expression | None, list["Statement"]]]


@dataclass(slots=True)
class For:
    declared: Type | None
    name: Name
    array: Expression
    body: list["Statement"]
    span: Span


Statement = Assignment | Tempo | Play | If | For


def drained(items: list[_Item]) -> Iterator[_Item]:
    """Empties the list on the way, so that statements make room in memory for their notes."""
    items.reverse()
    while items:
        yield items.pop()


def timed(statements: list[Statement]) -> Iterator[Play | Tempo]:
    """Each `Play` and `Tempo`, also those in blocks."""
    for statement in statements:
        match statement:
            case Play() | Tempo():
                yield statement
            case For():
                yield from timed(statement.body)
            case If():
                for _, body in statement.branches:
                    yield from timed(body)
