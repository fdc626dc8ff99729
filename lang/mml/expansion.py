"""The text that macros and includes make, and where each part of it was written."""

from bisect import bisect_right
from dataclasses import dataclass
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


@dataclass(eq=False, slots=True)
class Group:
    """Groups share their parts, so a size, in tokens, is known before the text is made."""

    parts: "tuple[Excerpt | Group, ...]"
    size: int
    depth: int
    # The macro call or include that brought the parts in.
    call: Span | None = None

    def called_at(self, call: Span) -> "Group":
        return Group((self,) if self.call else self.parts, self.size + 1, self.depth + 1, call)

    @classmethod
    def of(cls, parts: "list[Excerpt | Group]") -> "Group":
        if len(parts) == 1 and isinstance(parts[0], Group):
            return parts[0]
        size, depth = 1, 0
        for part in parts:
            if isinstance(part, Group):
                size, depth = size + part.size, max(depth, part.depth)
            else:
                size += 1 + len(part.text) // _CHARACTERS_A_TOKEN
        return cls(tuple(parts), size, depth)


class Expansion:
    """Excerpt `n` is `text[bounds[n] : bounds[n + 1]]`, and `calls[n]` led to it."""

    def __init__(self, whole: Group) -> None:
        self.excerpts: list[Excerpt] = []
        self.calls: list[Calls] = []
        self.bounds = [0]
        self._add(whole, ())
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

    def _add(self, group: Group, calls: Calls) -> None:
        if group.call:
            calls = (*calls, group.call)
        for part in group.parts:
            if isinstance(part, Group):
                self._add(part, calls)
            else:
                self.excerpts.append(part)
                self.calls.append(calls)
                self.bounds.append(self.bounds[-1] + len(part.text))
