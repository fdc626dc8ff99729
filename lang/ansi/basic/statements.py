"""Cuts a listing into statements."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span

NAME = r"[A-Z][A-Z0-9._]*+[$%!#&]?"
# The keyword of a statement that gives a variable a value, with or without LET.
ASSIGNMENT = "="

_FLAGS = re.IGNORECASE | re.ASCII
_STRING = r'"[^"\n]*+"?'
# Early BASICs need no space after a keyword.
_BRANCH = r"(?:(?<![A-Z])(?:THEN|ELSE)(?![A-Z_$])|(?:THEN|ELSE)(?=PLAY|SOUND|BEEP|GO|FOR))"
_LABEL = re.compile(
    r"[ \t]*+(?:([0-9]++)|(?!(?:BEEP|CLEAR|DO|ELSE|END|LOOP|NEXT|RETURN|RUN|SLEEP|STOP|SYSTEM|WEND"
    r"|REM):)([A-Z][A-Z0-9._]*+):)",
    _FLAGS,
)
_PART = re.compile(
    rf"[ \t:]*+(?:(?P<line_end>\n|\Z)|(?:REM\b|').*+|DATA\b(?:{_STRING}|[^:\n]|(?!))*+"
    rf"|(?P<branch>{_BRANCH})"
    rf"|(?P<statement>(?:{_STRING}|(?<= )_[ \t]*+\n|(?!{_BRANCH})[^:'\n]|(?!))++))",
    _FLAGS,
)
# Some keywords are tried before an assignment, which they can look like: IF (A) = 1, FORI=1TO3.
_KEYWORD = re.compile(
    r"(?P<word>FOR(?=[ \t]*+[\w.%!#&]++[ \t]*+=[^\"=]*?(?<![A-Z])TO)|(?:IF|WHILE|LET|CONST)\b"
    r"|(?:PLAY|SOUND)(?=[ \t]++[^ \t=]))"
    rf"|(?={NAME}[ \t]*+(?:\([^=]*\))?[ \t]*+=)"
    r"|(?P<other>END[ \t]*+(?:IF|SELECT|SUB|FUNCTION|DEF|TYPE)\b|LINE[ \t]++INPUT\b"
    r"|PLAY(?=[\w.]++\$)|SOUND(?=[0-9])|GO[ \t]*+(?:TO|SUB)(?![A-Z])|NEXT(?=[A-Z][0-9]?\b)"
    r"|[A-Z_][\w.]*+|)",
    _FLAGS,
)
_IF = re.compile("IF", _FLAGS)
_THEN = re.compile("THEN", _FLAGS)
_LINE_NUMBER = re.compile(r"[0-9]+")
_BYTES_A_STATEMENT = 550


class Statement(NamedTuple):
    """`keyword` is in capitals, with no spaces. `rest` is all that follows it.

    THEN and ELSE are statements of their own, and a line number after one is a GOTO.
    """

    keyword: str
    span: Span
    rest: Span
    line: int


class Program(NamedTuple):
    statements: list[Statement]
    # The place of the first statement after each line number or label.
    labels: dict[str, int]


def label_of(written: str) -> str:
    return written.upper().lstrip("0") or "0"


def program_of(cursor: Cursor, job: Job) -> Program:
    program = Program([], {})
    line = 0
    while not cursor.at_end():
        line += 1
        is_repeated = False
        if label := cursor.take(_LABEL):
            name = label_of(label[1] or label[2])
            is_repeated = name.isdigit() and name in program.labels
            program.labels.setdefault(name, len(program.statements))
        for statement in _line(cursor, line):
            if is_repeated and statement.keyword in ("PLAY", "SOUND"):
                message = "an earlier line has this number too, and both are read; remove one"
                job.warning(statement.span, message)
            job.hold(_BYTES_A_STATEMENT, statement.span)
            program.statements.append(statement)
    return program


def _line(cursor: Cursor, line: int) -> Iterator[Statement]:
    after_branch = False
    while (part := cursor.take(_PART)) and part.lastgroup != "line_end":
        if not part.lastgroup:
            continue
        start = part.start(part.lastgroup)
        end = start + len(part[part.lastgroup].rstrip())
        if after_branch and _LINE_NUMBER.fullmatch(cursor.text, start, end):
            yield Statement("GOTO", cursor.span(start, end), cursor.span(start, end), line)
        elif _IF.match(cursor.text, start) and cursor.looking_at(_THEN):
            yield Statement("IF", cursor.span(start, start + 2), cursor.span(start + 2, end), line)
        elif found := _KEYWORD.match(cursor.text, start, end):
            keyword = "".join(found[0].upper().split()) if found.lastgroup else ASSIGNMENT
            yield Statement(
                ASSIGNMENT if keyword in ("LET", "CONST") else keyword,
                cursor.span(start, found.end()),
                cursor.span(found.end(), end),
                line,
            )
        after_branch = part.lastgroup == "branch"
