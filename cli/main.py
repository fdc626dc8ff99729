"""The `mutui` command. Each subcommand is a module that is imported only when it is used."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from mutui.cli.ascii_terminal import fit_to_terminal
from mutui.cli.quick_start import importing
from mutui.session.errors import UserError
from mutui.session.faults import log_uncaught_faults

# A command's module has `add_arguments(parser)`, `run(arguments) -> status` and `EXAMPLES`.
COMMANDS = {
    "edit": "open a song in the IDE (the default)",
    "play": "play a song",
    "check": "report a song's errors and warnings",
    "export": "write a song as MIDI, WAV, sheet music or another notation",
    "transpose": "move a song or a tune book to another key",
    "show": "print a song's piano roll or events",
    "repl": "enter music line by line",
    "lsp": "serve another editor, as a language server",
    "ports": "list the MIDI ports",
    "doctor": "check MIDI, audio, terminal and configuration",
}
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    log_uncaught_faults()
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A title must not end the program in a locale that cannot show it.
            stream.reconfigure(errors="backslashreplace")
            fit_to_terminal(stream)
    if isinstance(sys.stdin, io.TextIOWrapper):
        # Nor must a stray byte in the answer to a question.
        sys.stdin.reconfigure(errors="replace")
    named = bool(words) and words[0] in COMMANDS
    name = words.pop(0) if named else "edit"
    with importing():
        command = import_module(f"mutui.cli.{name}")
    parser = argparse.ArgumentParser(
        prog=f"mutui {name}" if named else "mutui",
        description=COMMANDS[name] if named else _overview(),
        epilog="examples:\n" + "\n".join(f"  {line}" for line in command.EXAMPLES),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    if not named:
        parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    command.add_arguments(parser)
    parser.set_defaults(usage_error=parser.error)
    try:
        status: int = command.run(parser.parse_intermixed_args(words))
        sys.stdout.flush()
    except UserError as error:
        from mutui.cli.terminal import complain

        complain(str(error))
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return status


def _overview() -> str:
    rows = "\n".join(f"  mutui {name:<11}{summary}" for name, summary in COMMANDS.items())
    return f"A terminal IDE for writing music as text.\n\ncommands (each has --help):\n{rows}"


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print("mutui", version("mutui"))
        parser.exit()
