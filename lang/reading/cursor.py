"""The reading position of a hand-written parser."""

import re
from fractions import Fraction

from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.limits import MAX_DIGITS
from mutui.lang.score.source import Source, Span

_ODD_SPACES = "\u00a0\u2002\u2003\u2007\u2009\u200a\u200b\u202f\u3000\ufeff"
_PLAIN = {
    **dict.fromkeys(_ODD_SPACES, " "),
    **dict.fromkeys("‘’‚", "'"),
    **dict.fromkeys("“”„", '"'),
    "♯": "#",
    **dict.fromkeys("−–", "-"),
}
# Inside straight quotes, curly ones are text. Inside curly ones, an apostrophe within a word is.
_QUOTED = re.compile(
    r"""'([^'\n]*)'|"([^"\n]*)"|[‘’‚]([^\n]*?)[’‘'](?!\w)|[“”„]([^”“"\n]*)[”“"]"""
    r"""|'([^\n]*?)’(?!\w)|"([^”\n]*)”"""
)
# DOS ends a file with Ctrl+Z, and a transfer may pad it with more of them or with zeros.
_END_MARKS = "\x1a\0"


def plain_text(text: str, flat_sign: str = "b") -> str:
    """Replace, one for one, what word processors and DOS put in with what a parser expects."""
    if not text.isascii():
        text = text.translate({ord(odd): plain for odd, plain in _PLAIN.items()})
        text = text.replace("♭", flat_sign)
    end = len(text.rstrip(_END_MARKS + " \t\n"))
    tail = text[end:].translate(dict.fromkeys(map(ord, _END_MARKS), " "))
    return text if text.endswith(tail) else text[:end] + tail


class Cursor:
    """`text` is the source as `plain_text`; `source.text` has the same offsets, as written."""

    __slots__ = ("end", "position", "source", "text")

    def __init__(self, source: Source, flat_sign: str = "b") -> None:
        self.source = source
        self.text = plain_text(source.text, flat_sign)
        self.position = 0
        self.end = len(self.text)

    def window(self, start: int, end: int) -> "Cursor":
        """A cursor of its own on a part of the same text."""
        part = Cursor.__new__(Cursor)
        part.source, part.text, part.position, part.end = self.source, self.text, start, end
        return part

    def trimmed(self, start: int, end: int) -> "Cursor":
        """A window that leaves out the white space at either end."""
        text = self.text[start:end].lstrip()
        start = end - len(text)
        return self.window(start, start + len(text.rstrip()))

    @property
    def rest(self) -> str:
        """The text that has not been read yet."""
        return self.text[self.position : self.end]

    @property
    def rest_span(self) -> Span:
        return Span(self.source.name, self.position, self.end)

    def at_end(self) -> bool:
        return self.position >= self.end

    def peek(self) -> str:
        """The next character, or nothing at the end."""
        return self.text[self.position] if self.position < self.end else ""

    def accept(self, literal: str) -> bool:
        found = self.text.startswith(literal, self.position, self.end)
        if found:
            self.position += len(literal)
        return found

    def looking_at(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.text, self.position, self.end)

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Move past the pattern if it comes next."""
        found = pattern.match(self.text, self.position, self.end)
        if found:
            self.position = found.end()
        return found

    def skip_to(self, literal: str) -> bool:
        """Stop in front of the next `literal`, or at the end if there is none."""
        found = self.text.find(literal, self.position, self.end)
        self.position = self.end if found < 0 else found
        return found >= 0

    def take_quoted(self) -> str:
        """The contents, as written, of the one-line string whose opening quote comes next."""
        found = _QUOTED.match(self.source.text, self.position, self.end)
        if not found:
            start, opening = self.position, self.peek()
            self.skip_to("\n")
            raise Mistake(
                self.span_from(start), f"this string is not closed; end it with {opening}"
            )
        self.position = found.end()
        return found[found.lastindex or 0]

    def span(self, start: int, end: int) -> Span:
        return Span(self.source.name, start, end)

    def span_from(self, start: int) -> Span:
        return Span(self.source.name, start, self.position)

    def span_here(self) -> Span:
        """The next character, or the empty place at the end."""
        return Span(
            self.source.name, min(self.position, self.end), min(self.position + 1, self.end)
        )


def whole_number(digits: str, span: Span) -> int:
    """The value of ASCII digits with an optional sign."""
    _check_length(digits, span)
    return int(digits)


def decimal_number(digits: str, span: Span) -> Fraction:
    """The exact value of ASCII digits with an optional sign and decimal point."""
    whole, _, decimals = digits.partition(".")
    _check_length(whole, span)
    decimals = decimals[: 2 * MAX_DIGITS]
    return Fraction(int(whole + decimals), 10 ** len(decimals))


def within(value: int, low: int, high: int, what: str, span: Span) -> int:
    if not low <= value <= high:
        raise Mistake(span, f"{what} {value} is out of range; write {low} to {high}")
    return value


def _check_length(digits: str, span: Span) -> None:
    if len(digits) > MAX_DIGITS:
        raise Mistake(span, f"this number is too long; the limit is {MAX_DIGITS} digits")
