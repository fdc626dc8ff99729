"""Changing each style on its way to the terminal."""

from collections.abc import Callable
from functools import lru_cache

from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import LineFilter


class Restyling(LineFilter):
    def __init__(self, change: Callable[[Style], Style]) -> None:
        super().__init__()
        self._change = lru_cache(4096)(change)

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            Segment(text, style and self._change(style), control)
            for text, style, control in segments
        ]
