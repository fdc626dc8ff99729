"""A set's file as statements, however an editor or a person has laid it out."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from mutui.lang.reading.decoding import UnreadableFile, decode, read_bytes, refuse_binary
from mutui.session.errors import UserError

_STATEMENT = re.compile(r"\s*(\S+)\s?(.*)")
_MORE = re.compile(r"\s*\| ?(.*)")
_MUSIC_COMMENTED_OUT = re.compile(r"\s*#+\s*(line|loop)\b", re.IGNORECASE)
_LAST_COMMENT = re.compile(r"(?<!\S)#(\s.*)?$")
# Music, an answer and a port's name may have a # of their own.
_FREE_TEXT = ("line", "loop", "answer", "route", "delay", "sync")

# Takes a line's number, and a doubt about it.
Warn = Callable[[int, str], None]


class Statement(NamedTuple):
    # In lower case.
    word: str
    # What follows the word, and then each line that continues it.
    rows: list[str]
    # Where each of those is in the file.
    numbers: list[int]

    @property
    def rest(self) -> str:
        rows = self.rows
        if self.word not in _FREE_TEXT:
            rows = [_LAST_COMMENT.sub("", row) for row in rows]
        return "\n".join(rows)


def read_statements(path: Path, encoding: str | None, warn: Warn) -> list[Statement]:
    """Raises `UserError` if the file cannot be read as text."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # noqa: PTH110, PTH113
            raise UnreadableFile("this is not an ordinary file")
        decoded = decode(read_bytes(path), encoding)
        refuse_binary(decoded.raw)
    except UnreadableFile as error:
        raise UserError(f"{path}: {error}") from None
    # Old editors end a file with Ctrl+Z.
    statements = list(_statements(decoded.text.rstrip("\0\x1a").split("\n"), warn))
    rows = (row for one in statements for row in zip(one.numbers, one.rows, strict=True))
    if decoded.guessed and (number := next((n for n, row in rows if not row.isascii()), None)):
        warn(
            number,
            f"the file is not UTF-8, so this line's letters are a guess ({decoded.encoding})",
        )
    return statements


def _statements(rows: list[str], warn: Warn) -> Iterator[Statement]:
    statement, commented_out = None, 0
    for number, row in enumerate(rows, 1):
        if not (found := _STATEMENT.match(row)):
            continue
        if found[1].startswith("#"):
            commented_out = number if _MUSIC_COMMENTED_OUT.match(row) else commented_out
            continue
        if statement and (more := _MORE.match(row)):
            if commented_out:
                head = statement.numbers[0]
                warn(number, f"line {commented_out} is a comment, so this goes on from line {head}")
            statement.rows.append(more[1])
            statement.numbers.append(number)
        else:
            if statement:
                yield statement
            statement = Statement(found[1].lower(), [found[2]], [number])
        commented_out = 0
    if statement:
        yield statement
