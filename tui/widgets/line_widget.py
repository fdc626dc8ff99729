"""The base of widgets that are lines of styled text, with parts that can be clicked."""

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.strip import Strip

from mutui.session.signals import Signal
from mutui.tui.terminal.textual_private.patching import Patch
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

    def __init__(self) -> None:
        super().__init__()
        # A part was clicked whose target is a name, such as a command's or a tab's.
        self.clicked: Signal[str] = Signal()
        self._painted: dict[int, list[Part]] = {}
        self._themed: dict[tuple[object, ...], Style] = {}

    def parts(self, y: int) -> list[Part]:
        raise NotImplementedError

    def changes(self) -> Iterator[Patch]:
        for y, painted in self._painted.items():
            if (parts := self.parts(y)) != painted:
                self._painted[y] = parts
                yield self._difference(y, painted, parts)

    def themed(self, key: str, **attributes: bool) -> Style:
        """A style of the theme, with any attributes such as `bold`."""
        name = key, *attributes.items()
        if name not in self._themed:
            style = Style.parse(current_theme(self.app).style(key))
            self._themed[name] = style + Style(**attributes)  # type: ignore[arg-type]
        return self._themed[name]

    def channel_style(self, channel: int) -> Style:
        return Style.parse(current_theme(self.app).channel_colour(channel))

    def highlighted(self, parts: Iterable[Part]) -> list[Part]:
        """As the line that the keys act on."""
        line = list(parts)
        line.append(text(" " * (self.size.width - _width(line))))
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

    def on_click(self, event: events.Click) -> None:
        if (hit := self.hit(event)) and hit.target and isinstance(hit.target, str):
            self.clicked.emit(hit.target)

    def render_line(self, y: int) -> Strip:
        self._painted[y] = parts = self.parts(y)
        return self._strip(parts, self.size.width)

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._themed.clear()
        self.update()

    def _strip(self, parts: list[Part], width: int) -> Strip:
        strip = Strip(segment for part in parts for segment in part.segments)
        return strip.adjust_cell_length(width, Style()).apply_style(self.rich_style)

    def _difference(self, y: int, old: list[Part], new: list[Part]) -> Patch:
        """The new line, without the parts at either end that are still in their places."""
        first, same_at_end = _same_at_start(old, new), _same_at_start(old[::-1], new[::-1])
        middle = new[first : len(new) - same_at_end]
        old_middle = old[first : len(old) - same_at_end]
        left, width = _width(new[:first]), _width(middle)
        room = max(0, self.size.width - left)
        if middle and old_middle and width == _width(old_middle):
            return left, y, self._strip(middle, min(width, room))
        return left, y, self._strip(new[first:], room)

    def on_resize(self) -> None:
        self._painted.clear()
        self.refresh()


def _width(parts: list[Part]) -> int:
    return sum(part.width for part in parts)


def _same_at_start(one: list[Part], other: list[Part]) -> int:
    shorter = min(len(one), len(other))
    return next((at for at in range(shorter) if one[at] != other[at]), shorter)
