"""Reading theme files. A mistake is named, and what it spoils comes from the theme below."""

import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from rich.color import Color, ColorParseError
from rich.errors import StyleSyntaxError
from rich.style import Style

from mutui.themes.theme import CHANNEL_COUNT, DEFAULT_THEME, THEME_FOR_16_COLOURS, Theme

BUILT_IN = (DEFAULT_THEME, "light", "high-contrast", "ansi", THEME_FOR_16_COLOURS)
_COLOUR_SECTIONS = ("app", "roll")
_SECTIONS = (*_COLOUR_SECTIONS, "syntax", "editor", "repl")
_SWITCHES = ("dark", "ansi")
_REFERENCE = re.compile(r"\$(\w*)")
_NAME = re.compile(r"[A-Za-z0-9_-]+")

ReadText = Callable[[Path], str]


class Library(NamedTuple):
    """The themes by name, the built-in ones first, and a message for each mistake in a file."""

    themes: dict[str, Theme]
    problems: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Draft:
    """A theme whose `$names` still stand, so that one which extends it can redefine them."""

    switches: dict[str, bool] = field(default_factory=dict)
    styles: dict[str, str] = field(default_factory=dict)
    channels: tuple[str, ...] = ()

    def finished(self, name: str) -> Theme:
        styles = {key: _expand(style, self.styles) for key, style in self.styles.items()}
        channels = tuple(_expand(colour, self.styles) for colour in self.channels)
        return Theme(name, self.switches["dark"], self.switches["ansi"], styles, channels)


def _read_utf8(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig")


def load_themes(folder: Path | None = None, read_text: ReadText = _read_utf8) -> Library:
    """The built-in themes and those in `folder`. `read_text` may raise OSError or ValueError."""
    drafts = {name: _built_in(name) for name in BUILT_IN}
    problems: list[str] = []
    if folder:
        drafts.update(_UserThemes(folder, read_text, drafts, problems).drafts())
    return Library({name: draft.finished(name) for name, draft in drafts.items()}, tuple(problems))


def default_theme() -> Theme:
    return _built_in(DEFAULT_THEME).finished(DEFAULT_THEME)


def _built_in(name: str) -> _Draft:
    table = tomllib.loads(_read_utf8(Path(__file__).with_name(f"{name}.toml")))
    styles = {f"{part}.{key}": style for part in _SECTIONS for key, style in table[part].items()}
    return _Draft({key: table[key] for key in _SWITCHES}, styles, tuple(table["channels"]))


class _UserThemes:
    def __init__(
        self, folder: Path, read_text: ReadText, built_in: Mapping[str, _Draft], problems: list[str]
    ) -> None:
        self._built_in = built_in
        self._problems = problems
        self._files: dict[str, tuple[Path, dict[str, Any]]] = {}
        self._done: dict[str, _Draft] = {}
        try:
            paths = sorted(folder.iterdir())
        except FileNotFoundError:
            paths = []
        except OSError as error:
            paths = []
            problems.append(f"{folder}: cannot be read: {(error.strerror or str(error)).lower()}")
        for path in paths:
            if path.suffix.lower() == ".toml" and not path.name.startswith("."):
                self._read(path, read_text)

    def drafts(self) -> dict[str, _Draft]:
        return {name: self._draft(name, ()) for name in self._files}

    def _read(self, path: Path, read_text: ReadText) -> None:
        if not _NAME.fullmatch(path.stem):
            self._problems.append(f"{path}: name the file with just a-z, digits, '-' and '_'")
            return
        try:
            self._files[path.stem] = path, tomllib.loads(read_text(path))
        except (OSError, ValueError, RecursionError) as error:
            self._problems.append(f"{path}: {error}; this theme is left out")

    def _draft(self, name: str, extended_by: tuple[str, ...]) -> _Draft:
        if name not in self._done:
            path, table = self._files[name]
            mistakes: list[str] = []
            base = self._base(name, (*extended_by, name), mistakes)
            self._done[name] = _overlay(base, table, mistakes)
            self._problems.extend(f"{path}: {mistake}" for mistake in mistakes)
        return self._done[name]

    def _base(self, name: str, chain: tuple[str, ...], mistakes: list[str]) -> _Draft:
        _, table = self._files[name]
        if "extends" not in table:
            by_shade = "light" if table.get("dark") is False else DEFAULT_THEME
            return self._built_in.get(name, self._built_in[by_shade])
        base = str(table["extends"])
        if base in self._files and base not in chain:
            return self._draft(base, chain)
        if base in self._built_in:
            return self._built_in[base]
        if base in chain:
            mistakes.append(f"extends: themes extend each other in a circle: {', '.join(chain)}")
        else:
            known = [other for other in {**self._built_in, **self._files} if other != name]
            mistakes.append(f"extends: {_unknown('theme', base, known)}")
        return self._built_in[DEFAULT_THEME]


def _overlay(base: _Draft, table: dict[str, Any], mistakes: list[str]) -> _Draft:
    draft = _Draft(dict(base.switches), dict(base.styles), base.channels)
    for name, value in table.items():
        if name in _SWITCHES and isinstance(value, bool):
            draft.switches[name] = value
        elif name in _SWITCHES:
            mistakes.append(f"{name}: write true or false")
        elif name in _SECTIONS and isinstance(value, dict):
            _set_styles(draft.styles, name, value, mistakes)
        elif name in _SECTIONS:
            mistakes.append(f"{name}: write it as a section, [{name}]")
        elif name == "channels":
            draft = replace(draft, channels=_channels(base, value, mistakes))
        elif name != "extends":
            mistakes.append(_unknown("key", name, ("extends", *_SWITCHES, "channels", *_SECTIONS)))
    return draft


def _set_styles(
    styles: dict[str, str], section: str, values: dict[str, Any], mistakes: list[str]
) -> None:
    for name, value in values.items():
        key = f"{section}.{name}"
        if key not in styles:
            mistakes.append(f"[{section}]: {_unknown('key', name, _keys_of(section, styles))}")
        elif fault := _fault(
            value, section in _COLOUR_SECTIONS, {} if section == "app" else styles
        ):
            mistakes.append(f"{key}: {fault}")
        else:
            styles[key] = value


def _channels(base: _Draft, colours: object, mistakes: list[str]) -> tuple[str, ...]:
    if not isinstance(colours, list) or len(colours) > CHANNEL_COUNT:
        mistakes.append(f"channels: write a list of at most {CHANNEL_COUNT} colours")
        return base.channels
    channels = list(base.channels)
    for place, colour in enumerate(colours):
        if fault := _fault(colour, True, base.styles):
            mistakes.append(f"channel {place + 1}: {fault}")
        else:
            channels[place] = colour
    return tuple(channels)


def _fault(value: object, is_colour: bool, styles: Mapping[str, str]) -> str | None:
    """What is wrong with a colour or a style, which may name the app's colours in `styles`."""
    if isinstance(value, str):
        try:
            (Color.parse if is_colour else Style.parse)(_expand(value, styles))
        except (ColorParseError, StyleSyntaxError, KeyError, ValueError):
            pass
        else:
            return None
    if is_colour:
        return f'{value!r} is not a colour; write one like "#7aa2f7" or "bright_blue"'
    return f'{value!r} is not a style; write one like "bold #7aa2f7 on $panel"'


def _expand(style: str, styles: Mapping[str, str]) -> str:
    return _REFERENCE.sub(lambda found: styles[f"app.{found[1]}"], style).strip() or "none"


def _keys_of(section: str, styles: Mapping[str, str]) -> list[str]:
    return [key.partition(".")[2] for key in styles if key.startswith(f"{section}.")]


def _unknown(kind: str, name: str, known: Iterable[str]) -> str:
    return f"there is no {kind} {name!r}; there are {', '.join(known)}"
