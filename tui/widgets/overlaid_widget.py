"""A widget with one column that can move without the rest being painted again."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import Self

from rich.segment import Segment
from textual.geometry import Region
from textual.strip import Strip

from mutui.tui.widgets.painted_widget import PaintedWidget

# A row, and the columns from and up to which it is wanted.
Span = tuple[int, int, int]
# The column and row at which some segments begin.
Patch = tuple[int, int, list[Segment]]


class _Line:
    """Segments that can be found by their columns."""

    def __init__(self, segments: list[Segment]) -> None:
        self._segments = segments
        self._edges = [0, *accumulate(segment.cell_length for segment in segments)]

    def patch(self, span: Span, x: int, cell: Segment | None) -> Patch:
        """Whole segments, since a cut could halve a character. `cell` replaces that at `x`."""
        edges, (y, left, right) = self._edges, span
        first = bisect_right(edges, left) - 1
        found = self._segments[first : bisect_left(edges, right)]
        place = bisect_right(edges, x) - 1
        if cell and first <= place < first + len(found):
            segment, offset = self._segments[place], x - edges[place]
            parts = segment.split_cells(offset)[0], cell, segment.split_cells(offset + 1)[1]
            found[place - first : place - first + 1] = [part for part in parts if part.text]
        return edges[first], y, found


class OverlaidWidget(PaintedWidget):
    """Textual renders and filters a whole line for any change in it, and a column is in every line.

    So the finished lines are kept here, and the column is spliced into them. A line is finished
    again only if `render_line` gives another object. The widget can have no border or padding.
    """

    def __init__(self, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._finished: dict[int, tuple[Strip, _Line]] = {}
        # The rows that have been looked at since the last refresh.
        self._checked: set[int] = set()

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
        self._checked = set()
        return super().refresh(*regions, repaint=repaint, layout=layout, recompose=recompose)

    def patches(self, spans: list[Span]) -> Iterator[Patch]:
        """At least what these spans show, with the column in it."""
        x, cells = self.overlay()
        column = dict(enumerate(self._filtered(cells)))
        for span in spans:
            yield self._line(span[0]).patch(span, x, column.get(span[0]))

    def render_lines(self, crop: Region) -> list[Strip]:
        whole_lines = self.patches([(y, 0, crop.right) for y in crop.line_range])
        blank = self._filtered([Segment(" ", self.rich_style)])[0].style
        return [Strip(line).crop_extend(crop.x, crop.right, blank) for _, _, line in whole_lines]

    def _line(self, y: int) -> _Line:
        if y not in self._checked:
            self._checked.add(y)
            raw = self.render_line(y)
            if y not in self._finished or self._finished[y][0] is not raw:
                self._finished[y] = raw, _Line(self._filtered(list(raw)))
        return self._finished[y][1]

    def _filtered(self, segments: list[Segment]) -> list[Segment]:
        background = self.background_colors[1]
        for line_filter in self.get_line_filters():
            segments = line_filter.apply(segments, background)
        return segments
