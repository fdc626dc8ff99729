import pytest
from rich.color import Color
from rich.style import Style

from mutui.themes.colours_256 import fitted_to_256, nearest
from mutui.themes.loader import load_themes

OWN = {
    "dusk": 'app.background = "#191724"',
    "sea": 'app = {background = "#002b36", surface = "#012c37", panel = "#022d38"}',
    "paper": 'dark = false\napp = {background = "#ffffff", surface = "#fefefe"}',
    "mixed": 'app.background = "default"\neditor.selection = "bold red on #1d212d"',
}


@pytest.fixture
def themes(tmp_path):
    for name, text in OWN.items():
        (tmp_path / f"{name}.toml").write_text(text)
    return {name: fitted_to_256(one) for name, one in load_themes(tmp_path).themes.items()}


def shown(colour):
    return nearest(Color.parse(colour)).get_truecolor()


@pytest.mark.parametrize("name", ["dark", "light", "dusk", "sea", "paper"])
def test_shades_that_differ_stay_apart(themes, name):
    keys = ("background", "surface", "panel", "border")
    assert len({shown(themes[name].style(f"app.{key}")) for key in keys}) == len(keys)


def test_the_dark_theme_is_grey_and_not_black_or_navy(themes):
    shades = [shown(themes["dark"].style(f"app.{key}")) for key in ("background", "panel")]
    assert shades == [(18, 18, 18), (38, 38, 38)]


def test_no_channel_but_the_grey_one_turns_grey(themes):
    assert all(len(set(shown(colour))) > 1 for colour in themes["dark"].channels[:15])


def test_what_is_not_a_shade_is_kept(themes):
    assert themes["ansi"].styles == load_themes().themes["ansi"].styles
    selection = Style.parse(themes["mixed"].style("editor.selection"))
    assert (selection.bold, selection.color.name) == (True, "red")
