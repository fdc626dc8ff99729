"""A widget with one column that can move without the rest being painted again."""

from bisect import bisect_right
from itertools import accumulate
from typing import Self

from rich.segment import Segment
from textual.geometry import Region
from textual.strip import Strip

from mutui.tui.widgets.painted_widget import PaintedWidget


class _Line:
    def __init__(self, strip: Strip) -> None:
        self.strip = strip
        self._segments = list(strip)
        self._ends = list(accumulate(segment.cell_length for segment in strip))

    def with_cell(self, x: int, cell: Segment) -> Strip:
        place = bisect_right(self._ends, x)
        if x < 0 or place == len(self._segments):
            return self.strip
        segment = self._segments[place]
        offset = x - self._ends[place] + segment.cell_length
        parts = segment.split_cells(offset)[0], cell, segment.split_cells(offset + 1)[1]
        segments = self._segments.copy()
        segments[place : place + 1] = [part for part in parts if part.text]
        return Strip(segments, self._ends[-1])


class OverlaidWidget(PaintedWidget):
    """Textual renders and filters a whole line for any change in it, and a column is in every line.

    So the finished lines are kept here, and the column is spliced into them.
    """

    _finished: tuple[Region, list[_Line]] | None = None

    def overlay(self) -> tuple[int, list[Segment]]:
        """The column's place, and its cells from the top down. It may have none."""
        raise NotImplementedError

    def move_overlay(self, before: int, now: int) -> None:
        if self.in_sight:
            width, height = self.size
            if columns := [Region(x, 0, 1, height) for x in (before, now) if 0 <= x < width]:
                super().refresh(*columns)

    def refresh(
        self, *regions: Region, repaint: bool = True, layout: bool = False, recompose: bool = False
    ) -> Self:
        self._finished = None
        return super().refresh(*regions, repaint=repaint, layout=layout, recompose=recompose)

    def render_lines(self, crop: Region) -> list[Strip]:
        if not self._finished or self._finished[0] != crop:
            self._finished = crop, [_Line(strip) for strip in super().render_lines(crop)]
        lines = self._finished[1]
        strips = [line.strip for line in lines]
        x, cells = self.overlay()
        if 0 <= x < self.size.width:
            for line_filter in self.get_line_filters():
                cells = line_filter.apply(cells, self.background_colors[1])
            left, top = self.content_offset - crop.offset
            for y, cell in enumerate(cells, top):
                if 0 <= y < len(lines):
                    strips[y] = lines[y].with_cell(left + x, cell)
        return strips
