"""The tokens of songs and .aux files, read one at a time."""

import re

from mutui.lang.cursor import Cursor
from mutui.lang.diagnostics import Mistake
from mutui.lang.source import Span
from mutui.lang.text import quote

TYPES = ("sequence", "performance", "number", "instrument")
TEMPO = ("BPM", "bpm")
STATEMENT_KEYWORDS = (*TYPES, *TEMPO, "play", "loop", "at", "if", "for")
KEYWORDS = (
    *STATEMENT_KEYWORDS,
    *("else", "in", "on", "and", "times", "sequentially", "getInt", "getSequence"),
)

# Notes need no spaces between them, so a word is notes only if all of it is: `CDE`, not `Chorus`.
NOT_A_NAME = r"(?!(?<![\w#♯♭])[A-GRb0-9]*+\w)"
# A wrong or unclosed length is still taken with its note, so that it causes one error only.
LENGTH = r"(?:[ \t]*+(?:\{(?:[^{}\[\];\n]*+\}|[0-9./]*+)|'++))*+"
NOTE = rf"(?P<pitch>[A-G][#b]*+(?:-1(?![0-9])|[0-9]*+)|R[0-9]*+)(?P<length>{LENGTH})"
# Blanks and comments. It needs `re.DOTALL`.
SPACE = r"(?:\s++|//[^\n]*+|/\*.*?\*/)*+"
_TOKEN = re.compile(
    rf"{SPACE}(?:"
    rf"(?P<note>{NOT_A_NAME}{NOTE})"
    r"|(?P<open_comment>/\*.*)"
    r"|(?P<symbol>->|[=!<>]=|[-\[\],;|(){}+*/%<>=:])"
    r"|(?P<name>[^\W\d]\w*+)"
    r"|(?P<numeral>[0-9]++\.?[0-9]*+|\.[0-9]++)"
    r'|(?P<string>")'
    r"|(?P<stray>.)"
    r"|(?P<end>))",
    re.DOTALL,
)
_KEYWORDS = frozenset(KEYWORDS)
_new = tuple.__new__


class Tokens:
    """`kind` is the current token's text if it is a symbol or a keyword, or else what it is."""

    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor
        self.start = self.previous_end = cursor.position
        self.kind = self.text = ""
        self._open_comment: Span | None = None
        self.advance()

    def advance(self) -> None:
        cursor = self.cursor
        self.previous_end = cursor.position
        found = _TOKEN.match(cursor.text, cursor.position, cursor.end)
        assert found and found.lastgroup
        kind = found.lastgroup
        self.match = found
        self.start, cursor.position = found.span(kind)
        self.text = text = found[kind]
        self.kind = text if kind == "symbol" or text in _KEYWORDS else kind
        if kind == "string":
            self._read_string()
        elif kind == "open_comment":
            self._open_comment = cursor.span(self.start, self.start + len("/*"))

    def resume_at(self, position: int) -> None:
        """Go on after text that was read by other means."""
        self.cursor.position = position
        self.advance()

    def following(self) -> "Tokens":
        """A copy that is one token further on."""
        return Tokens(self.cursor.window(self.cursor.position, self.cursor.end))

    def accept(self, kind: str) -> bool:
        found = self.kind == kind
        if found:
            self.advance()
        return found

    def expect(self, kind: str, what: str) -> None:
        if not self.accept(kind):
            raise self.expected(what)

    @property
    def span(self) -> Span:
        return _new(Span, (self.cursor.source.name, self.start, self.cursor.position))

    @property
    def begins_line(self) -> bool:
        return self.cursor.text.find("\n", self.previous_end, self.start) >= 0

    @property
    def ends_statement(self) -> bool:
        """Whether the statement before this token cannot go on."""
        return self.kind in (";", "}", "end") or self.kind in STATEMENT_KEYWORDS

    def since(self, start: int) -> Span:
        """From `start` to the end of the last token that was passed."""
        end = self.previous_end
        return _new(Span, (self.cursor.source.name, start, end if end > start else start))

    def mistake(self, span: Span, message: str) -> Mistake:
        """The mistake, unless it only follows from a comment or string that is left open here."""
        if self._open_comment:
            return Mistake(self._open_comment, "this comment is not closed; end it with */")
        if self.kind == "open_string":
            opening = self.cursor.span(self.start, self.start + 1)
            return Mistake(opening, 'this string is not closed; end it with "')
        return Mistake(span, message)

    def expected(self, what: str) -> Mistake:
        if self.previous_end and (self.kind == "end" or (self.begins_line and self.ends_statement)):
            return self.missing(what)
        written = self.cursor.text[self.start : self.cursor.position]
        return self.mistake(self.span, f"{quote(written)} does not belong here; write {what}")

    def missing(self, what: str) -> Mistake:
        last = self.since(max(0, self.previous_end - 1))
        return self.mistake(last, f"something is missing after this; add {what}")

    def unclosed(self, opening: int, closing: str) -> Mistake:
        message = f"this {self.cursor.text[opening]} is not closed; end it with {closing}"
        return self.mistake(self.cursor.span(opening, opening + 1), message)

    def _read_string(self) -> None:
        self.cursor.position = self.start
        try:
            self.text = self.cursor.take_quoted()
        except Mistake:
            self.kind = "open_string"
