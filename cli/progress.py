"""One line of progress on standard error, drawn only on a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from shutil import get_terminal_size
from typing import Self

from mutui.cli.foreground import in_background
from mutui.lang.reading.text import printable

_BAR_WIDTH = 24
_BOLD, _FAINT, _PLAIN = "\x1b[1m", "\x1b[0;2m", "\x1b[0m"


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

    def show_words(self, before: str, sung: str, to_come: str) -> None:
        """Lyrics in place of the bar. A line that is too long scrolls as it is sung."""
        if not self._is_live:
            return
        from rich.cells import cell_len, set_cell_size

        width = get_terminal_size().columns - 1
        before = set_cell_size(f"{before}  ", min(width, cell_len(before) + 2))
        room = width - cell_len(before)
        room_for_sung = room - min(cell_len(to_come), room // 3)
        sung = sung[max(0, len(sung) - room) :]
        while cell_len(sung) > room_for_sung:
            sung = sung[1:]
        to_come = set_cell_size(to_come, room - cell_len(sung)).rstrip()
        self._draw(f"{before}{_BOLD}{sung}{_FAINT}{to_come}{_PLAIN}")

    @contextmanager
    def left_behind(self) -> Iterator[None]:
        """Use this while something else writes below the line, so that it is drawn anew after."""
        yield
        self._shown = ""

    def clear(self) -> None:
        """Make room for other output."""
        self._draw("")

    def _draw(self, line: str) -> None:
        if line != self._shown and not in_background(sys.stderr):
            self._shown = line
            # The terminal may have been closed.
            with suppress(OSError):
                print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
