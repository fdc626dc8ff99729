"""The base of the Pygments lexers. It works a line at a time, so an editor can redo just one."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, ClassVar, NamedTuple

from pygments.lexer import Lexer
from pygments.token import Token, _TokenType

TokenType = _TokenType

# The kinds of token that the lexers use and the themes colour.
TEXT = Token.Text
COMMENT = Token.Comment
KEYWORD = Token.Keyword
DIRECTIVE = Token.Comment.Preproc
NOTE = Token.Name.Tag
REST = Token.Name.Label
LENGTH = Token.Name.Attribute
NUMBER = Token.Number
STRING = Token.String
NAME = Token.Name.Variable
OPERATOR = Token.Operator
PUNCTUATION = Token.Punctuation
# By their names in a theme.
TOKENS = {
    "text": TEXT,
    "comment": COMMENT,
    "keyword": KEYWORD,
    "directive": DIRECTIVE,
    "note": NOTE,
    "rest": REST,
    "length": LENGTH,
    "number": NUMBER,
    "string": STRING,
    "name": NAME,
    "operator": OPERATOR,
    "punctuation": PUNCTUATION,
}

ROOT = "root"


class Rule(NamedTuple):
    """`pattern` matches at least one character, and has no named groups or back-references."""

    pattern: str
    token: TokenType
    next_state: str | None = None


class LineLexer(Lexer):
    """In each state the first rule that matches wins. What none matches is plain text."""

    rules: ClassVar[dict[str, list[Rule]]]
    # The state that the next line starts in, for each state that ends with its line.
    after_line: ClassVar[dict[str, str]] = {}
    flags: ClassVar[re.RegexFlag] = re.NOFLAG

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"stripnl": False, "ensurenl": False, **options})

    def lex_line(
        self, line: str, state: str = ROOT
    ) -> tuple[list[tuple[int, int, TokenType]], str]:
        """(start, end, token) for all of a line that has no line end, and the next line's state."""
        runs = []
        position = 0
        pattern, rules = self._compiled(state)
        while found := pattern.search(line, position):
            start, end = found.span()
            if start > position:
                runs.append((position, start, TEXT))
            _, token, next_state = rules[found.lastindex or 0]
            runs.append((start, end, token))
            position = end
            if next_state:
                state = next_state
                pattern, rules = self._compiled(state)
        if position < len(line):
            runs.append((position, len(line), TEXT))
        return runs, self.after_line.get(state, state)

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, TokenType, str]]:
        offset, state = 0, ROOT
        for line in text.split("\n"):
            runs, state = self.lex_line(line, state)
            for start, end, token in runs:
                yield offset + start, token, line[start:end]
            offset += len(line) + 1
            if offset <= len(text):
                yield offset - 1, TEXT, "\n"

    @classmethod
    @cache
    def _compiled(cls, state: str) -> tuple[re.Pattern[str], dict[int, Rule]]:
        rules = cls.rules[state]
        choices = (f"(?P<r{place}>{rule.pattern})" for place, rule in enumerate(rules))
        pattern = re.compile("|".join(choices), cls.flags)
        return pattern, {pattern.groupindex[f"r{place}"]: rule for place, rule in enumerate(rules)}
