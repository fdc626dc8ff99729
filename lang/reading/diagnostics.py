"""Errors and warnings."""

from dataclasses import dataclass
from typing import Literal

from mutui.lang.reading.text import printable
from mutui.lang.score.source import Source, Span

Severity = Literal["error", "warning"]
# What a program may need to tell apart. Most diagnostics are only for people, and are "other".
Kind = Literal["other", "unanswered", "unreadable include", "limit"]


@dataclass(frozen=True)
class Diagnostic:
    """A message about a span. `line` and `column` are its start, counted from 1."""

    severity: Severity
    message: str
    span: Span
    line: int
    column: int
    kind: Kind = "other"
    # The question that has no answer, or the file that cannot be included.
    subject: str = ""

    @classmethod
    def at(cls, source: Source, span: Span, severity: Severity, message: str) -> "Diagnostic":
        return cls(severity, printable(message), span, *source.locate(span.start))

    def __str__(self) -> str:
        place = f"{printable(self.span.source)}:{self.line}:{self.column}"
        return f"{place}: {self.severity}: {self.message}"


class Complaint(Exception):
    """What a reader has to say about a span. The job makes a `Diagnostic` of it."""

    kind: Kind = "other"

    def __init__(self, span: Span, message: str, subject: str = "") -> None:
        super().__init__(span, message)
        self.subject = subject
        self.span = span
        self.message = message


class Mistake(Complaint):
    """Abandons one construct. The parser reports it and goes on at the next."""


class UnreadableInclude(Mistake):
    """The file that an include names is missing or cannot be read."""

    kind = "unreadable include"


class NoAnswer(Mistake):
    """The piece asks a question, and nobody has answered it."""

    kind = "unanswered"


class LimitExceeded(Complaint):
    """Abandons the whole piece. Only the compiler catches it."""

    kind = "limit"
