"""The text of each loop that has a cycle, with the items that sound lit up."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from rich.style import Style

from mutui.lang.reading import lexing
from mutui.lang.reading.text import printable
from mutui.session.repl.lines.entered import Line
from mutui.tui.widgets.line_widget import LineWidget, Part, fitted, text

_WIDEST_NAME = 12
_THEME_KEYS = {token: f"syntax.{name}" for name, token in lexing.TOKENS.items()}


class LoopText(NamedTuple):
    name: str
    line: Line
    sounding: frozenset[tuple[int, int]]


class LoopTexts(LineWidget):
    DEFAULT_CSS = "LoopTexts { height: 0; padding-left: 1; background: $background; }"

    def __init__(self) -> None:
        super().__init__()
        self._loops: Sequence[LoopText] = ()

    def show(self, loops: Sequence[LoopText]) -> None:
        if len(loops) != len(self._loops):
            self.styles.height = len(loops)
        if loops != self._loops:
            self._loops = loops
            self.update()

    def parts(self, y: int) -> list[Part]:
        if y >= len(self._loops):
            return []
        name, line, sounding = self._loops[y]
        width = min(_WIDEST_NAME, max(len(loop.name) for loop in self._loops))

        def style(start: int, key: str) -> Style:
            is_lit = any(first <= start < end for first, end in sounding)
            return self.themed("editor.sounding" if is_lit else key)

        runs = _runs(line, self.size.width)
        label = text(fitted(printable(name), width) + " ", self.themed("app.muted"))
        return [label, *(text(words, style(start, key)) for start, words, key in runs)]


@lru_cache(maxsize=64)
def _runs(line: Line, most: int) -> list[tuple[int, str, str]]:
    """Each token's offset, text and theme key. A loop of several lines is shown on one."""
    tokens = line.notation.reader.lexer().get_tokens_unprocessed(line.typed[:most])
    return [
        (start, printable(words.replace("\n", " ")), _THEME_KEYS[token])
        for start, token, words in tokens
    ]
