"""A list to choose from, which typing narrows down."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple

from textual import widgets
from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import OptionList

from mutui.lang.reading.text import printable
from mutui.tui.dialogs.dialog import Answer
from mutui.tui.dialogs.listing import ListingDialog

# What the dialog leaves of its width, beside a scroll bar.
_ROW_WIDTH = 55


class Item(NamedTuple, Generic[Answer]):
    value: Answer
    label: str
    detail: str = ""


class Pick(ListingDialog[Answer]):
    def __init__(
        self,
        title: str,
        items: Iterable[Item[Answer] | tuple[Answer, str]],
        *,
        current: Answer | None = None,
        empty: str = "There is nothing to choose from",
        preview: Callable[[Answer], object] | None = None,
    ) -> None:
        """`current` is marked, and highlighted at first. `preview` is told of each highlight."""
        field = widgets.Input(placeholder="Type to filter")
        super().__init__(title, "↑↓ Move · enter Choose · esc Cancel", field)
        self._items: list[Item[Answer]] = [Item(*item) for item in items]
        self._shown = self._items
        self._rows_wanted = len(self._items)
        self._current = current
        self._empty = empty
        self._preview = preview

    def compose_body(self) -> ComposeResult:
        yield self._field
        yield self._list

    def on_mount(self) -> None:
        self._filter("")

    def on_input_changed(self, event: widgets.Input.Changed) -> None:
        event.stop()
        self._filter(event.value)

    def on_input_submitted(self, event: widgets.Input.Submitted) -> None:
        event.stop()
        if self._list.highlighted is not None:
            self.answer(self._shown[self._list.highlighted].value)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        self.answer(self._shown[event.option_index].value)

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        event.stop()
        if self._preview and self.is_active and self._list.highlighted is not None:
            self._preview(self._shown[self._list.highlighted].value)

    def _filter(self, typed: str) -> None:
        words = typed.casefold().split()
        self._shown = [
            item
            for item in self._items
            if all(word in f"{item.label} {item.detail}".casefold() for word in words)
        ]
        if words:
            self._shown.sort(key=lambda item: not item.label.casefold().startswith(words[0]))
        values = [item.value for item in self._shown]
        first = next((n for n, value in enumerate(values) if value == self._current), 0)
        empty = "Nothing matches" if self._items else printable(self._empty)
        self._show(map(self._row, self._shown), 0 if words else first, empty)

    def _row(self, item: Item[Answer]) -> Content:
        sign = "" if self._current is None else "● " if item.value == self._current else "  "
        label, detail = Content(sign + printable(item.label)), printable(item.detail)
        gap = max(2, _ROW_WIDTH - label.cell_length - len(detail))
        return Content.assemble(label, " " * gap, (detail, "italic"))
