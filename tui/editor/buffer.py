"""The editor's text, as lines and as offsets."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate

from textual.geometry import Size, clamp
from textual.widgets.text_area import Document, EditResult, Location

from mutui.lang.reading.decoding import with_line_feeds
from mutui.session.editing.revisions import Revisions
from mutui.tui.editor import cells

_BRACKETS = {"(": ")", "[": "]", "{": "}", ")": "(", "]": "[", "}": "{"}
_BRACKET_REACH = 5_000


class Buffer(Document):
    """Only a line feed ends a line. Textual's document would also break at control bytes."""

    def __init__(self, on_edit: Callable[[Location, Location, Location], None]) -> None:
        """`on_edit` gets each edit's start, old end and new end. Undo and redo are edits too."""
        super().__init__("")
        self.revisions = Revisions()
        self._on_edit = on_edit
        self._text: str | None = ""
        self._widths = [0]
        # The offsets of the first lines; those after an edit are worked out when asked for.
        self._starts = [0]

    @property
    def text(self) -> str:
        if self._text is None:
            self._text = "\n".join(self.lines)
        return self._text

    def get_size(self, tab_width: int) -> Size:
        return Size(max(self._widths), len(self.lines))

    def get_text_range(self, start: Location, end: Location) -> str:
        (top, left), (bottom, right) = sorted((self._inside(start), self._inside(end)))
        if top == bottom:
            return self.lines[top][left:right]
        lines = self.lines
        return "\n".join([lines[top][left:], *lines[top + 1 : bottom], lines[bottom][:right]])

    def replace_range(self, start: Location, end: Location, text: str) -> EditResult:
        start, end = sorted((self._inside(start), self._inside(end)))
        (top, left), (bottom, right) = start, end
        text = with_line_feeds(text)
        replaced = self.get_text_range(start, end)
        self.revisions.record(self.offset(start), len(replaced), len(text))

        lines = (self.lines[top][:left] + text).split("\n")
        new_end = top + len(lines) - 1, len(lines[-1])
        lines[-1] += self.lines[bottom][right:]
        self.lines[top : bottom + 1] = lines
        self._widths[top : bottom + 1] = map(cells.width, lines)
        del self._starts[top + 1 :]
        self._text = None
        self._on_edit(start, end, new_end)
        return EditResult(new_end, replaced)

    def offset(self, location: Location) -> int:
        row, column = self._inside(location)
        self._find_starts(row)
        return self._starts[row] + column

    def location(self, offset: int) -> Location:
        if offset > self._starts[-1]:
            self._find_starts(len(self.lines) - 1)
        row = bisect_right(self._starts, max(0, offset)) - 1
        return self._inside((row, offset - self._starts[row]))

    def partner(self, bracket: str, location: Location) -> Location | None:
        """The bracket that pairs with the one at `location`, if it is near."""
        if bracket not in _BRACKETS:
            return None
        text, start = self.text, self.offset(location)
        if bracket in "([{":
            offsets = range(start, min(len(text), start + _BRACKET_REACH))
        else:
            offsets = range(start, max(-1, start - _BRACKET_REACH), -1)
        steps = {bracket: 1, _BRACKETS[bracket]: -1}
        depth = 0
        for offset in offsets:
            depth += steps.get(text[offset], 0)
            if depth == 0:
                return self.location(offset)
        return None

    def _find_starts(self, last_row: int) -> None:
        if lines := self.lines[len(self._starts) - 1 : last_row]:
            lengths = [len(line) + 1 for line in lines]
            self._starts.extend(accumulate(lengths, initial=self._starts.pop()))

    def _inside(self, location: Location) -> Location:
        row, column = location
        if row >= len(self.lines):
            return self.end
        return row, clamp(column, 0, len(self.lines[row]))
