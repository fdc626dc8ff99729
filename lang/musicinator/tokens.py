"""The tokens of songs and .aux files, read one at a time."""

import re

from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Span
from mutui.lang.score.written import WrittenBuilder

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
LENGTH = r"(?:[ \t]*+(?:\{(?:[^{}\[\];\n]*+\}|[0-9./]*+)|'++)|(?!))*+"
NOTE = rf"(?P<pitch>[A-G][#b]*+(?:-1(?![0-9])|[0-9]*+)|R[0-9]*+)(?P<length>{LENGTH})"
_TOKEN = re.compile(
    r"\s*+(?:"
    rf"(?=[A-GR])(?P<note>{NOT_A_NAME}{NOTE})"
    r"|(?P<name>[^\W\d]\w*+)"
    r"|(?P<numeral>[0-9]++\.?[0-9]*+|\.[0-9]++)"
    r"|(?P<symbol>[\[\],;|(){}+*%:]|->?|[=<>]=?|!=|/(?![/*]))"
    r"|(?P<comment>//[^\n]*+|/\*.*?\*/)"
    r"|(?P<open_comment>/\*.*)"
    r'|(?P<string>")'
    r"|(?P<stray>.)"
    r"|(?P<end>))",
    re.DOTALL,
)
_KINDS = {group: kind for kind, group in _TOKEN.groupindex.items()}
_LENGTH = re.compile(LENGTH)
_OWN_KINDS = frozenset((*KEYWORDS, *"[],;|(){}+-*/%:=<>", "->", "==", "!=", "<=", ">="))
_OPENINGS = {"]": "[", ")": "(", "}": "{"}


def track_brackets(left_open: list[str], sign: str) -> None:
    """Bring the list of open brackets up to date with the next piece of text."""
    if sign in ("[", "(", "{"):
        left_open.append(sign)
    elif left_open and left_open[-1] == _OPENINGS.get(sign):
        left_open.pop()
    elif sign == ";" or sign in _OPENINGS:
        # A bracket that was left open by mistake ends with its statement.
        while left_open and left_open[-1] != "{":
            left_open.pop()


class Tokens:
    """`kind` is the current token's text if it is a symbol or a keyword, or else what it is."""

    def __init__(self, cursor: Cursor, written: WrittenBuilder | None = None) -> None:
        self.cursor, self.written = cursor, written
        self.source = cursor.source.name
        self.start = self.end = self.previous_end = cursor.position
        self.kind = self.text = ""
        self._open_comment: Span | None = None
        self.resume_at(cursor.position)

    def advance(self) -> None:
        if self.written:
            self._keep(self.written)
        self.previous_end = self.end
        # This goes round again only after a comment. At the end of the text, the token stays.
        for found in self._matches:
            group = found.lastindex or 0
            self.start, self.end = found.span(group)
            self.kind = self.text = text = found[group]
            if text in _OWN_KINDS:
                return
            self.kind = kind = _KINDS[group]
            if kind == "name" or kind == "numeral":
                return
            if kind != "comment":
                self.match = found
                if kind == "string":
                    self._read_string()
                elif kind == "open_comment":
                    self._open_comment = self.cursor.span(self.start, self.start + len("/*"))
                return

    def resume_at(self, position: int) -> None:
        """Go on after text that was read by other means."""
        if self.written:
            self._keep(self.written)
        self._end_at(position)
        self.advance()

    def take_length(self) -> str:
        """At a name for a note, extend the token over the length after it, and give that."""
        found = self.followed_by(_LENGTH)
        assert found
        self._end_at(found.end())
        return found[0]

    def followed_by(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.cursor.text, self.end, self.cursor.end)

    def following(self) -> "Tokens":
        """A copy that is one token further on."""
        return Tokens(self.cursor.window(self.end, self.cursor.end))

    def accept(self, kind: str) -> bool:
        found = self.kind == kind
        if found:
            self.advance()
        return found

    def expect(self, kind: str, what: str) -> None:
        if self.kind != kind:
            raise self.expected(what)
        self.advance()

    @property
    def span(self) -> Span:
        return Span(self.source, self.start, self.end)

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
        return Span(self.source, start, end if end > start else start)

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
        written = self.cursor.text[self.start : self.end]
        return self.mistake(self.span, f"{quote(written)} does not belong here; write {what}")

    def missing(self, what: str) -> Mistake:
        last = self.since(max(0, self.previous_end - 1))
        return self.mistake(last, f"something is missing after this; add {what}")

    def unclosed(self, opening: int, closing: str) -> Mistake:
        message = f"this {self.cursor.text[opening]} is not closed; end it with {closing}"
        return self.mistake(self.cursor.span(opening, opening + 1), message)

    def _keep(self, written: WrittenBuilder) -> None:
        """Notes have been kept already, with their meanings."""
        written.token("and" if self.kind == "|" else "wall", self.span, meaning=self.kind)

    def _read_string(self) -> None:
        self.cursor.position = self.start
        try:
            self.text = self.cursor.take_quoted()
        except Mistake:
            self.kind = "open_string"
        self._end_at(self.cursor.position)

    def _end_at(self, position: int) -> None:
        self.end = position
        self._matches = _TOKEN.finditer(self.cursor.text, position, self.cursor.end)
