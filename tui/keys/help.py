"""F1: the tutorial, the keys, and the reference page of the open notation."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from rich.markdown import Markdown
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Static

from mutui import reference
from mutui.lang.reading.registry import Notation
from mutui.tui.keys.commands import GROUPS, LETTERS
from mutui.tui.keys.key_names import key_names
from mutui.tui.keys.keymap import Keymap
from mutui.tui.layout.pane_edges import ViewTabs
from mutui.tui.terminal.textual_private.keys import key_of
from mutui.tui.terminal.theming import current_theme

TUTORIAL, KEYS = "Tutorial", "Keys"
_PICTURE = re.compile(r"^!\[.*\n", re.MULTILINE)
_KEY_COLUMN = 22
_EDITOR_KEYS = (
    ("ctrl+z", "Undo"),
    ("ctrl+y", "Redo"),
    ("ctrl+c", "Copy; with nothing selected, stop playing"),
    ("ctrl+x", "Cut"),
    ("ctrl+v", "Paste"),
    ("ctrl+space", "Complete; Tab takes the choice"),
)


@dataclass
class Bookmarks:
    """Where the help was closed, so that one can try a step and come back for the next."""

    page: str
    rows: dict[str, float] = field(default_factory=dict)


class Help(ModalScreen[None]):
    DEFAULT_CSS = """
    Help {
        align: center middle;
        background: $background 60%;
        &:ansi { background: transparent; }
        & > VerticalScroll {
            width: 100;
            max-width: 100%;
            padding: 0 1;
            background: $background;
            border: round $primary;
            border-subtitle-color: $text-muted;
            scrollbar-size-vertical: 1;
        }
        & ViewTabs { dock: top; margin-bottom: 1; }
    }
    """
    BINDINGS: ClassVar = [
        Binding("escape,f1,q", "close", "Close"),
        Binding("tab,right", "turn(1)", "Next page", priority=True),
        Binding("shift+tab,left", "turn(-1)", "Previous page", priority=True),
    ]

    def __init__(
        self, keymap: Keymap, panes: Mapping[str, Widget], notation: Notation, bookmarks: Bookmarks
    ) -> None:
        super().__init__()
        self._notation = notation
        self._bookmarks = bookmarks
        self._tabs = ViewTabs([TUTORIAL, KEYS, notation.title])
        self._tabs.clicked.connect(self._show)
        self._box = VerticalScroll()
        self._page = Static()
        self._is_at_place = False

        def keys_of(name: str) -> str:
            return ",".join(keymap.commands[name].single_keys)

        self._sections: dict[str, Iterable[tuple[str, str]]] = {
            name: [(keys_of(command.id), command.title) for command in group]
            for name, group in GROUPS.items()
        }
        for prefix in key_names(keys_of("prefix"))[:1]:
            self._sections[f"After {prefix}"] = [
                (key_of(letter), keymap.commands[name].title) for letter, name, _ in LETTERS
            ]
        self._sections["In the editor"] = _EDITOR_KEYS
        for name, pane in panes.items():
            bindings = keymap.bindings_of(pane)
            self._sections[f"In {name}"] = [(found.key, found.description) for found in bindings]

    def compose(self) -> ComposeResult:
        with self._box:
            self._box.border_subtitle = "tab Tutorial, keys or notation · ↑↓ Scroll · esc Close"
            yield self._tabs
            yield self._page

    def on_mount(self) -> None:
        self._tabs.set_active(True)
        # The help may have been closed on another notation's page.
        page = self._bookmarks.page
        self._show(page if page in self._tabs.names else self._notation.title)

    def action_turn(self, step: int) -> None:
        names = self._tabs.names
        self._show(names[(names.index(self._tabs.current) + step) % len(names)])

    def action_close(self) -> None:
        self._mark_place()
        self.dismiss()

    def _mark_place(self) -> None:
        if self._is_at_place:
            self._bookmarks.rows[self._tabs.current] = self._box.scroll_target_y

    def _show(self, name: str) -> None:
        self._mark_place()
        self._tabs.current = self._bookmarks.page = name
        self._tabs.update()
        if name == KEYS:
            self._page.update(self._keys())
        elif name == TUTORIAL:
            self._page.update(self._markdown(_PICTURE.sub("", reference.tutorial())))
        else:
            self._page.update(self._markdown(reference.page(self._notation.name)))
        # The page can be scrolled only once it has been laid out.
        self._is_at_place = False
        self.call_after_refresh(self._go_to_place)

    def _go_to_place(self) -> None:
        row = self._bookmarks.rows.get(self._tabs.current, 0)
        self._box.scroll_to(y=row, animate=False, immediate=True)
        self._is_at_place = True

    def _keys(self) -> Text:
        theme, page = current_theme(self.app), Text()
        for heading, rows in self._sections.items():
            if not (with_keys := [(keys, does) for keys, does in rows if keys]):
                continue
            page.append(f"{heading}\n", f"bold {theme.style('app.primary')}")
            for keys, does in with_keys:
                names = "  ".join(key_names(keys))
                page.append(f"{names:<{_KEY_COLUMN}} ", theme.style("app.accent"))
                page.append(f"{does}\n")
            page.append("\n")
        return page

    def _markdown(self, page: str) -> Markdown:
        code_theme = "ansi_dark" if current_theme(self.app).dark else "ansi_light"
        return Markdown(page, code_theme, hyperlinks=False, inline_code_lexer="text")
