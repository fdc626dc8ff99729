"""Errors and warnings."""

from dataclasses import dataclass
from typing import Literal

from mutui.lang.source import Source, Span
from mutui.lang.text import printable

Severity = Literal["error", "warning"]


@dataclass(frozen=True)
class Diagnostic:
    """A message about a span. `line` and `column` are its start, counted from 1."""

    severity: Severity
    message: str
    span: Span
    line: int
    column: int

    @classmethod
    def at(cls, source: Source, span: Span, severity: Severity, message: str) -> "Diagnostic":
        return cls(severity, printable(message), span, *source.locate(span.start))

    def __str__(self) -> str:
        place = f"{printable(self.span.source)}:{self.line}:{self.column}"
        return f"{place}: {self.severity}: {self.message}"


class Mistake(Exception):
    """Abandons one construct. The parser reports it and goes on at the next."""

    def __init__(self, span: Span, message: str) -> None:
        super().__init__(span, message)
        self.span = span
        self.message = message


class UnreadableInclude(Mistake):
    """The file that an include names is missing or cannot be read."""


class LimitExceeded(Exception):
    """Abandons the whole piece. Only the compiler catches it."""

    def __init__(self, span: Span, message: str) -> None:
        super().__init__(span, message)
        self.span = span
        self.message = message
