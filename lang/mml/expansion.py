"""The text that macros and includes make, and where each part of it was written."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from mutui.lang.source import Span

# One character stands for a whole string, and one for what could not be expanded and was reported.
STRING = "'"
FAILURE = "$"

_CHARACTERS_A_TOKEN = 3

Calls = tuple[Span, ...]


class Excerpt(NamedTuple):
    """The text at `span`, or a stand-in for all of it."""

    text: str
    span: Span


class Group(NamedTuple):
    """Groups share their parts, so a size, in tokens, is known before the text is made.

    A part that is a number stands for that argument of the macro whose body this is.
    `uses` has how often each of those is used, and `size` leaves them out.
    """

    parts: "list[Part]"
    size: int
    depth: int
    uses: dict[int, int]


class Call(NamedTuple):
    """A macro call or an include, and the text that it brings in."""

    span: Span
    body: Group
    arguments: Sequence[Group]
    size: int
    depth: int


def call_of(span: Span, body: Group, arguments: Sequence[Group] = ()) -> Call:
    size, deepest = 1 + body.size, 0
    for place, times in body.uses.items():
        size += times * arguments[place].size
        deepest = max(deepest, arguments[place].depth)
    return Call(span, body, arguments, size, 1 + body.depth + deepest)


Part = Excerpt | Call | int


def group_of(parts: list[Part]) -> Group:
    size = depth = 0
    uses: dict[int, int] = {}
    for part in parts:
        if isinstance(part, Excerpt):
            size += 1 + len(part.text) // _CHARACTERS_A_TOKEN
        elif isinstance(part, Call):
            size, depth = size + part.size, max(depth, part.depth)
            for place, times in part.body.uses.items():
                for outer, count in part.arguments[place].uses.items():
                    uses[outer] = uses.get(outer, 0) + times * count
        else:
            size += 1
            uses[part] = uses.get(part, 0) + 1
    return Group(parts, size, depth, uses)


class Expansion:
    """Excerpt `n` is `text[bounds[n] : bounds[n + 1]]`, and `calls[n]` led to it."""

    def __init__(self, whole: Group) -> None:
        self.excerpts: list[Excerpt] = []
        self.calls: list[Calls] = []
        self.bounds = [0]
        self._add(whole, (), ())
        self.text = "".join([excerpt.text for excerpt in self.excerpts])

    def excerpt_at(self, offset: int) -> int:
        return bisect_right(self.bounds, offset) - 1

    def span_in(self, index: int, start: int, end: int) -> Span:
        """Where the part of `text[start:end]` that lies in one excerpt was written."""
        text, span = self.excerpts[index]
        if len(text) == 1:  # It may be a stand-in.
            return span
        shift = span.start - self.bounds[index]
        clipped = span.source, max(start + shift, span.start), min(end + shift, span.end)
        return tuple.__new__(Span, clipped)

    def exact_span(self, start: int, end: int) -> Span | None:
        """Where `text[start:end]` was written, unless macros have put it together."""
        index = self.excerpt_at(start if end > start else start - 1)
        if end > self.bounds[index + 1]:
            return None
        source, first, _ = self.excerpts[index].span
        shift = first - self.bounds[index]
        return Span(source, start + shift, end + shift)

    def _add(self, group: Group, calls: Calls, callers: tuple[Call, ...]) -> None:
        """`callers` ends with the call whose arguments the group's parameters stand for."""
        for part in group.parts:
            if isinstance(part, Excerpt):
                self.excerpts.append(part)
                self.calls.append(calls)
                self.bounds.append(self.bounds[-1] + len(part.text))
            elif isinstance(part, Call):
                self._add(part.body, (*calls, part.span), (*callers, part))
            else:
                self._add(callers[-1].arguments[part], calls, callers[:-1])
