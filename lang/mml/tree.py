"""The parts of MML that hold others."""

from dataclasses import dataclass
from typing import NamedTuple

from mutui.lang.mml.commands import Length
from mutui.lang.mml.tokens import PLACE, Token
from mutui.lang.score.source import Span


class Cost(NamedTuple):
    """What playing something will take, known before it is played."""

    notes: int
    steps: int


@dataclass(slots=True)
class Chord:
    items: "list[Node]"
    opening: Token


@dataclass(slots=True)
class Tuplet:
    items: "list[Node]"
    opening: Token
    length: Length


@dataclass(slots=True)
class Repeat:
    """The last pass plays `items` and leaves out `between`."""

    items: "list[Node]"
    between: "list[Node]"
    times: int
    span: Span
    cost: Cost


Node = Token | Chord | Tuplet | Repeat

_STEPS_A_GROUP = 4
_STEPS_A_TIE = 4


def takes_time(node: Node) -> bool:
    return not isinstance(node, Token) or node.name in ("note", "r")


def cost_of(nodes: list[Node]) -> Cost:
    notes = steps = 0
    for node in nodes:
        if isinstance(node, Token):
            notes += node.name == "note"
            steps += _STEPS_A_TIE if node.name == "&" else node.name != PLACE
        else:
            inner = node.cost if isinstance(node, Repeat) else cost_of(node.items)
            notes += inner.notes
            steps += inner.steps + (1 if isinstance(node, Repeat) else _STEPS_A_GROUP)
    return Cost(notes, steps)


def remove_places(nodes: list[Node]) -> None:
    """Only the first pass of a repeat needs them, and its cost leaves them out."""
    nodes[:] = [node for node in nodes if not isinstance(node, Token) or node.name != PLACE]
    for node in nodes:
        if not isinstance(node, Token):
            remove_places(node.items)


def repeat(items: list[Node], between: list[Node], times: int, span: Span) -> Repeat:
    each, extra, gaps = cost_of(items), cost_of(between), max(0, times - 1)
    notes = each.notes * times + extra.notes * gaps
    steps = (each.steps + 1) * times + extra.steps * gaps
    return Repeat(items, between, times, span, Cost(notes, steps))
