"""mutui's themes as Textual's, so that `app.theme = name` switches everything at once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from rich.color import ANSI_COLOR_NAMES, Color
from rich.style import Style
from textual.app import App
from textual.theme import Theme as TextualTheme

from mutui.lang.reading import lexing
from mutui.session.settings.config import Config
from mutui.session.settings.theme_library import choose_theme, theme_library
from mutui.themes.colours_256 import fitted_to_256
from mutui.themes.loader import default_theme
from mutui.themes.theme import DEFAULT_THEME, THEME_FOR_16_COLOURS, Theme
from mutui.tui.terminal.base_app import TerminalApp

_ANSI_NAMES = {number: name for name, number in ANSI_COLOR_NAMES.items() if number < 16}


@dataclass
class _Registered(TextualTheme):
    source: Theme = field(kw_only=True)


class ThemeChoice:
    """Gives an app that is not yet running the theme that the configuration names."""

    def __init__(self, app: TerminalApp, config: Config) -> None:
        self._app = app
        library = theme_library()
        default = THEME_FOR_16_COLOURS if app.has_16_colours else DEFAULT_THEME
        theme, problem = choose_theme(library, config.theme, default)
        self._themes = library.themes
        self.names = list(library.themes)
        self.problems = [*library.problems]
        if problem:
            self.problems.append(f"{config.place('theme')}: {problem}")
        # Fitting the others to 256 colours can wait until they are used.
        register_themes(app, {theme.name: theme}, app.has_256_colours)
        app.stylesheet.set_variables(app.get_css_variables())

    @property
    def current(self) -> str:
        return self._app.theme

    def use(self, name: str) -> None:
        if name not in self._app.available_themes:
            self._app.register_theme(_textual_theme(self._themes[name], self._app.has_256_colours))
        self._app.theme = name


def register_themes(
    app: App[Any], themes: Mapping[str, Theme], has_256_colours: bool = False
) -> None:
    """Offer these in place of Textual's own, which say nothing of syntax or roll."""
    for theme in themes.values():
        app.register_theme(_textual_theme(theme, has_256_colours))
    if app.theme not in themes:
        app.theme = next(iter(themes))
    for name in app.available_themes.keys() - themes.keys():
        app.unregister_theme(name)


def current_theme(app: App[Any]) -> Theme:
    """The same object until the theme changes, so it can be the key of a cache."""
    theme = app.current_theme
    return theme.source if isinstance(theme, _Registered) else _fallback()


def token_styles(theme: Theme) -> dict[lexing.TokenType, Style]:
    return {
        token: Style.parse(theme.style(f"syntax.{key}")) for key, token in lexing.TOKENS.items()
    }


@cache
def _fallback() -> Theme:
    return default_theme()


def _textual_theme(theme: Theme, has_256_colours: bool) -> TextualTheme:
    if has_256_colours:
        theme = fitted_to_256(theme)

    def colour(key: str) -> str:
        return _css_colour(Color.parse(theme.style(f"app.{key}")), theme, key)

    variables = {
        "border": colour("primary"),
        "border-blurred": colour("border"),
        "text-muted": colour("muted"),
        "footer-key-foreground": colour("accent"),
        "footer-background": colour("surface"),
        "scrollbar": colour("border"),
        "scrollbar-hover": colour("muted"),
        "scrollbar-active": colour("primary"),
        **{
            f"scrollbar-{part}": colour("background")
            for part in ("background", "background-hover", "background-active", "corner-color")
        },
        "block-cursor-background": colour("primary"),
        "block-cursor-foreground": "ansi_bright_white" if theme.ansi else colour("background"),
    }
    if theme.ansi:
        back, fore = ("ansi_black", "ansi_white") if theme.dark else ("ansi_white", "ansi_black")
        variables |= {"ansi-background": back, "ansi-foreground": fore}
    else:
        variables["text"] = colour("foreground")
    return _Registered(
        name=theme.name,
        primary=colour("primary"),
        secondary=colour("secondary"),
        warning=colour("warning"),
        error=colour("error"),
        success=colour("success"),
        accent=colour("accent"),
        foreground=colour("foreground"),
        background=colour("background"),
        surface=colour("surface"),
        panel=colour("panel"),
        dark=theme.dark,
        ansi=theme.ansi,
        variables=variables,
        source=theme,
    )


def _css_colour(colour: Color, theme: Theme, key: str) -> str:
    if theme.ansi and colour.is_default:
        return "ansi_default"
    if theme.ansi and colour.number in _ANSI_NAMES:
        return f"ansi_{_ANSI_NAMES[colour.number]}"
    if colour.is_default:
        is_behind = key in ("background", "surface", "panel")
        return "#000000" if theme.dark == is_behind else "#ffffff"
    return colour.get_truecolor().hex
