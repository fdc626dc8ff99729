"""Finds the music in each form of file: a plain string, a BBS file or a BASIC listing."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from mutui.lang.cursor import Cursor
from mutui.lang.job import Job

OPENING = r"\x1b\[[MN|]"
# Byte 0x0E, and the picture that CP437 has for it, which converted files hold instead.
CLOSING = r"[\x0e♫]"
PLAY_STATEMENT = re.compile(
    r"""(?:^[ \t]*+[0-9]*+|:|\bTHEN|\bELSE)[ \t]*+PLAY[ \t]*+(?:"|[A-Z]\w*+\$)""", re.I | re.M
)

_OPENING = re.compile(OPENING)
_BOUNDARY = re.compile(rf"({CLOSING})|{OPENING}")
_SCREEN_CODE_OR_END_MARK = re.compile(r"[\x1b\x1a]")
_MODE_LETTER = re.compile(r"[FBLSfbls]|[Nn](?![ \t]*[0-9])")
_BASIC_TOKEN = re.compile(
    r"""(?P<ignored>(?:REM\b|')[^\n]*|DATA\b(?:"[^"\n]*"?|[^:\n])*+)"""
    r"""|"(?P<literal>[^"\n]*)"?"""
    r"|(?P<play>PLAY(?![\w$%!#&.]|[ \t]*+(?:[=:]|\([ \t]*+\w+[ \t]*+\)|(?:ON|OFF|STOP)\b(?!\$))))"
    r"|(?P<end>[:\n]|ELSE\b|\Z)"
    r"|(?P<word>[A-Z][\w.]*\$?)",
    re.I,
)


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
    path = cursor.source.path
    if path and path.suffix.lower() == ".bas":
        return Form.BASIC
    if "\x1b[" in cursor.text:
        return Form.BBS
    return Form.BASIC if PLAY_STATEMENT.search(cursor.text) else Form.PLAIN


def passages(cursor: Cursor, form: Form, job: Job) -> Iterator[Passage]:
    if form is Form.PLAIN:
        return iter([Passage(cursor.position, cursor.end)])
    return _escaped_strings(cursor, job) if form is Form.BBS else _play_strings(cursor, job)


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


def _play_strings(cursor: Cursor, job: Job) -> Iterator[Passage]:
    playing = computed = False
    literals: list[tuple[int, int]] = []
    for token in _BASIC_TOKEN.finditer(cursor.text, cursor.position, cursor.end):
        if token.lastgroup == "play":
            playing = True
        elif playing and token.lastgroup == "literal":
            literals.append(token.span("literal"))
        elif playing and token.lastgroup == "word" and not computed:
            computed = True
            message = "the program is not run, so this is left out; write the music in quotes"
            job.warning(cursor.span(*token.span()), message)
        elif playing and token.lastgroup == "end":
            # What is left out may have completed a command, as in "O" + STR$(N).
            yield from (Passage(start, end, forgiving=computed) for start, end in literals)
            playing = computed = False
            literals = []
