"""F1: the keys, and the reference page of the open notation."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from rich.console import RenderableType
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
from mutui.tui.terminal.textual_private import key_of
from mutui.tui.terminal.theming import current_theme

_KEYS = "Keys"
_KEY_COLUMN = 22
_EDITOR_KEYS = (
    ("ctrl+z", "Undo"),
    ("ctrl+y", "Redo"),
    ("ctrl+c", "Copy; with nothing selected, stop playing"),
    ("ctrl+x", "Cut"),
    ("ctrl+v", "Paste"),
    ("ctrl+space", "Complete; Tab takes the choice"),
)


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
        Binding("escape,f1,q", "dismiss", "Close"),
        Binding("tab,left,right", "turn", "The other page", priority=True),
    ]

    def __init__(self, keymap: Keymap, panes: Mapping[str, Widget], notation: Notation) -> None:
        super().__init__()
        self._notation = notation
        self._tabs = ViewTabs([_KEYS, notation.title])
        self._page = Static()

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
        with VerticalScroll() as box:
            box.border_subtitle = "tab Keys or notation · ↑↓ Scroll · esc Close"
            yield self._tabs
            yield self._page

    def on_mount(self) -> None:
        self._tabs.set_active(True)
        self._show(_KEYS)

    def on_view_tabs_chosen(self, event: ViewTabs.Chosen) -> None:
        self._show(event.name)

    def action_turn(self) -> None:
        self._show(self._notation.title if self._tabs.current == _KEYS else _KEYS)

    def _show(self, name: str) -> None:
        self._tabs.current = name
        self._tabs.update()
        self._page.update(self._keys() if name == _KEYS else self._reference())
        self.query_one(VerticalScroll).scroll_home(animate=False)

    def _keys(self) -> Text:
        theme, page = current_theme(self.app), Text()
        for heading, rows in self._sections.items():
            page.append(f"{heading}\n", f"bold {theme.style('app.primary')}")
            for keys, does in rows:
                if keys:
                    names = "  ".join(key_names(keys))
                    page.append(f"{names:<{_KEY_COLUMN}} ", theme.style("app.accent"))
                    page.append(f"{does}\n")
            page.append("\n")
        return page

    def _reference(self) -> RenderableType:
        code_theme = "ansi_dark" if current_theme(self.app).dark else "ansi_light"
        page = reference.page(self._notation.name)
        return Markdown(page, code_theme, hyperlinks=False, inline_code_lexer="text")
