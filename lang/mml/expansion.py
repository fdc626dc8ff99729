"""The text that macros and includes make, and where each part of it was written."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from mutui.lang.score.source import Span

# One character stands for a whole string, and one for what could not be expanded and was reported.
STRING = "'"
FAILURE = "$"

_CHARACTERS_A_TOKEN = 3
_NO_USES: Mapping[int, int] = {}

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
    uses: Mapping[int, int]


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
        argument = arguments[place]
        size += times * argument.size
        if argument.depth > deepest:
            deepest = argument.depth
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
    return Group(parts, size, depth, uses or _NO_USES)


class Expansion:
    """Excerpt `n` is `text[bounds[n] : bounds[n + 1]]`, and `calls[n]` led to it."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self.calls: list[Calls] = []
        # Where the excerpts are written, since millions of spans would not fit in memory.
        self.sources: list[str] = []
        self.starts, self.widths = array("I"), array("I")
        texts: list[str] = []
        self._add(parts, (), (), texts)
        self.text = "".join(texts)
        self.bounds = array("q", accumulate(map(len, texts), initial=0))

    def span_of(self, index: int) -> Span:
        start = self.starts[index]
        return Span(self.sources[index], start, start + self.widths[index])

    def excerpt_at(self, offset: int) -> int:
        return bisect_right(self.bounds, offset) - 1

    def span_in(self, index: int, start: int, end: int) -> Span:
        """Where the part of `text[start:end]` that lies in one excerpt was written."""
        first, offset = self.starts[index], self.bounds[index]
        last = first + self.widths[index]
        # One of a single character may be a stand-in.
        if (stop := self.bounds[index + 1]) - offset > 1:
            if end < stop:
                last -= stop - end
            if start > offset:
                first += start - offset
        return Span(self.sources[index], first, last)

    def exact_span(self, start: int, end: int) -> Span | None:
        """Where `text[start:end]` was written, unless macros have put it together."""
        index = self.excerpt_at(start if end > start else start - 1)
        if end > self.bounds[index + 1]:
            return None
        source, first, _ = self.span_of(index)
        shift = first - self.bounds[index]
        return Span(source, start + shift, end + shift)

    def _add(
        self, parts: Iterable[Part], calls: Calls, callers: tuple[Call, ...], texts: list[str]
    ) -> None:
        """`callers` ends with the call whose arguments the parameters among the parts stand for."""
        for part in parts:
            if type(part) is Excerpt:
                text, (source, start, end) = part
                texts.append(text)
                self.calls.append(calls)
                self.sources.append(source)
                self.starts.append(start)
                self.widths.append(end - start)
            elif type(part) is int:
                self._add(callers[-1].arguments[part].parts, calls, callers[:-1], texts)
            elif type(part) is Call:
                self._add(part.body.parts, (*calls, part.span), (*callers, part), texts)
