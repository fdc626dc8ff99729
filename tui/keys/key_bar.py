"""The bottom line: the most needed keys, which can also be clicked."""

from collections.abc import Iterable

from rich.style import Style

from mutui.tui.keys.commands import Command
from mutui.tui.keys.key_names import key_names
from mutui.tui.widgets.line_widget import LineWidget, Part, text

# What goes first when there is no room for everything.
_EXPENDABLE = ("loop", "play_from_cursor", "stop", "repl", "palette", "save", "help", "quit")


class KeyBar(LineWidget):
    DEFAULT_CSS = "KeyBar { height: 1; background: $surface; color: $foreground; }"

    def __init__(self, commands: Iterable[Command]) -> None:
        super().__init__()
        self._commands = [command for command in commands if command.label and command.keys]

    def parts(self, y: int) -> list[Part]:
        lit = self.themed("app.accent") + Style(bold=True)
        shown = {
            command.id: [
                text(f" {_short(command.keys)} ", lit, command.id),
                text(f"{command.label} ", None, command.id),
            ]
            for command in self._commands
        }
        for name in _EXPENDABLE:
            if sum(part.width for pair in shown.values() for part in pair) > self.size.width:
                shown.pop(name, None)
        return [part for pair in shown.values() for part in pair]


def _short(keys: str) -> str:
    return next(iter(key_names(keys)), keys).replace("Ctrl+", "^").replace("Shift+", "⇧")
