"""Commands for the lines that are typed: their notation, and taking them back."""

from collections.abc import Callable
from dataclasses import dataclass

from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.reading.text import counted, quote
from mutui.session.editing.completion import Completion
from mutui.session.errors import UserError
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.commands.command import Command
from mutui.session.repl.commands.offers import matching
from mutui.session.repl.lines.entered import EnteredLines
from mutui.session.repl.lines.line_queue import LineQueue
from mutui.session.repl.live.loops import LiveLoops
from mutui.session.repl.script_pace import ScriptPace


@dataclass
class EnteringCommands:
    _entered: EnteredLines
    _queue: LineQueue
    _loops: LiveLoops
    _pace: ScriptPace
    _forget_performance: Callable[[], None]

    def commands(self) -> list[Command]:
        return [
            Command(":lang [NAME]", "type in another notation", self.lang, _notations),
            Command(
                ":undo [LOOP]",
                "take back the last line, or a loop's change",
                self.undo,
                lambda typed: matching(typed, self._loops),
            ),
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
        name = arguments.named()
        arguments.end()
        if name:
            self._pace.catch_up()
            if part := self._loops.undo(name):
                return f"loop {name} is {quote(' '.join(part.line.typed.split()))} again"
            return f"loop {name} has no earlier version, and ends at the bar line"
        line = self._queue.undo()
        if line is None:
            raise UserError("there is nothing to undo")
        return f"undone: {quote(' '.join(line.typed.split()))}"

    def clear(self, arguments: Arguments) -> str:
        arguments.end()
        count = len(self._entered.lines)
        self._entered.clear()
        self._forget_performance()
        return f"forgot {counted(count, 'line')}"


def _notations(typed: str) -> list[Completion]:
    return matching(typed, {name: notation.title for name, notation in NOTATIONS.items()})
