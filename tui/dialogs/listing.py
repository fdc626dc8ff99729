"""A dialog with a line to type in and a list under it. The arrows move in the list meanwhile."""

from __future__ import annotations

from collections.abc import Iterable
from typing import ClassVar

from textual import events, widgets
from textual.binding import Binding
from textual.content import Content
from textual.geometry import clamp
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from mutui.tui.dialogs.dialog import Answer, Dialog

_MOST_ROWS = 16
# The border, the padding, the line to type in, and room for two lines of text.
_OTHER_ROWS = 10


class ListingDialog(Dialog[Answer]):
    BINDINGS: ClassVar = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "move(-10)", show=False),
        Binding("pagedown", "move(10)", show=False),
    ]

    def __init__(self, title: str, keys: str, field: widgets.Input) -> None:
        super().__init__(title, keys)
        self._field = field
        self._list = OptionList()
        self._list.can_focus = False
        self._rows_wanted = _MOST_ROWS

    def on_resize(self, event: events.Resize) -> None:
        # A height that does not follow the filter keeps the box still under the user's eyes.
        most = clamp(event.size.height - _OTHER_ROWS, 1, _MOST_ROWS)
        self._list.styles.height = clamp(self._rows_wanted, 1, most)

    def action_move(self, rows: int) -> None:
        if self._list.option_count and not self._list.get_option_at_index(0).disabled:
            old = self._list.highlighted
            self._list.highlighted = 0 if old is None else max(0, old + rows)

    def _show(self, rows: Iterable[Content], highlighted: int | None, empty: str) -> None:
        options = [Option(row) for row in rows]
        self._list.set_options(options or [Option(Content(empty), disabled=True)])
        self._list.highlighted = highlighted if options else None
