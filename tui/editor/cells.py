"""Where a line's characters stand on the screen. Lines are never wrapped."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

from rich.cells import cell_len, get_character_cell_size
from textual.geometry import Offset, clamp
from textual.widgets.text_area import Location, WrappedDocument

from mutui.lang.reading.text import printable
from mutui.tui.terminal.emoji import taken_apart

TAB_WIDTH = 4


def shown(text: str) -> str:
    """What is drawn for each character."""
    return taken_apart(printable(text))


def cell_starts(line: str) -> Sequence[int]:
    """The cell in which each character begins, and then the line's width."""
    return range(len(line) + 1) if line.isascii() and "\t" not in line else _uneven_starts(line)


def width(line: str) -> int:
    if line.isascii():
        return len(line.expandtabs(TAB_WIDTH))
    return _uneven_starts(line)[-1] if "\t" in line else cell_len(shown(line))


def column_at(line: str, cell: int) -> int:
    return bisect_right(cell_starts(line), max(0, cell)) - 1


@lru_cache(maxsize=128)
def _uneven_starts(line: str) -> list[int]:
    first, *after_tabs = line.split("\t")
    starts = list(accumulate(map(get_character_cell_size, shown(first)), initial=0))
    for part in after_tabs:
        stop = (starts[-1] // TAB_WIDTH + 1) * TAB_WIDTH
        starts.extend(accumulate(map(get_character_cell_size, shown(part)), initial=stop))
    return starts


class Unwrapped(WrappedDocument):
    """Takes the place of Textual's layout, which measures every line even when none is wrapped."""

    def wrap(self, width: int, tab_width: int | None = None) -> None:
        """No line is ever wrapped."""

    def wrap_range(self, start: Location, old_end: Location, new_end: Location) -> None:
        """No line is ever wrapped."""

    @property
    def height(self) -> int:
        return self.document.line_count

    def get_offsets(self, line_index: int) -> list[int]:
        return []

    def get_sections(self, line_index: int) -> list[str]:
        return [self.document[line_index]]

    def get_target_document_column(self, line_index: int, x_offset: int, y_offset: int) -> int:
        return column_at(self.document[line_index], x_offset)

    def offset_to_location(self, offset: Offset) -> Location:
        row = clamp(offset.y, 0, self.height - 1)
        return row, column_at(self.document[row], offset.x)

    def location_to_offset(self, location: Location) -> Offset:
        row = clamp(location[0], 0, self.height - 1)
        line = self.document[row]
        return Offset(cell_starts(line)[clamp(location[1], 0, len(line))], row)
