"""Commands for the lines that are typed: their notation, and taking them back."""

from dataclasses import dataclass

from mutui.lang.registry import NOTATIONS
from mutui.lang.text import counted, quote
from mutui.session.editing.completion import Completion
from mutui.session.errors import UserError
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.commands.command import Command
from mutui.session.repl.commands.offers import matching
from mutui.session.repl.lines.entered import EnteredLines
from mutui.session.repl.lines.line_queue import LineQueue


@dataclass
class EnteringCommands:
    _entered: EnteredLines
    _queue: LineQueue

    def commands(self) -> list[Command]:
        return [
            Command(":lang [NAME]", "type in another notation", self.lang, _notations),
            Command(":undo", "take back the last line of music", self.undo),
            Command(":clear", "forget all the lines and their names", self.clear),
        ]

    def lang(self, arguments: Arguments) -> str:
        if arguments:
            name = arguments.choice(*NOTATIONS)
            arguments.end()
            self._entered.notation = NOTATIONS[name]
        notation = self._entered.notation
        return f"{notation.title}; try {notation.reader.sample_entry}"

    def undo(self, arguments: Arguments) -> str:
        arguments.end()
        line = self._queue.undo()
        if line is None:
            raise UserError("there is nothing to undo")
        return f"undone: {quote(' '.join(line.typed.split()))}"

    def clear(self, arguments: Arguments) -> str:
        arguments.end()
        count = len(self._entered.lines)
        self._entered.clear()
        return f"forgot {counted(count, 'line')}"


def _notations(typed: str) -> list[Completion]:
    return matching(typed, {name: notation.title for name, notation in NOTATIONS.items()})
