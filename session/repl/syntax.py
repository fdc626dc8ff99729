"""Telling commands from music in what is typed, and the kind of token that each part is."""

import re
from collections.abc import Iterator

from mutui.lang.reading import lexing
from mutui.lang.reading.registry import Notation

Run = tuple[int, int, lexing.TokenType]

# A colon and no letter after it is music: ABC's `:|` ends a repeat.
_COMMAND = re.compile(r"\s*:(?:([A-Za-z]+!?|\?)\s*|\s*$)")
_LOOP_HEAD = re.compile(r"\s*:loop\s+\S+\s", re.IGNORECASE)


def split_command(entry: str) -> tuple[str, int] | None:
    """A command's name, and where its arguments begin."""
    found = _COMMAND.match(entry)
    return ((found[1] or "").lower(), found.end()) if found else None


def music_start(entry: str) -> int | None:
    """Where the music in an entry begins, if it has any."""
    if head := _LOOP_HEAD.match(entry):
        return head.end()
    return None if split_command(entry) else 0


def entries(text: str, notation: Notation) -> Iterator[tuple[int, str]]:
    """(first row, entry) for pasted text: each command, and each run of music between them."""
    first, lines = 0, list[str]()
    for row, line in enumerate(text.split("\n")):
        ends_command = lines and split_command(lines[0]) and not is_open("\n".join(lines), notation)
        if lines and (ends_command or split_command(line)):
            yield first, "\n".join(lines)
            first, lines = row, []
        lines.append(line)
    yield first, "\n".join(lines)


def is_open(entry: str, notation: Notation) -> bool:
    start = music_start(entry)
    return start is not None and notation.reader.is_unfinished(entry[start:])


class EntryLexer(lexing.LineLexer):
    """A notation's lexer that also knows commands."""

    def __init__(self, notation: Notation) -> None:
        super().__init__()
        self._music = notation.reader.lexer()

    def lex_line(self, line: str, state: str = lexing.ROOT) -> tuple[list[Run], str]:
        command = split_command(line)
        if not command:
            return self._music.lex_line(line, state)
        start = music_start(line) or len(line)
        music, state = self._music.lex_line(line[start:], state)
        runs = [(0, command[1], lexing.DIRECTIVE), (command[1], start, lexing.TEXT)]
        return runs + [(start + left, start + right, token) for left, right, token in music], state
