"""The keys that are in force, with those that the user has chosen."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from textual.binding import Binding
from textual.keys import Keys, key_to_character
from textual.widget import Widget

from mutui.lang.text import quote, suggestion
from mutui.session.config import Config
from mutui.tui.commands import GROUPS, Command

_MODIFIERS = {"ctrl", "shift", "alt", "meta", "super"}


class Keymap:
    """The keys of the commands, and of the bindings of `panes`. `problems` names each mistake."""

    def __init__(self, config: Config, panes: Iterable[Widget]) -> None:
        commands = [command for group in GROUPS.values() for command in group]
        in_panes = {binding.id for pane in panes for binding in _bindings(pane) if binding.id}
        known = [*(command.id for command in commands), *in_panes]
        mistakes = {name: _mistake(name, keys, known) for name, keys in config.keys.items()}
        self.problems = [
            f"{config.place(f'keys.{name}')}: {mistake}"
            for name, mistake in mistakes.items()
            if mistake
        ]
        chosen = {name: _lower(keys) for name, keys in config.keys.items() if not mistakes[name]}
        self.in_panes = {name: keys for name, keys in chosen.items() if name in in_panes}
        self.commands = _with_keys(commands, chosen)

    def bindings_of(self, pane: Widget) -> list[Binding]:
        return [
            replace(binding, key=self.in_panes.get(binding.id or "", binding.key))
            for binding in _bindings(pane)
        ]


def _bindings(pane: Widget) -> list[Binding]:
    return [binding for binding in pane.BINDINGS if isinstance(binding, Binding)]


def _lower(keys: str) -> str:
    return ",".join(key if len(key) == 1 else key.lower() for key in keys.split(","))


def _mistake(name: str, keys: str, known: Collection[str]) -> str:
    if name not in known:
        return f"no command is called {quote(name)}{suggestion(name, known)}"
    named = {key.value for key in Keys}
    for key in _lower(keys).split(","):
        *modifiers, last = key.split("+") if len(key) > 1 else [key]
        is_key = last in named or len(last) == 1 or (key_to_character(last) or "…").isascii()
        if not (is_key and _MODIFIERS.issuperset(modifiers)):
            return f"{quote(key)} is not a key; write keys such as f5, ctrl+r or alt+left"
    return ""


def _with_keys(commands: list[Command], chosen: Mapping[str, str]) -> dict[str, Command]:
    """A key that the user has chosen for one command is taken from the others."""
    taken = {key for command in commands for key in chosen.get(command.id, "").split(",")}

    def keys(command: Command) -> str:
        left = ",".join(key for key in command.keys.split(",") if key not in taken)
        return chosen.get(command.id, left)

    return {command.id: replace(command, keys=keys(command)) for command in commands}
