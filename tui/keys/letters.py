"""The pop-up that the prefix key opens: a letter for each command, for keys that never arrive."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from rich.style import Style
from textual import events
from textual.screen import Screen

from mutui.lang.reading.text import quote
from mutui.session.host import Host
from mutui.tui.keys.commands import LETTERS, Letter
from mutui.tui.terminal.textual_private.compositor import TOP_LAYER
from mutui.tui.widgets.line_widget import LineWidget, Part, fitted, text

_COLUMN = 19
# Some terminals report these keys by themselves, as on the way to a capital letter.
_MODIFIERS = ("_shift", "_control", "_alt", "_super", "_hyper", "_meta", "_lock")


@dataclass
class Prefix:
    """The pop-up never has the focus, so a command finds the panes just as its own key would."""

    _keys: list[str]
    _screen: Callable[[], Screen[object]]
    _may_run: Callable[[str], bool]
    _run_command: Callable[[str], None]
    _host: Host
    _pop_up: "Letters | None" = None

    def open(self) -> None:
        self._close()
        screen = self._screen()
        letters = [letter for letter in LETTERS if self._may_run(letter.command)]
        self._pop_up = Letters(letters, screen.size.width)
        # The command must outlive the pop-up, which closes first.
        self._pop_up.clicked.connect(partial(screen.app.call_later, self._run))
        screen.mount(self._pop_up)

    def takes(self, event: events.Event) -> bool:
        """Whether the event answers the pop-up. A paste, a click or another key just closes it."""
        if not self._pop_up:
            return False
        if isinstance(event, events.Paste) or (
            isinstance(event, events.MouseDown)
            and not self._pop_up.region.contains(*event.screen_offset)
        ):
            self._close()
        if not isinstance(event, events.Key) or event.key.endswith(_MODIFIERS):
            return False
        self._close()
        if not (event.is_printable and event.character):
            return event.key in ("escape", *self._keys)
        if letter := next((one for one in LETTERS if one.character == event.character), None):
            self._run(letter.command)
        else:
            self._host.tell(f"No command has the letter {quote(event.character)}")
        return True

    def _run(self, command: str) -> None:
        self._close()
        if self._may_run(command):
            self._run_command(command)

    def _close(self) -> None:
        if self._pop_up:
            self._pop_up.remove()
            self._pop_up = None


class Letters(LineWidget):
    DEFAULT_CSS = f"""
    Letters {{
        layer: {TOP_LAYER};
        dock: bottom;
        background: $surface;
        color: $foreground;
        border: round $primary;
        border-title-style: bold;
        border-subtitle-color: $text-muted;
    }}
    """

    def __init__(self, letters: list[Letter], width: int) -> None:
        super().__init__()
        self._letters = letters
        self._rows = math.ceil(len(self._letters) / max(1, (width - 2) // _COLUMN))
        self.styles.height = self._rows + 2
        self.border_title = "Press a letter"
        self.border_subtitle = "esc Cancel"

    def parts(self, y: int) -> list[Part]:
        lit = self.themed("app.accent") + Style(bold=True)
        parts = []
        for character, command, label in self._letters[y :: self._rows]:
            key = " space " if character == " " else f" {character} "
            padded = fitted(label, _COLUMN - len(key))
            parts += [text(key, lit, command), text(padded, None, command)]
        return parts
