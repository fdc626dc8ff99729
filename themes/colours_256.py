"""Any theme, fitted to a terminal that has 256 colours."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache

from rich.color import Color
from rich.color_triplet import ColorTriplet
from rich.style import Style

from mutui.themes.theme import Theme

# Lightness, and two axes of hue, in the Oklab colour space.
_Lab = tuple[float, float, float]

# The first 16 are left out, since each terminal has its own.
_NUMBERS = range(16, 256)
# A wrong hue is more glaring than a colour that is too pale.
_HUE_WEIGHT = 3.0
# A colour that is this light and this strong, such as a pale channel's, must not turn grey.
_PASTEL_LIGHTNESS, _PASTEL_CHROMA = 0.5, 0.04
_BACKGROUNDS = ("app.background", "app.surface", "app.panel")
_LANES = ("roll.background", "roll.black_lane")
# Each of these must not become the same as the colours that it is seen against.
_SEEN_AGAINST = {
    "app.surface": _BACKGROUNDS[:1],
    "app.panel": _BACKGROUNDS[:2],
    "app.border": _BACKGROUNDS,
    "app.muted": _BACKGROUNDS,
    "editor.cursor_line": ("app.background",),
    "editor.selection": ("app.background", "editor.cursor_line"),
    "roll.black_lane": _LANES[:1],
    "roll.ruler": _LANES[:1],
    "roll.beat_line": _LANES,
    "roll.bar_line": (*_LANES, "roll.beat_line"),
    "roll.silenced": _LANES,
}


@lru_cache(4096)
def nearest(colour: Color) -> Color:
    """The one of the 256 that looks most like it. The terminal's own colours stay as they are."""
    return _closest(colour.triplet, _NUMBERS) if colour.triplet else colour


def fitted_to_256(theme: Theme) -> Theme:
    """Moves shades apart where `nearest` would make them one, such as a pane and its heading."""
    styles = dict(theme.styles)
    for key, neighbours in _SEEN_AGAINST.items():
        if not (own := _shade(key, theme.styles[key])):
            continue
        allowed = list(_NUMBERS)
        for other in neighbours:
            before, now = _shade(other, theme.styles[other]), _shade(other, styles[other])
            if before and now and before != own:
                taken = nearest(Color.from_triplet(now)).get_truecolor()
                side = _lab(own)[0] - _lab(before)[0]
                allowed = _on_one_side(allowed, taken, side)
        chosen = _closest(own, allowed).get_truecolor().hex
        styles[key] = _on(styles[key], chosen) if key.startswith("editor.") else chosen
    return replace(theme, styles=styles)


def _shade(key: str, style: str) -> ColorTriplet | None:
    """The editor's keys are styles, of which the background counts. The others are colours."""
    colour = Style.parse(style).bgcolor if key.startswith("editor.") else Color.parse(style)
    return colour.triplet if colour else None


def _on(style: str, background: str) -> str:
    return str(Style.parse(style) + Style(bgcolor=background))


def _on_one_side(numbers: list[int], taken: ColorTriplet, side: float) -> list[int]:
    """Those that are lighter than `taken` if `side` is positive, or darker; or else any other."""
    palette, lightness = _palette(), _lab(taken)[0]
    others = [number for number in numbers if palette[number][0] != lightness]
    return [number for number in others if (palette[number][0] - lightness) * side > 0] or others


def _closest(wanted: ColorTriplet, numbers: Iterable[int]) -> Color:
    lightness, a, b = _lab(wanted)
    chroma, palette = math.hypot(a, b), _palette()
    is_coloured = lightness > _PASTEL_LIGHTNESS and chroma > _PASTEL_CHROMA

    def distance(number: int) -> float:
        its_lightness, its_a, its_b = palette[number]
        if is_coloured and math.hypot(its_a, its_b) < _PASTEL_CHROMA / 2:
            return math.inf
        of_chroma = (math.hypot(its_a, its_b) - chroma) ** 2
        of_hue = (its_a - a) ** 2 + (its_b - b) ** 2 - of_chroma
        return (its_lightness - lightness) ** 2 + of_chroma + _HUE_WEIGHT * of_hue

    return Color.from_ansi(min(numbers, key=distance))


@cache
def _palette() -> dict[int, _Lab]:
    return {number: _lab(Color.from_ansi(number).get_truecolor()) for number in _NUMBERS}


def _lab(colour: ColorTriplet) -> _Lab:
    red, green, blue = (
        part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4
        for part in colour.normalized
    )
    long = math.cbrt(0.4122 * red + 0.5363 * green + 0.0515 * blue)
    medium = math.cbrt(0.2119 * red + 0.6807 * green + 0.1074 * blue)
    short = math.cbrt(0.0883 * red + 0.2817 * green + 0.6300 * blue)
    return (
        0.2105 * long + 0.7936 * medium - 0.0041 * short,
        1.9780 * long - 2.4286 * medium + 0.4506 * short,
        0.0259 * long + 0.7828 * medium - 0.8087 * short,
    )
