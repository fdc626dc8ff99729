"""The two lists of all commands: the palette and the help."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from textual.widget import Widget

from mutui.session.editing.open_document import OpenDocument
from mutui.tui.dialogs.conversation import Conversation
from mutui.tui.dialogs.pick import Item, Pick
from mutui.tui.keys.key_names import key_names
from mutui.tui.keys.keymap import Keymap
from mutui.tui.layout.panes import Panes

if TYPE_CHECKING:
    from mutui.tui.keys.help import Bookmarks


@dataclass
class Menus:
    _keymap: Keymap
    _run_command: Callable[[str], None]
    _panes: Panes
    _document: OpenDocument
    _user: Conversation
    _bookmarks: "Bookmarks | None" = None

    async def palette(self) -> None:
        def in_view(name: str, view: Widget, action: str) -> None:
            self._panes.show_view(name)
            self._user.start(view.run_action(action))

        rows = [
            (partial(self._run_command, command.id), command.title, command.keys)
            for command in self._keymap.commands.values()
            if command.id != "palette"
        ]
        rows += [
            (partial(in_view, name, view, found.action), f"{name}: {found.description}", found.key)
            for name, view in self._panes.views.items()
            for found in self._keymap.bindings_of(view)
        ]
        items = [Item(run, title, "  ".join(key_names(keys))) for run, title, keys in rows]
        if run := await self._user.ask(Pick("Commands", items)):
            run()

    def help(self) -> None:
        # Rich's Markdown is slow to import.
        from mutui.tui.keys.help import KEYS, TUTORIAL, Bookmarks, Help

        if self._bookmarks is None:
            # A newcomer has the example before them, or a new song: neither has a file yet.
            self._bookmarks = Bookmarks(KEYS if self._document.current().path else TUTORIAL)
        panes = {**self._panes.views, "the REPL": self._panes.repl.input}
        self._user.show(Help(self._keymap, panes, self._document.notation, self._bookmarks))
