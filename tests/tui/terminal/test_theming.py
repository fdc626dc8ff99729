from rich.style import Style
from textual.app import App
from textual.widgets import Button, Footer, Input, TextArea

from mutui.lang.reading import lexing
from mutui.themes.loader import BUILT_IN, load_themes
from mutui.tui.terminal.theming import current_theme, register_themes, token_styles


async def test_every_theme_can_be_switched_to_live(tmp_path):
    (tmp_path / "odd.toml").write_text('app = {background = "default", primary = "color(99)"}')
    (tmp_path / "odder.toml").write_text('extends = "ansi"\napp.primary = "#123456"')
    themes = load_themes(tmp_path).themes
    app = App()
    register_themes(app, themes)
    assert set(app.available_themes) == {*BUILT_IN, "odd", "odder"}
    async with app.run_test() as pilot:
        await app.mount(TextArea(), Input(), Button(), Footer())
        for name, theme in themes.items():
            app.theme = name
            await pilot.pause()
            assert current_theme(app) is theme
            assert app.native_ansi_color == theme.ansi


def test_a_bare_app_has_the_default_theme():
    theme = current_theme(App())
    assert token_styles(theme)[lexing.NOTE] == Style.parse(theme.style("syntax.note"))
    assert theme.name == "dark"
