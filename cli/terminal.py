"""Messages for the terminal. Users' text passes through here as text, never as escapes."""

import os
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, TextIO

from mutui.lang import Compilation, Diagnostic
from mutui.lang.reading.text import printable
from mutui.lang.score.source import Source

if TYPE_CHECKING:
    from mutui.midi.ports.names import Ambiguity, Port

_COLOURS = {"error": "31", "warning": "33"}


def complain(message: str, severity: str = "error") -> None:
    lines = "\n".join(printable(line) for line in message.split("\n"))
    print(f"mutui: {severity}: {lines}", file=sys.stderr)


def print_diagnostics(
    piece: Compilation, stream: TextIO, only: Iterable[Diagnostic] | None = None
) -> None:
    """One line each; on a terminal, also the source line with the span marked."""
    for diagnostic in piece.diagnostics if only is None else only:
        print(diagnostic, file=stream)
        source = piece.sources[diagnostic.span.source]
        if stream.isatty() and source.text.strip():
            print(_excerpt(diagnostic, source), file=stream)


def ask(prompt: str) -> str | None:
    """Put a piece's question to the user, if there is one at a terminal."""
    if not (sys.stdin and sys.stdin.isatty()):
        return None
    print(printable(prompt).rstrip() or "value:", end=" ", file=sys.stderr, flush=True)
    return sys.stdin.readline().rstrip("\n") or None


def ask_for_port(ambiguity: "Ambiguity") -> "Port | None":
    """Let the user choose, if there is one at a terminal. An empty answer declines."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return None
    print(*map(printable, ambiguity.menu), sep="\n", file=sys.stderr)
    while answer := ask(ambiguity.prompt):
        if port := ambiguity.chosen(answer):
            return port
    return None


def _excerpt(diagnostic: Diagnostic, source: Source) -> str:
    from shutil import get_terminal_size

    from rich.cells import cell_len

    gutter = f"{diagnostic.line:>5} | "
    room = max(20, get_terminal_size().columns - len(gutter) - 1)
    line = source.line(diagnostic.line)
    start = diagnostic.column - 1
    left = 0 if start < room * 3 // 4 else start - room // 2
    shown, start = printable(line[left : left + room]), start - left
    marked = shown[start : start + diagnostic.span.end - diagnostic.span.start]
    marks = "^" * max(1, cell_len(marked))
    if not os.environ.get("NO_COLOR"):
        marks = f"\x1b[1;{_COLOURS[diagnostic.severity]}m{marks}\x1b[0m"
    return f"{gutter}{shown}\n{'| ':>{len(gutter)}}{' ' * cell_len(shown[:start])}{marks}"
