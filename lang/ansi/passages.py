"""Finds the music in each form of file: a plain string, a BBS file or a BASIC listing."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from mutui.lang.ansi.commands import COMMAND, understand
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.job import Job

OPENING = r"\x1b\[[MN|]"
# Byte 0x0E, and the picture that CP437 has for it, which converted files hold instead.
CLOSING = r"[\x0e♫]"

_STATEMENT_START = r"(?:^[ \t]*+[0-9]*+|:|\bTHEN|\bELSE)[ \t]*+"
_NAME = r"[A-Z][\w.]*+"
_BASIC_STATEMENT = re.compile(
    rf'{_STATEMENT_START}(?:(?P<sound>PLAY[ \t,(]*+(?:"|{_NAME}\$)|SOUND[ \t]++[\w.]++[ \t]*+,)'
    rf'|(?:LET |CONST )?(?P<variable>{_NAME})\$?[ \t]*+=[ \t]*+")',
    re.IGNORECASE | re.MULTILINE,
)
_PLAYED_NAME = re.compile(rf"{_STATEMENT_START}PLAY[ \t(]++({_NAME})", _BASIC_STATEMENT.flags)
_OPENING = re.compile(OPENING)
_BOUNDARY = re.compile(rf"({CLOSING})|{OPENING}")
_SCREEN_CODE_OR_END_MARK = re.compile(r"[\x1b\x1a]")
_MODE_LETTER = re.compile(r"[FBLSfbls]|[Nn](?![ \t]*[0-9])")


class Form(Enum):
    PLAIN = auto()
    BBS = auto()
    BASIC = auto()


class Passage(NamedTuple):
    """A stretch of text that is music."""

    start: int
    end: int
    # Whether a slip in it is only a warning.
    forgiving: bool = False
    # Whether its first letter completes an M command that the escape sequence began.
    after_m: bool = False


def form_of(cursor: Cursor) -> Form:
    if _is_named_as_basic(cursor):
        return Form.BASIC
    if "\x1b[" in cursor.text:
        return Form.BBS
    return Form.BASIC if _BASIC_STATEMENT.search(cursor.text) else Form.PLAIN


def has_sound_statement(text: str) -> bool:
    statements = list(_BASIC_STATEMENT.finditer(text))
    if any(found["sound"] for found in statements):
        return True
    # In QBasic a string's name needs no $, but PLAY before just any word may be prose.
    strings = {found["variable"].upper() for found in statements}
    return bool(strings) and any(name.upper() in strings for name in _PLAYED_NAME.findall(text))


def passages(cursor: Cursor, form: Form, job: Job) -> Iterator[Passage]:
    """The music that stands in the text itself, and not in a BASIC statement."""
    if form is Form.BBS:
        return _escaped_strings(cursor, job)
    end = cursor.end if form is Form.PLAIN else _end_of_plain_lines(cursor)
    return iter([Passage(cursor.position, end)] if end or form is Form.PLAIN else [])


def _is_named_as_basic(cursor: Cursor) -> bool:
    path = cursor.source.path
    return bool(path and path.suffix.lower() == ".bas")


def _end_of_plain_lines(cursor: Cursor) -> int:
    """A REPL's transcript can begin as plain music and go on as a listing."""
    first = None if _is_named_as_basic(cursor) else _BASIC_STATEMENT.search(cursor.text)
    end = cursor.text.rfind("\n", 0, first.start()) + 1 if first else 0
    commands = set(COMMAND.findall(cursor.text, 0, end))
    return end if commands and not any(understand(found).slip for found in commands) else 0


def _escaped_strings(cursor: Cursor, job: Job) -> Iterator[Passage]:
    text = cursor.text
    for opening in _OPENING.finditer(text, cursor.position, cursor.end):
        start = opening.end()
        boundary = _BOUNDARY.search(text, start, cursor.end)
        end = boundary.start() if boundary else cursor.end
        if not (boundary and boundary[1]):
            message = "this music string is not closed; end it with byte 0x0E (Ctrl+N)"
            job.warning(cursor.span(*opening.span()), message)
            if stop := _SCREEN_CODE_OR_END_MARK.search(text, start, end):
                end = stop.start()
        after_m = bool(_MODE_LETTER.match(text, start, end))
        yield Passage(start, end, forgiving=True, after_m=after_m)
