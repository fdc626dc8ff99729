"""What the REPL answers: plain text, which each front end styles by its kind."""

from typing import Literal, NamedTuple

from mutui.lang.reading.text import printable

Kind = Literal["echo", "info", "warning", "error"]


class Place(NamedTuple):
    """The characters `start:end` of a line. `row` counts from 0 within what was entered."""

    line: str
    start: int
    end: int
    # None for a line that was not part of this entry.
    row: int | None = None

    def cropped(self, width: int) -> "Place":
        """The part of a long line that has the marked text in it."""
        left = 0 if self.start < width * 3 // 4 else self.start - width // 2
        line = self.line[left : left + width]
        return Place(line, self.start - left, min(self.end - left, len(line)), self.row)


class Reply(NamedTuple):
    """`text` may have several lines. `place` is the text that an error or warning is about."""

    kind: Kind
    text: str
    place: Place | None = None


def reply(kind: Kind, text: str, place: Place | None = None) -> Reply:
    """A reply that is safe to write to a terminal."""
    lines = "\n".join(map(printable, text.split("\n")))
    return Reply(kind, lines, place and place._replace(line=printable(place.line)))


def place_in(text: str, start: int, end: int) -> Place:
    """The line of `text` on which `start:end` begins."""
    first = text.rfind("\n", 0, start) + 1
    line = text[first:].partition("\n")[0]
    return Place(line, start - first, min(end - first, len(line)), text.count("\n", 0, start))
