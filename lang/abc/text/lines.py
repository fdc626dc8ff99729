"""Sorts the lines of a tune into fields and music."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from mutui.lang.abc.text.strings import unescaped
from mutui.lang.abc.text.tokens import DECORATION
from mutui.lang.reading.cursor import Cursor
from mutui.lang.score.source import Span

# A line of music can begin `A:|`, so the letters of notes and rests need a second look.
FIELD_START = r"(?:[H-Wh-w+]:|[A-GX-Za-gx-z]:(?![|:]))"
NOT_MUSIC = rf"[ \t]*+(?:%|{FIELD_START})"

_LINE = re.compile(rf"[ \t]*+({FIELD_START}|%%?)?[ \t]*+(.*)\n?")
_BEFORE_COMMENT = re.compile(r"(?:[^%\\]++|\\.?|(?!))*+")
_ENCLOSED = re.compile(
    rf'"[^"]*+"|"[^"|]*+$|![^! ]*+!|{DECORATION}|\+[^+ ]*+\+|\[[A-Za-z]:[^\][]*+\]|%.*'
)
_NOTE_LETTER = re.compile("[A-Ga-g]")
_OTHER_LETTER = re.compile("[h-tw]")


class Field(NamedTuple):
    """An information field. A `%%` directive counts as an `I:` field."""

    letter: str
    # The value on its first line, and then on each `+:` line, without comments.
    parts: list[Cursor]

    @property
    def value(self) -> str:
        return " ".join(part.rest for part in self.parts)

    @property
    def text(self) -> str:
        """The value as people are to read it."""
        written = (part.source.text[part.position : part.end] for part in self.parts)
        return unescaped(" ".join(written))

    @property
    def span(self) -> Span:
        return self.parts[0].rest_span


def field_value(cursor: Cursor, start: int, end: int) -> Cursor:
    found = _BEFORE_COMMENT.match(cursor.text, start, end)
    return cursor.trimmed(start, found.end() if found else end)


def split_lines(cursor: Cursor) -> list[Field | Cursor]:
    """Each field, and a window on each line of music. Comments and typeset text are left out."""
    lines: list[Field | Cursor] = []
    continued: Field | None = None
    for opening, start, end in _outside_typeset_text(cursor):
        if not opening:
            lines.append(cursor.trimmed(start, end))
            continued = None
        elif opening == "%%":
            lines.append(Field("I", [field_value(cursor, start, end)]))
        elif opening != "+:":
            continued = Field(opening[0], [field_value(cursor, start, end)])
            lines.append(continued)
        elif continued:
            continued.parts.append(field_value(cursor, start, end))
    return lines


def _outside_typeset_text(cursor: Cursor) -> Iterator[tuple[str, int, int]]:
    in_text = False
    for line in _LINE.finditer(cursor.text, cursor.position, cursor.end):
        opening, rest = line.groups("")
        if opening == "%%" and rest.startswith(("begintext", "endtext", "beginps", "endps")):
            in_text = rest.startswith("begin")
        elif not in_text and opening != "%" and (opening or rest):
            yield opening, *line.span(2)


def is_prose(line: str, symbols: Container[str] = ()) -> bool:
    """Whether a line is words, such as lyrics that have lost their `w:`."""
    if "|" in line:
        return False
    bare = _ENCLOSED.sub("", line)
    others = sum(letter not in symbols for letter in _OTHER_LETTER.findall(bare))
    return others >= 2 and 2 * others >= len(_NOTE_LETTER.findall(bare))


def is_barred_music(line: str) -> bool:
    """Whether a line is surely music, where it could as well be free text."""
    bare = _ENCLOSED.sub("", line)
    notes = len(_NOTE_LETTER.findall(bare))
    return "|" in bare and notes > 4 * len(_OTHER_LETTER.findall(bare))
