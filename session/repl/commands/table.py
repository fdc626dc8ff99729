"""Finding a command by its name, to run it, complete it or explain it."""

from collections.abc import Callable, Iterable

from mutui.lang.reading.registry import Notation
from mutui.lang.reading.text import quote, suggestion
from mutui.session.editing.completion import Completion
from mutui.session.errors import UserError
from mutui.session.repl import syntax
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.commands.command import Command, CommandGroup
from mutui.session.repl.commands.offers import matching
from mutui.session.repl.replies import Reply, reply

_ALIASES = {"": "help", "?": "help", "h": "help", "q": "quit", "exit": "quit"}


class CommandTable:
    """The groups' commands, and then `:help` and `:quit`. A test holds the manual to it."""

    def __init__(
        self,
        groups: Iterable[CommandGroup],
        notation: Callable[[], Notation],
        leave: Callable[[], None],
    ) -> None:
        self._notation = notation
        self._leave = leave
        commands = [
            *(command for group in groups for command in group.commands()),
            Command(":help [COMMAND]", "list the commands", self._help, self._names),
            Command(":quit", "leave mutui", self._quit),
        ]
        self.by_name = {command.name: command for command in commands}

    def run(self, entry: str, answers: tuple[str, ...]) -> list[Reply]:
        name, start = syntax.split_command(entry) or ("", len(entry))
        command = self._find(name)
        result = command.run(Arguments(entry[start:], command.usage, answers))
        return [reply("echo", result)] if isinstance(result, str) else result

    def complete(self, line: str) -> list[Completion]:
        """What could follow the start of a command: the rest of its name, or an argument."""
        name, start = syntax.split_command(line) or ("", 0)
        if line.lstrip().lower() == f":{name}":
            return self._names(name)
        command = self.by_name.get(name)
        return command.offer(line[start:]) if command and command.offer else []

    def _find(self, name: str) -> Command:
        if command := self.by_name.get(_ALIASES.get(name, name)):
            return command
        hint = suggestion(f":{name}", (f":{known}" for known in self.by_name))
        raise UserError(f"there is no command {quote(f':{name}')}{hint or '; :help lists them'}")

    def _names(self, typed: str) -> list[Completion]:
        return matching(typed, {name: command.summary for name, command in self.by_name.items()})

    def _help(self, arguments: Arguments) -> list[Reply]:
        if arguments:
            command = self._find(arguments.name("the command").lstrip(":").lower())
            return [reply("info", f"{command.usage}  {command.summary}")]
        commands, notation = self.by_name.values(), self._notation()
        width = max(len(command.usage) for command in commands)
        rows = [f"{command.usage:<{width}}  {command.summary}" for command in commands]
        rows.append(f"Any other line is {notation.title}, such as {notation.reader.sample_entry}")
        return [reply("info", "\n".join(rows))]

    def _quit(self, arguments: Arguments) -> list[Reply]:
        arguments.end()
        self._leave()
        return []
