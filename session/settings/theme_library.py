"""The themes that the user can choose from: the built-in ones, and their own."""

from pathlib import Path

from mutui.lang.reading.decoding import UnreadableFile
from mutui.lang.reading.text import printable, quote
from mutui.session.settings.folders import config_folder
from mutui.session.settings.toml_settings import read_text
from mutui.themes.loader import Library, load_themes
from mutui.themes.theme import DEFAULT_THEME, Theme


def theme_library() -> Library:
    doubts: list[str] = []

    def read(path: Path) -> str:
        try:
            return read_text(path, doubts.append).rstrip("\x1a")
        except UnreadableFile as error:
            raise ValueError(str(error)) from None

    themes, problems = load_themes(config_folder() / "themes", read)
    return Library(themes, tuple(map(printable, (*doubts, *problems))))


def choose_theme(
    library: Library, name: str | None, default: str = DEFAULT_THEME
) -> tuple[Theme, str | None]:
    """The theme of that name, or else the default one and, if a name was given, why."""
    if not name or name in library.themes:
        return library.themes[name or default], None
    problem = f"there is no theme {quote(name)}; there are {', '.join(library.themes)}"
    return library.themes[default], printable(problem)
