"""The base of the widgets that paint their own lines, many times a second."""

from textual.binding import Binding
from textual.widget import Widget


def key(keys: str, action: str, description: str, id: str) -> Binding:
    """A binding that users can remap by its id, and that stays out of the footer."""
    return Binding(keys, action, description, show=False, id=id)


class PaintedWidget(Widget):
    ALLOW_SELECT = False

    def __init__(self, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self.auto_links = False
        self.in_sight = False

    def repaint(self) -> None:
        """Refreshing a hidden widget would make Textual lay out the whole screen again."""
        if self.in_sight:
            self.refresh()

    def on_show(self) -> None:
        self.in_sight = True
        self.refresh()

    def on_hide(self) -> None:
        self.in_sight = False
