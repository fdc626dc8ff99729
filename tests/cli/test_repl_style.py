from rich.color import Color
from rich.style import Style

from mutui.cli.repl_style import prompt_style
from mutui.themes.colours_256 import nearest
from mutui.themes.loader import default_theme


def test_a_terminal_with_256_colours_gets_those_that_look_nearest():
    theme = default_theme()
    own = Style.parse(theme.style("repl.prompt")).color

    def shown(has_256_colours):
        attributes = prompt_style(theme, has_256_colours).get_attrs_for_style_str("class:prompt")
        return Color.parse(f"#{attributes.color}").triplet

    assert shown(False) == own.triplet
    assert shown(True) == nearest(own).get_truecolor() != own.triplet
