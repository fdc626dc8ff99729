"""The lines around the panes: their titles, and the dividers that can be dragged."""

from rich.cells import cell_len
from rich.style import Style
from textual import events
from textual.geometry import Offset, Region
from textual.strip import Strip

from mutui.lang.reading.text import printable
from mutui.session.signals import Signal
from mutui.tui.widgets.line_widget import LineWidget, Part, fitted, text


class _Edge(LineWidget):
    """The line above a pane."""

    DEFAULT_CSS = "_Edge { height: 1; background: $surface; color: $foreground; }"
    _is_active = False

    def set_active(self, is_active: bool) -> None:
        """Whether its pane has the keys."""
        self._is_active = is_active
        self.update()

    def _tab_style(self) -> Style:
        colour = self.themed("app.primary" if self._is_active else "app.foreground")
        return colour + Style(bold=True, reverse=self._is_active)

    def _filled(self, left: list[Part], *right: Part) -> list[Part]:
        """A rule fills the line if its pane has the keys, or if no shade sets it apart."""
        room = self.size.width - sum(part.width for part in (*left, *right))
        is_flat = self.themed("app.surface") == self.themed("app.background")
        glyph = "━" if self._is_active else "─" if is_flat else " "
        style = self.themed("app.primary" if self._is_active else "app.border")
        return [*left, text((" " + glyph * room)[: max(0, room)], style), *right]


class FileTitle(_Edge):
    _name_shown = ""
    _about = ""

    def show(self, name: str, is_dirty: bool, about: str) -> None:
        self._name_shown = printable(name) + (" ●" if is_dirty else "")
        self._about = printable(about)
        self.update()

    def parts(self, y: int) -> list[Part]:
        name = self._name_shown
        if cell_len(name) > self.size.width - 2:
            name = "…" + name[3 - self.size.width :]
        tab = text(f" {name} ", self._tab_style())
        about = fitted(f" {self._about}", self.size.width - tab.width).rstrip()
        return self._filled([tab, text(about, self.themed("app.muted"))])


class ViewTabs(_Edge):
    def __init__(self, names: list[str]) -> None:
        super().__init__()
        self.names = names
        self.current = names[0]

    def parts(self, y: int) -> list[Part]:
        fits = sum(len(name) + 2 for name in self.names) <= self.size.width
        tabs = [
            text(f" {name} ", self._tab_style() + Style(underline=not self._is_active), name)
            if name == self.current
            else text(f" {name if fits else name[0]} ", self.themed("app.muted"), name)
            for name in self.names
        ]
        return self._filled(tabs)


class Divider(LineWidget):
    def __init__(self) -> None:
        super().__init__()
        self.dragged: Signal[Offset] = Signal()

    def on_mouse_down(self) -> None:
        self.capture_mouse()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self.app.mouse_captured is self:
            self.dragged.emit(event.screen_offset)

    def on_mouse_up(self) -> None:
        self.release_mouse()


class UprightDivider(Divider):
    DEFAULT_CSS = "UprightDivider { width: 1; height: 1fr; background: $background; }"

    def render_lines(self, crop: Region) -> list[Strip]:
        return super().render_lines(Region(0, 0, 1, 1)) * crop.height

    def parts(self, y: int) -> list[Part]:
        return [text("│", self.themed("app.border"))]


class StatusLine(_Edge, Divider):
    """Explains what the cursor is on. It is also the REPL's upper edge."""

    _explanation = ""
    _place = ""
    _is_warning = False

    def show(self, explanation: str, place: str, is_warning: bool = False) -> None:
        self._explanation, self._place = printable(explanation), place
        self._is_warning = is_warning
        self.update()

    def parts(self, y: int) -> list[Part]:
        place = text("" if self._is_warning else f"  {self._place} ", self.themed("app.muted"))
        tab = text(" REPL " * self._is_active, self._tab_style())
        explanation = fitted(f" {self._explanation}", self.size.width - tab.width - place.width)
        style = self.themed("app.warning") + Style(bold=True) if self._is_warning else None
        return self._filled([tab, text(explanation.rstrip(), style)], place)
