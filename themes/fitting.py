"""A style, fitted to what the terminal can show."""

import os

from rich.style import Style

from mutui.themes.colours_16 import BLACK, nearest_of_16
from mutui.themes.colours_256 import nearest


def in_256_colours(style: Style) -> Style:
    """Chooses each colour's stand-in by eye. Rich rounds red, green and blue one by one."""
    return style + Style.from_color(*(one and nearest(one) for one in (style.color, style.bgcolor)))


def in_16_colours(style: Style) -> Style:
    colour, background = (one and nearest_of_16(one) for one in (style.color, style.bgcolor))
    # These terminals show bold black as grey.
    bold = False if colour == BLACK else None
    return style + Style(color=colour, bgcolor=background, bold=bold)


def has_italics() -> bool:
    """In their place, screen shows reverse video, and the Linux console another colour."""
    return not os.environ.get("TERM", "").startswith(("screen", "linux"))


def upright(style: Style) -> Style:
    return style + Style(italic=False)
