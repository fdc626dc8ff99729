"""From text to tokens, one at a time, so that a long file never has them all in memory."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.score.source import NOWHERE, Source, Span

# The kinds of token. Those that the text has are named as their groups in `_TOKEN`.
STEP = "step"
NUMBER = "number"
OPTION = "option"
WORD = "word"
DIRECTIVE = "directive"
STRING = "string"
SIGN = "sign"
LINE_END = "line_end"
# Stands where a mistake has been reported already.
BROKEN = "broken"
# Whole lines that are read without further tokens. A line end comes before and after it.
PLAIN = "plain"

# Hyphens within a word belong to it, though two of them anywhere else begin a comment.
WORD_PATTERN = r"\w[\w#]*+(?:-++\w[\w#]*+|(?!))*+(?:-(?!-))?"
NUMBER_PATTERN = r"[0-9]++(?>\.[0-9]++|)(?!-?\w)"
COMMENT_PATTERN = r"(?://|--|==).*+"

_TOKEN = re.compile(
    rf"""[ ]*+(?:
        (?P<line_end>\n|\Z)
      | (?P<step>[0-9]++(?>/[0-9]++|))[ \t]*+:
      | (?P<number>{NUMBER_PATTERN})
      | (?P<option>[Vv]|[Gg][Tt])[ \t]*+=(?!=)
      | (?P<word>{WORD_PATTERN})
      | (?P<skipped>{COMMENT_PATTERN}|[^\S\n]++|\\[^\S\n]*+\n)
      | (?P<block>/\*)
      | (?P<string>['"])
      | (?P<directive>\#[A-Za-z]++)
      | (?P<sign>.)
    )""",
    re.VERBOSE,
)
# By a group's number, the kind of token that is just the group's text.
_AS_MATCHED = {
    _TOKEN.groupindex[kind]: kind for kind in (STEP, NUMBER, OPTION, WORD, DIRECTIVE, SIGN)
}


class Origin(NamedTuple):
    """Where text is written, and the macro calls and includes that brought it, outermost first."""

    span: Span
    calls: tuple[Span, ...] = ()


@dataclass(slots=True, unsafe_hash=True)
class Token:
    """A token from the body of `macro` has the span of the call that the user wrote.

    It is never changed. It is not a tuple, or frozen, since those are slower.
    """

    kind: str
    text: str
    span: Span
    macro: str = ""
    # Set only for the written layer, on a token that a macro or an include has brought.
    brought: Origin | None = None

    @property
    def origin(self) -> Origin:
        return self.brought or Origin(self.span, ())

    def through(self, last: "Token") -> Origin:
        """Where the tokens from this to `last` are written; only `last`, if they are apart."""
        first, final = self.origin, last.origin
        if self.macro != last.macro or first.calls != final.calls:
            return final
        return Origin(first.span.through(final.span), first.calls)

    def brought_by(self, call: Span) -> "Token":
        span, calls = self.origin
        return Token(self.kind, self.text, self.span, self.macro, Origin(span, (call, *calls)))

    def is_sign(self, sign: str) -> bool:
        return self.text == sign and self.kind == SIGN

    def is_word(self, lower_case: str) -> bool:
        return self.kind == WORD and self.text.lower() == lower_case


END = Token(LINE_END, "", NOWHERE)


class TokenStream:
    """`next` is the token that `take` will give. After the last one it is `END` for ever."""

    __slots__ = ("_tokens", "last", "next")

    def __init__(self, tokens: Iterable[Token]) -> None:
        self._tokens = iter(tokens)
        self.last = END
        self.next = next(self._tokens, END)

    def take(self) -> Token:
        token = self.last = self.next
        self.next = next(self._tokens, END)
        return token

    def accept(self, text: str) -> bool:
        """Take the next token if it is this sign, or this word in any case."""
        found = self.next.is_sign(text) or self.next.is_word(text)
        if found:
            self.take()
        return found

    def has_number(self) -> bool:
        """Whether a number comes next, or the sign of one."""
        return self.next.kind == NUMBER or any(map(self.next.is_sign, "+-"))

    def take_arguments(self) -> list[list[Token]]:
        """What stands between the commas of the brackets that come next."""
        opening, depth = self.next, 1
        argument: list[Token] = []
        arguments = [argument]
        self.last = opening
        for token in self._tokens:
            self.next = token
            if token.kind == LINE_END:
                break
            self.last = token
            if token.kind != SIGN:
                argument.append(token)
            elif token.text == "," and depth == 1:
                arguments.append(argument := [])
            elif depth := depth + (token.text == "(") - (token.text == ")"):
                argument.append(token)
            else:
                self.next = next(self._tokens, END)
                return arguments if argument or len(arguments) > 1 else []
        else:
            self.next = END
        raise Mistake(opening.span, "this bracket is not closed; end it with ) on the same line")

    def take_line(self) -> list[Token]:
        """All up to the line's end, which stays."""
        tokens = []
        while self.next.kind != LINE_END:
            tokens.append(self.take())
        return tokens


def scan(
    job: Job, source: Source, plain: Callable[[str, int], re.Match[str] | None] | None = None
) -> Iterator[Token]:
    """The tokens of one file. The last is a line end, and comments are left out.

    `plain` is given the text and the start of a line. What it matches becomes one token.
    """
    cursor = job.cursor(source)
    text, name, match = cursor.text, source.name, _TOKEN.match
    position, written = 0, job.builder.written
    while found := match(text, position):
        group = found.lastindex or 0
        start, position = found.start(group), found.end()
        span = Span(name, start, position)
        if group in _AS_MATCHED:
            if written:
                written.token(_AS_MATCHED[group], span)
            yield Token(_AS_MATCHED[group], found[group], span)
        elif (kind := found.lastgroup) == LINE_END:
            yield Token(LINE_END, "", span)
            if start == position:
                return
            if plain and (found := plain(text, position)):
                start, position = found.span()
                yield Token(PLAIN, found[0], Span(name, start, position))
        elif kind == STRING:
            cursor.position = start
            try:
                yield Token(STRING, cursor.take_quoted(), cursor.span_from(start))
            except Mistake as mistake:
                job.report(mistake)
                yield Token(BROKEN, "", mistake.span)
            position = cursor.position
            if written:
                written.token(STRING, (name, start, position))
        elif kind == "block":
            close = text.find("*/", position)
            if close < 0:
                job.error(span, "this comment is not closed; end it with */")
            position = len(text) if close < 0 else close + 2
            if text.find("\n", start, position) >= 0:
                yield Token(LINE_END, "", span)
