"""Colours for terminals that have only 256."""

from functools import lru_cache

from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import LineFilter

from mutui.themes.colours_256 import nearest

Filter = LineFilter


class In256Colours(LineFilter):
    """Chooses each colour's stand-in by eye. Rich rounds red, green and blue one by one."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            Segment(text, style and _in_256_colours(style), control)
            for text, style, control in segments
        ]


@lru_cache(4096)
def _in_256_colours(style: Style) -> Style:
    colours = (colour and nearest(colour) for colour in (style.color, style.bgcolor))
    return style + Style.from_color(*colours)
