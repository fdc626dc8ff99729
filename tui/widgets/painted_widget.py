"""The base of the widgets that paint their own lines, many times a second."""

from collections.abc import Iterable
from functools import cached_property

from rich.style import Style
from textual.binding import Binding
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from mutui.tui.terminal.textual_private.patching import Patch, patch_now, patch_soon


def key(keys: str, action: str, description: str, id: str) -> Binding:
    """A binding that users can remap by its id, and that stays out of the footer."""
    return Binding(keys, action, description, show=False, id=id)


class PaintedWidget(Widget):
    ALLOW_SELECT = False

    def __init__(self) -> None:
        super().__init__()
        self.auto_links = False
        self.in_sight = False

    def changes(self) -> Iterable[Patch]:
        """What differs from the widget as it was last drawn, by `render_line` or by this."""
        raise NotImplementedError

    def update(self) -> None:
        """Repaint whatever has changed, with no layout pass. Hidden, do nothing."""
        if self.in_sight:
            patch_soon(self, self.changes)

    @cached_property
    def rich_style(self) -> Style:
        """Textual works it out from all the ancestors, each time that a line asks."""
        return super().rich_style

    def notify_style_update(self) -> None:
        super().notify_style_update()
        vars(self).pop("rich_style", None)

    def render_lines(self, crop: Region) -> list[Strip]:
        patch_now(self)
        return super().render_lines(crop)

    def on_show(self) -> None:
        self.in_sight = True
        self.refresh()

    def on_hide(self) -> None:
        self.in_sight = False
