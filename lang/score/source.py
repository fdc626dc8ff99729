"""Source text, and places in it."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple


class Span(NamedTuple):
    """The characters `start:end` of the source that is named `source`."""

    source: str
    start: int
    end: int

    def through(self, last: "Span") -> "Span":
        """From here to the end of `last`; just this span if `last` does not follow it."""
        if last.source != self.source or last.end < self.end:
            return self
        return Span(self.source, self.start, last.end)


NOWHERE = Span("", 0, 0)


@dataclass(frozen=True)
class Source:
    """Decoded text whose lines all end in a bare line feed."""

    name: str
    text: str
    path: Path | None = None
    guessed_encoding: str | None = None

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    def locate(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both counted from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def line(self, number: int) -> str:
        start = self.line_starts[number - 1]
        end = self.text.find("\n", start)
        return self.text[start:] if end < 0 else self.text[start:end]
