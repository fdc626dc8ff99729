"""The themes that the user can choose from: the built-in ones, and their own."""

from pathlib import Path

from mutui.lang.decoding import UnreadableFile, decode, read_bytes, refuse_binary
from mutui.lang.text import printable, quote
from mutui.session.folders import config_folder
from mutui.themes.loader import Library, load_themes
from mutui.themes.theme import DEFAULT_THEME, Theme


def theme_library() -> Library:
    themes, problems = load_themes(config_folder() / "themes", _read_text)
    return Library(themes, tuple(map(printable, problems)))


def choose_theme(library: Library, name: str | None) -> tuple[Theme, str | None]:
    """The theme of that name, or else the default one and, if a name was given, why."""
    if not name or name in library.themes:
        return library.themes[name or DEFAULT_THEME], None
    problem = f"there is no theme {quote(name)}; there are {', '.join(library.themes)}"
    return library.themes[DEFAULT_THEME], printable(problem)


def _read_text(path: Path) -> str:
    try:
        text = decode(read_bytes(path)).text
        refuse_binary(text)
    except UnreadableFile as error:
        raise ValueError(str(error)) from None
    return text.rstrip("\x1a")
