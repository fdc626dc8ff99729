import pytest
from rich.color import Color, ColorSystem
from rich.style import Style

from mutui.session.roll.palette import Palette
from mutui.themes.colours_16 import nearest_of_16
from mutui.themes.fitting import in_16_colours
from mutui.themes.loader import load_themes

THEMES = load_themes().themes
GREYS = {0, 7, 8, 15}


def sent(colour):
    return nearest_of_16(colour).downgrade(ColorSystem.STANDARD).number


@pytest.mark.parametrize(
    ("colour", "number"),
    [("#14161d", 0), ("#3a4054", 8), ("#7ddc8f", 10), ("#2f4166", 4), ("#aaaa00", 3), ("red", 1)],
)
def test_a_colour_keeps_its_hue_however_often_it_is_fitted(colour, number):
    assert sent(Color.parse(colour)) == sent(nearest_of_16(Color.parse(colour))) == number


def test_the_first_six_channels_and_the_drums_keep_one_hue_from_soft_to_loud():
    palette = Palette(THEMES["16-colours"])
    for channel, hue in {1: 6, 2: 5, 3: 2, 4: 3, 5: 1, 6: 4, 10: 1}.items():
        assert {sent(palette.shade(channel, loud)) for loud in range(128)} == {hue, hue + 8}


@pytest.mark.parametrize("name", ["dark", "light", "high-contrast", "16-colours"])
def test_any_theme_has_coloured_channels_and_text_and_a_selection_that_show(name):
    theme = THEMES[name]
    assert not GREYS & {sent(Color.parse(colour)) for colour in theme.channels[:6]}
    background = sent(Color.parse(theme.style("app.background")))
    assert sent(Style.parse(theme.style("editor.selection")).bgcolor) != background
    for key, style in theme.styles.items():
        if key.startswith("syntax."):
            assert sent(Style.parse(style).color) != background


def test_black_is_never_bold():
    assert not in_16_colours(Style.parse("bold #14161d on #6cb6ff")).bold
    assert in_16_colours(Style.parse("bold #6cb6ff")).bold
