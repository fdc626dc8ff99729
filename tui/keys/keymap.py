"""The keys that are in force, with those that the user has chosen."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from textual.binding import Binding
from textual.keys import Keys, key_to_character
from textual.widget import Widget

from mutui.lang.reading.text import quote, suggestion
from mutui.session.settings.config import Config
from mutui.tui.keys.commands import GROUPS, LETTERS, Command
from mutui.tui.keys.key_names import PUNCTUATION, key_names
from mutui.tui.terminal.keys import TerminalKeys, is_typed, spelled_as_textual_does
from mutui.tui.terminal.textual_private.keys import key_of

_PREFIX = "ctrl+backslash"
_MODIFIERS = {"ctrl", "shift", "alt", "meta", "super"}


class Keymap:
    """The keys of the commands, and of the bindings of `panes`. `problems` names each mistake.

    A command's keys include the prefix and its letter, with a space between. Keys that this
    terminal does not pass on come last, so the first is the one to show to the user.
    """

    def __init__(
        self,
        config: Config,
        panes: Iterable[Widget | type[Widget]],
        environment: Mapping[str, str] = os.environ,
    ) -> None:
        self._config = config
        self._terminal = TerminalKeys(environment)
        commands = [command for group in GROUPS.values() for command in group]
        in_panes = {binding.id for pane in panes for binding in _bindings(pane) if binding.id}
        known = [*(command.id for command in commands), *in_panes]
        mistakes = {name: _mistake(name, keys, known) for name, keys in config.keys.items()}
        self._chosen = {
            name: self._arrivals(keys) for name, keys in config.keys.items() if not mistakes[name]
        }
        self.in_panes = {
            name: ",".join(keys) for name, keys in self._chosen.items() if name in in_panes
        }
        self.commands = self._with_keys(commands)
        self.problems = [
            self._placed(name, problem)
            for name, mistake in mistakes.items()
            if (problem := mistake or self._clash(name) or self._hindrance(name))
        ]

    def bindings_of(self, pane: Widget) -> list[Binding]:
        return [
            replace(binding, key=self.in_panes.get(binding.id or "", binding.key))
            for binding in _bindings(pane)
        ]

    def problems_without_kitty_protocol(self) -> Iterator[str]:
        for name, keys in self._chosen.items():
            if all(map(self._terminal.needs_kitty_protocol, keys)):
                problem = f"this terminal cannot send {key_names(keys[0])[0]}; choose another key"
                yield self._placed(name, problem)

    def _placed(self, name: str, problem: str) -> str:
        return f"{self._config.place(f'keys.{name}')}: {problem}"

    def _arrivals(self, keys: str) -> list[str]:
        spelled = map(spelled_as_textual_does, keys.split(","))
        return [arrival for key in spelled for arrival in self._terminal.arrivals(key)]

    def _with_keys(self, commands: list[Command]) -> dict[str, Command]:
        """A key that the user has chosen for one command is taken from the others."""
        taken = {"", *(key for command in commands for key in self._chosen.get(command.id, ()))}
        if _PREFIX in taken:
            taken.add("ctrl+4")  # Most terminals send the same for both.
        keys = {
            command.id: self._chosen.get(command.id)
            or [key for key in command.keys.split(",") if key not in taken]
            for command in commands
        }
        prefix = min(keys["prefix"], key=self._terminal.keeper, default="")
        for letter, name, _ in LETTERS if prefix else ():
            keys[name] = [*keys[name], f"{prefix} {key_of(letter)}"]
        return {
            command.id: replace(
                command, keys=",".join(sorted(keys[command.id], key=self._terminal.keeper))
            )
            for command in commands
        }

    def _clash(self, name: str) -> str:
        """Commands come before the panes' bindings, and otherwise the first to have a key wins."""
        pane = name.rpartition(".")[0]
        rivals = {command.id: command.keys.split(",") for command in self.commands.values()}
        if pane:
            rivals |= {one: keys for one, keys in self._chosen.items() if one.startswith(pane)}
        for key in self._chosen[name]:
            winner = next(rival for rival, keys in rivals.items() if key in keys)
            if winner != name:
                return f"{''.join(key_names(key)) or key} is already the key of {quote(winner)}"
        if _PREFIX in self._chosen[name] and not self.commands["prefix"].keys:
            return "this takes the prefix key; give 'prefix' another"
        return ""

    def _hindrance(self, name: str) -> str:
        """Nothing is said if one key works: the others may be meant for another terminal."""

        def hindrance(key: str) -> str:
            shown = "".join(key_names(key))
            if keeper := self._terminal.keeper(key):
                return f"by default, {keeper} does not pass {shown} on; add another key"
            if name in self.commands and is_typed(key):
                return f"{quote(shown)} is text in the editor and the REPL; add a key such as f5"
            return ""

        hindrances = list(map(hindrance, self._chosen[name]))
        return hindrances[0] if all(hindrances) else ""


def key_problems(config: Config) -> list[str]:
    """What the IDE would say of the user's keys, without starting it."""
    from mutui.tui.form.widget import Form
    from mutui.tui.mixer.controls import ControlsPanel
    from mutui.tui.mixer.widget import Mixer
    from mutui.tui.roll.editable import EditableRoll
    from mutui.tui.roll.event_list import EventList
    from mutui.tui.roll.lane import Lane

    return Keymap(config, (EditableRoll, EventList, Mixer, ControlsPanel, Form, Lane)).problems


def _bindings(pane: Widget | type[Widget]) -> list[Binding]:
    return [binding for binding in pane.BINDINGS if isinstance(binding, Binding)]


def _mistake(name: str, keys: str, known: Collection[str]) -> str:
    if name not in known:
        return f"no command is called {quote(name)}{suggestion(name, known)}"
    named = {*(key.value for key in Keys), *PUNCTUATION}
    for key in keys.split(","):
        *modifiers, last = spelled_as_textual_does(key).split("+")
        is_key = last in named or len(last) == 1 or (key_to_character(last) or "…").isascii()
        if not ((is_key or len(key) == 1) and _MODIFIERS.issuperset(modifiers)):
            return f"{quote(key)} is not a key; write keys such as f5, ctrl+r or alt+left"
    return ""
