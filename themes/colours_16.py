"""Any colour, as one of a terminal's own 16."""

from colorsys import rgb_to_hsv
from functools import lru_cache

from rich.color import Color

# As a VGA card shows them, in the terminal's order. Rich sends each as that colour of the
# terminal, and Textual can still dim it behind a dialog, which it cannot do to a mere number.
_COLOURS = [
    Color.parse(f"#{colour}")
    for row in (
        "000000 aa0000 00aa00 aa5500 0000aa aa00aa 00aaaa aaaaaa",
        "555555 ff5555 55ff55 ffff55 5555ff ff55ff 55ffff ffffff",
    )
    for colour in row.split()
]
BLACK = _COLOURS[0]
# Red, yellow, green, cyan, blue and magenta. The bright one of each is 8 further on.
_HUES = (1, 3, 2, 6, 4, 5)
_BRIGHT = 0.75
# A colour whose red, green and blue, each from 0 to 1, lie closer than this counts as grey.
_LEAST_CHROMA = 0.18
# Each grey stands in up to this brightness.
_GREYS = ((0.22, 0), (0.6, 8), (0.92, 7), (1.0, 15))


@lru_cache(4096)
def nearest_of_16(colour: Color) -> Color:
    """The one of the same hue. By distance, as Rich chooses, every pale colour would be white."""
    if not colour.triplet or colour in _COLOURS:
        return colour
    hue, saturation, brightness = rgb_to_hsv(*colour.triplet.normalized)
    if saturation * brightness < _LEAST_CHROMA:
        return _COLOURS[next(number for most, number in _GREYS if brightness <= most)]
    return _COLOURS[_HUES[round(hue * 6) % 6] + (8 if brightness > _BRIGHT else 0)]
