"""The base of panels with sliders in rows: a cursor, scrolling, and dragging by mouse."""

from collections.abc import Hashable
from typing import ClassVar

from textual import events

from mutui.tui.widgets.line_widget import Hit, LineWidget, Part, text


class SliderPanel(LineWidget, can_focus=True):
    DEFAULT_CSS = "SliderPanel { width: 1fr; height: 1fr; background: $background; }"
    HEADING_ROWS: ClassVar[int] = 0

    def __init__(self) -> None:
        super().__init__()
        self.cursor = 0
        self._top = 0
        self._grip: Hit | None = None

    def row_count(self) -> int:
        raise NotImplementedError

    def row_parts(self, row: int) -> list[Part]:
        raise NotImplementedError

    def slide(self, target: Hashable, x: int, width: int) -> None:
        """The mouse is down at the column `x` of a part of the cursor's row, or dragged from it."""
        raise NotImplementedError

    def press(self, target: Hashable) -> None:
        """The mouse has just gone down on a part of the cursor's row."""

    def heading(self) -> list[Part]:
        return []

    def parts(self, y: int) -> list[Part]:
        if y < self.HEADING_ROWS:
            return self.heading()
        row = self._row_at(y)
        if row >= self.row_count():
            return []
        parts = [self._margin(y, row), *self.row_parts(row)]
        return self.highlighted(parts) if row == self.cursor else parts

    def action_move(self, rows: int) -> None:
        self.cursor = max(0, min(self.cursor + rows, self.row_count() - 1))
        if self.in_sight:
            page = max(1, self.size.height - self.HEADING_ROWS)
            top = min(self._top, self.cursor, self.row_count() - page)
            self._top = max(0, self.cursor - page + 1, top)
            self.update()

    def _row_at(self, y: int) -> int:
        return self._top + y - self.HEADING_ROWS

    def _margin(self, y: int, row: int) -> Part:
        """The pointer, or a sign that there are more rows out of sight."""
        if row != self.cursor and row == self._top > 0:
            return text("↑", self.themed("app.muted"))
        if row != self.cursor and y == self.size.height - 1 and row < self.row_count() - 1:
            return text("↓", self.themed("app.muted"))
        return self.pointer(row == self.cursor)

    def on_resize(self) -> None:
        self.action_move(0)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        y, hit = event.get_content_offset_capture(self).y, self.hit(event)
        if event.button != 1 or y < self.HEADING_ROWS or self._row_at(y) >= self.row_count():
            return
        self.action_move(self._row_at(y) - self.cursor)
        if hit and hit.target:
            self._grip = hit
            self.capture_mouse()
            self.press(hit.target)
            self._drag(event)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        self._drag(event)

    def on_mouse_up(self) -> None:
        self._grip = None
        self.release_mouse()

    def on_mouse_scroll_down(self) -> None:
        self.action_move(1)

    def on_mouse_scroll_up(self) -> None:
        self.action_move(-1)

    def _drag(self, event: events.MouseEvent) -> None:
        if self._grip and self.row_count():
            target, left, width = self._grip
            self.slide(target, event.get_content_offset_capture(self).x - left, width)
