"""The roll's colours, worked out from a theme."""

from collections.abc import Iterable
from itertools import groupby
from operator import itemgetter

from rich.color import Color, blend_rgb
from rich.segment import Segment
from rich.style import Style

from mutui.themes.theme import Theme

# One column of one row. The second half of a wide character is an empty string.
Cell = tuple[str, Style]

_SHADES = 8
# How far the softest notes are faded into the background.
_SOFTEST = 0.66


class Palette:
    """With `colourless`, whatever colour would tell is also told by the shape of characters."""

    def __init__(self, theme: Theme, colourless: bool = False) -> None:
        self._colours = {
            key.removeprefix("roll."): Color.parse(colour)
            for key, colour in theme.styles.items()
            if key.startswith("roll.")
        }
        self.colourless = colourless
        self.background = self.colour("background")
        # The terminal's own colours cannot be mixed, since nobody knows what they are.
        self.flat = colourless or self.background.triplet is None
        self._shades = [
            [
                self.mix(
                    Color.parse(colour), self.background, _SOFTEST * (1 - step / (_SHADES - 1))
                )
                for step in range(_SHADES)
            ]
            for colour in theme.channels
        ]
        self._styles: dict[tuple[Color, Color, bool], Style] = {}

    def colour(self, key: str) -> Color:
        return self._colours[key]

    def shade(self, channel: int, velocity: int) -> Color:
        return self._shades[channel - 1][velocity * _SHADES // 128]

    def mix(self, colour: Color, other: Color, share: float) -> Color:
        """`colour` with a share of `other`, where they can be mixed."""
        if self.flat or colour.triplet is None or other.triplet is None:
            return colour
        return Color.from_triplet(blend_rgb(colour.triplet, other.triplet, share))

    def style(self, colour: Color, background: Color, dim: bool = False) -> Style:
        """Equal styles are one object, which makes runs of like cells quick to find."""
        key = colour, background, dim
        if key not in self._styles:
            self._styles[key] = Style(color=colour, bgcolor=background, dim=dim or None)
        return self._styles[key]


def segments(cells: Iterable[Cell]) -> list[Segment]:
    return [
        Segment("".join([glyph for glyph, _ in run]), style)
        for style, run in groupby(cells, itemgetter(1))
    ]
