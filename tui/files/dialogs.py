"""The file browser, for opening, saving and exporting."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar

from textual import widgets
from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widgets import OptionList, Static

from mutui.lang.reading.text import printable, quote
from mutui.session.errors import cause
from mutui.tui.dialogs.choose import Choose
from mutui.tui.dialogs.dialog import Complaint, plain
from mutui.tui.dialogs.listing import ListingDialog

_UP = "../"
_MOST_ENTRIES = 2_000
_FOLDER_WIDTH = 56


class _Browser(ListingDialog[Path]):
    """The list shows the folder that the typed path is in, narrowed to the typed name."""

    DEFAULT_CSS = "_Browser #folder { height: 1; color: $text-muted; }"
    BINDINGS: ClassVar = [Binding("tab", "complete", show=False)]
    verb: ClassVar[str]

    def __init__(self, title: str, folder: Path, name: str, extensions: Iterable[str]) -> None:
        keys = f"↑↓ Move · tab Complete · enter {self.verb} · esc Cancel"
        super().__init__(title, keys, widgets.Input(placeholder="Type a name or a path"))
        self._folder = _absolute(folder)
        self._proposed = name
        self._extensions = tuple(extensions)
        # The listed folder, and the names in it. Those of folders end in a slash.
        self._listed = self._folder
        self._names: list[str] = []

    def compose_body(self) -> ComposeResult:
        self._field.value = self._proposed
        yield Static(id="folder")
        yield self._field
        yield self._list
        yield Complaint()

    def on_mount(self) -> None:
        self._relist()

    def on_input_changed(self, event: widgets.Input.Changed) -> None:
        event.stop()
        self._relist()

    def on_input_submitted(self, event: widgets.Input.Submitted) -> None:
        event.stop()
        if self._list.highlighted is not None:
            self._take(self._listed / self._names[self._list.highlighted])
        elif event.value.strip():
            self._take(self._path(event.value.strip()))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        self._take(self._listed / self._names[event.option_index])

    def action_complete(self) -> None:
        if self._names:
            name = self._names[self._list.highlighted or 0]
            self._field.value = os.path.join(os.path.dirname(self._field.value), name)  # noqa: PTH118, PTH120
            self._field.action_end()

    def _choose(self, path: Path) -> None:
        raise NotImplementedError

    def _first_highlight(self, begun: str) -> int | None:
        """The row that Enter takes before any arrow is pressed; None for the typed name."""
        return None

    def _take(self, path: Path) -> None:
        try:
            if not path.is_dir():
                self._choose(path)
                return
        except OSError as error:
            self._complain(f"{quote(path.name)}: {cause(error)}")
            return
        self._folder = _absolute(path)
        self._field.value = self._proposed
        self._field.select_all()
        self._relist()

    def _path(self, typed: str) -> Path:
        # Unlike Path's, this `expanduser` leaves a half-typed user name as it is.
        return _absolute(self._folder / os.path.expanduser(typed))  # noqa: PTH111

    def _relist(self) -> None:
        typed = self._field.value
        folder, begun = os.path.split("" if typed == self._proposed else typed)
        self._listed = self._path(folder)
        try:
            self._names, empty = self._entries(begun), "No name here is like that"
        except OSError as error:
            self._names, empty = [], f"This folder cannot be listed: {cause(error)}"
        rows = (
            Content.styled(printable(name), "bold" if name.endswith("/") else "")
            for name in self._names
        )
        self._show(rows, self._first_highlight(begun), empty)
        self.query_one("#folder", Static).update(plain(_shortened(self._listed)))
        self._complain(None)

    def _entries(self, begun: str) -> list[str]:
        """Folders and songs. Other files, and hidden ones, are listed once their name is begun."""
        begun = begun.casefold()
        names = []
        with os.scandir(self._listed) as entries:
            for entry in entries:
                name = entry.name.casefold()
                is_folder = os.path.isdir(entry)  # noqa: PTH112
                is_usual = is_folder or not self._extensions or name.endswith(self._extensions)
                is_begun = bool(begun) and name.startswith(begun)
                if is_begun or (is_usual and begun in name and not name.startswith(".")):
                    names.append((not is_begun, not is_folder, name, entry.name + "/" * is_folder))
        up = [_UP] if begun in ("", "..") and self._listed != self._listed.parent else []
        return up + [shown for *_, shown in sorted(names)[:_MOST_ENTRIES]]

    def _complain(self, message: str | None) -> None:
        self.query_one(Complaint).say(message)


class OpenFile(_Browser):
    """Returns a file that exists."""

    verb = "Open"

    def __init__(self, folder: Path, extensions: Iterable[str] = ()) -> None:
        super().__init__("Open", folder, "", extensions)

    def _first_highlight(self, begun: str) -> int | None:
        if not begun:
            return None if self._field.value else int(self._names[:1] == [_UP])
        exact = (n for n, name in enumerate(self._names) if name.rstrip("/") == begun)
        return next(exact, None if begun in ("~", ".") else 0)

    def _choose(self, path: Path) -> None:
        if path.exists():
            self.answer(path)
        else:
            self._complain(f"There is no {quote(path.name)} in {_shortened(path.parent)}")


class SaveFile(_Browser):
    """Returns a path that is free, or that the user has agreed to replace."""

    DEFAULT_CSS = "SaveFile #hint { height: auto; color: $text-muted; }"
    verb = "Save"

    def __init__(
        self,
        folder: Path,
        name: str,
        extensions: Iterable[str] = (),
        title: str = "Save as",
        hint: str = "",
    ) -> None:
        """A new name that is typed with no extension gets the first of `extensions`."""
        super().__init__(title, folder, name, extensions)
        self._hint = hint

    def compose_body(self) -> ComposeResult:
        yield from super().compose_body()
        if self._hint:
            yield Static(plain(self._hint), id="hint")

    def _choose(self, path: Path) -> None:
        if self._extensions and not path.suffix and not path.exists():
            path = path.with_suffix(self._extensions[0])

        def confirmed(answer: str | None) -> None:
            if answer == "replace":
                self.answer(path)

        if not path.parent.is_dir():
            self._complain(f"There is no folder {_shortened(path.parent)}")
        elif path.exists():
            question = f"{path.name} exists already. Replace it?"
            answers = {"back": "Go back", "replace": "Replace"}
            self.app.push_screen(Choose("Replace the file?", question, answers), confirmed)
        else:
            self.answer(path)


def _absolute(path: Path) -> Path:
    """Without `..`, and with links as the user knows them."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _shortened(folder: Path) -> str:
    home = Path.home()
    text = str("~" / folder.relative_to(home) if folder.is_relative_to(home) else folder)
    return text if len(text) <= _FOLDER_WIDTH else "…" + text[1 - _FOLDER_WIDTH :]
