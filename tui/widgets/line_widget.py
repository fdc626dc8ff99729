"""The base of widgets that are lines of styled text, with parts that can be clicked."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.geometry import Region
from textual.strip import Strip

from mutui.tui.terminal.theming import current_theme
from mutui.tui.widgets.painted_widget import PaintedWidget
from mutui.tui.widgets.slider import Slider


class Part(NamedTuple):
    """`target` tells the widget what was clicked."""

    segments: list[Segment]
    target: Hashable = None

    @property
    def width(self) -> int:
        return sum(segment.cell_length for segment in self.segments)


class Hit(NamedTuple):
    """The part under the mouse: its target, its first column and its width."""

    target: Hashable
    left: int
    width: int


def text(words: str, style: Style | None = None, target: Hashable = None) -> Part:
    return Part([Segment(words, style)] if words else [], target)


def fitted(words: str, width: int) -> str:
    """Padded or cut to exactly `width` columns."""
    if cell_len(words) > width > 0:
        return set_cell_size(words, width - 1) + "…"
    return set_cell_size(words, max(0, width))


class LineWidget(PaintedWidget):
    """Subclasses say what is in each line, and call `update` when that may have changed."""

    def __init__(self, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._painted: dict[int, list[Part]] = {}

    def parts(self, y: int) -> list[Part]:
        raise NotImplementedError

    def update(self) -> None:
        """Repaint the lines that have changed, with no layout pass. Hidden, do nothing."""
        if not self.in_sight:
            return
        for y, painted in self._painted.items():
            if (parts := self.parts(y)) != painted:
                self._painted[y] = parts
                self.refresh(Region(0, y, self.size.width, 1))

    def themed(self, key: str) -> Style:
        return Style.parse(current_theme(self.app).style(key))

    def channel_style(self, channel: int) -> Style:
        return Style.parse(current_theme(self.app).channel_colour(channel))

    def highlighted(self, parts: Iterable[Part]) -> list[Part]:
        """As the line that the keys act on."""
        line = list(parts)
        line.append(text(" " * (self.size.width - sum(part.width for part in line))))
        behind = self.themed("editor.selection" if self.has_focus else "editor.cursor_line")
        style = Style(bgcolor=behind.bgcolor, bold=self.has_focus)
        return [Part(list(Segment.apply_style(run, style)), target) for run, target in line]

    def pointer(self, is_here: bool) -> Part:
        """Shows the line that the keys act on, also where there are no colours."""
        style = self.themed("app.primary" if self.has_focus else "app.border")
        return text("▌" if is_here else " ", style)

    def slider(
        self, slider: Slider, value: float, width: int, style: Style, target: Hashable
    ) -> Part:
        return Part(slider.draw(value, width, style, self.themed("app.border")), target)

    def hit(self, event: events.MouseEvent) -> Hit | None:
        x, y = event.get_content_offset_capture(self)
        left = 0
        for part in self._painted.get(y, ()):
            if left <= x < left + part.width:
                return Hit(part.target, left, part.width)
            left += part.width
        return None

    def render_line(self, y: int) -> Strip:
        self._painted[y] = parts = self.parts(y)
        strip = Strip(segment for part in parts for segment in part.segments)
        return strip.adjust_cell_length(self.size.width, Style()).apply_style(self.rich_style)

    def on_resize(self) -> None:
        self._painted.clear()
        self.refresh()
