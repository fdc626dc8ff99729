"""One line of progress on standard error, drawn only on a terminal."""

import sys
from contextlib import suppress
from shutil import get_terminal_size
from typing import Self

from mutui.lang.text import printable

_BAR_WIDTH = 24


class ProgressLine:
    def __init__(self) -> None:
        self._is_live = sys.stderr.isatty()
        self._shown = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def show(self, before: str, fraction: float, after: str) -> None:
        if not self._is_live:
            return
        from rich.cells import set_cell_size

        filled = round(_BAR_WIDTH * max(0, min(1, fraction)))
        done, left = "━─" if sys.stderr.encoding.lower().startswith("utf") else "#."
        line = printable(f"{before}  {done * filled}{left * (_BAR_WIDTH - filled)}  {after}")
        self._draw(set_cell_size(line, get_terminal_size().columns - 1).rstrip())

    def clear(self) -> None:
        """Make room for other output."""
        self._draw("")

    def _draw(self, line: str) -> None:
        if line != self._shown:
            self._shown = line
            # The terminal may have been closed.
            with suppress(OSError):
                print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
