"""What a command is."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.commands.offers import Offer
from mutui.session.repl.replies import Reply


class Command(NamedTuple):
    usage: str
    summary: str
    # A string that it returns is shown as an echo. It raises `UserError` to refuse.
    run: Callable[[Arguments], str | list[Reply]]
    offer: Offer | None = None

    @property
    def name(self) -> str:
        return self.usage.split()[0][1:]


class CommandGroup(Protocol):
    def commands(self) -> list[Command]:
        """In the order that `:help` lists them."""


def listed(things: Iterable[object]) -> str:
    return ", ".join(map(str, things)) or "none"
