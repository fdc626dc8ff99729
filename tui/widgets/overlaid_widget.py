"""A widget with one column that can move without the rest being painted again."""

from bisect import bisect_right
from itertools import accumulate
from typing import Self

from rich.segment import Segment
from textual.geometry import Region
from textual.strip import Strip

from mutui.tui.widgets.painted_widget import PaintedWidget


class _Line:
    """`strip` is what the app's filters make of `raw`."""

    def __init__(self, raw: Strip, strip: Strip) -> None:
        self.raw, self.strip = raw, strip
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

    So the finished lines are kept here, and the column is spliced into them. A line is finished
    again only if `render_line` gives another object. The widget can have no border or padding.
    """

    def __init__(self, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._finished: dict[int, _Line] = {}
        self._is_stale = True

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
        self._is_stale = True
        return super().refresh(*regions, repaint=repaint, layout=layout, recompose=recompose)

    def render_lines(self, crop: Region) -> list[Strip]:
        width, height = self.size
        if self._is_stale or len(self._finished) != height:
            self._is_stale = False
            self._finished = {y: self._finish(y) for y in range(height)}
        strips = [line.strip for line in self._finished.values()]
        x, cells = self.overlay()
        if 0 <= x < width:
            for y, cell in enumerate(self._filtered(cells[:height])):
                strips[y] = self._finished[y].with_cell(x, cell)
        return [strip.crop(crop.x, crop.right) for strip in strips[crop.y : crop.bottom]]

    def _finish(self, y: int) -> _Line:
        raw = self.render_line(y)
        if (line := self._finished.get(y)) and line.raw is raw:
            return line
        return _Line(raw, Strip(self._filtered(list(raw))))

    def _filtered(self, segments: list[Segment]) -> list[Segment]:
        background = self.background_colors[1]
        for line_filter in self.get_line_filters():
            segments = line_filter.apply(segments, background)
        return segments
