"""A macro's definition, and the shape of the text around macros: what hides a `;` or a `,`."""

import re
from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import dataclass

from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Span

NAME = r"[A-Za-z_][A-Za-z0-9_#+()]{0,63}+"
DEFINITION = rf"\${NAME}\s*+(?:\{{[^{{}}$;]*+\}}\s*+)?="
# Repeat signs are matched first, so that `://:` is not taken for a comment.
REPEAT_SIGN = r"/:|:/"
COMMENT = r"//[^\n]*|/\*(?s:.*?)\*/"

_MARK = re.compile(rf"""{REPEAT_SIGN}|({COMMENT})|/\*|{DEFINITION}|['";,{{}}\[\]]""")
_PARAMETER = re.compile(NAME)


@dataclass(frozen=True, eq=False)
class Macro:
    name: str
    parameters: tuple[str, ...]
    body: Cursor
    # Where its head ends, and where its ; is.
    opened_at: int
    closed_at: int


def marks(cursor: Cursor) -> Iterator[re.Match[str]]:
    """Move past each bracket, separator and definition's head outside comments and strings."""
    while mark := _MARK.search(cursor.text, cursor.position, cursor.end):
        if mark[0] in "'\"":
            cursor.position = mark.start()
            with suppress(Mistake):
                cursor.take_quoted()
            continue
        cursor.position = cursor.end if mark[0] == "/*" else mark.end()
        if not mark[1]:
            yield mark
    cursor.position = cursor.end


def take_body(cursor: Cursor) -> tuple[Cursor, bool]:
    """A definition's text, and whether its `;` is there. Without one, its line is taken."""
    start = cursor.position
    for mark in marks(cursor):
        if mark[0] == ";":
            return cursor.trimmed(start, mark.start()), True
        if mark[0].startswith("$"):
            cursor.position = mark.start()
            break
    line_end = cursor.text.find("\n", start, cursor.position)
    if line_end >= 0:
        cursor.position = line_end
    return cursor.trimmed(start, cursor.position), False


def take_arguments(cursor: Cursor) -> list[Cursor]:
    """The arguments of a call, after its `{`."""
    start, depth = cursor.position, 1
    opening = cursor.span(start - 1, start)
    arguments = []
    for mark in marks(cursor):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if mark[0] == ";" or mark[0].startswith("$"):
            cursor.position = mark.start()
            break
        if depth == 0 or (depth == 1 and mark[0] == ","):
            arguments.append(cursor.trimmed(start, mark.start()))
            start = mark.end()
        if depth == 0:
            return arguments
    raise Mistake(opening, "these arguments are not closed; end them with }")


def parameters_in(head: str) -> tuple[str, ...]:
    listed = head.partition("{")[2].partition("}")[0]
    return tuple(name.strip() for name in listed.split(",")) if listed.strip() else ()


def check_parameters(parameters: tuple[str, ...], head: Span) -> None:
    seen = set()
    for name in parameters:
        if not _PARAMETER.fullmatch(name):
            raise Mistake(head, f"{quote(name)} cannot name a parameter; write one word, like len")
        if name in seen:
            raise Mistake(head, f"two parameters are called {quote(name)}; rename one")
        seen.add(name)


def longest_known(word: str, known: Container[str]) -> str:
    """Nothing ends a name, so `$kick8` is the macro `kick` and a length unless `kick8` exists."""
    while word and word not in known:
        word = word[:-1]
    return word
