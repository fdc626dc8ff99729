"""A theme and a notation's lexer, as prompt_toolkit wants them."""

from collections.abc import Callable

from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style
from prompt_toolkit.styles.base import ANSI_COLOR_NAMES
from rich.color import Color
from rich.style import Style as RichStyle

from mutui.lang.reading import lexing
from mutui.session.repl.session import Repl
from mutui.session.repl.syntax import EntryLexer
from mutui.themes.colours_256 import fitted_to_256, nearest
from mutui.themes.fitting import has_italics, upright
from mutui.themes.theme import Theme

# prompt_toolkit lists the terminal's default, and then its 16 colours in their usual order.
_TERMINAL_COLOURS = ANSI_COLOR_NAMES[1:]
# Plain text is left out: it keeps the colour that suits the terminal's own background.
_TOKEN_KEYS = {token: key for key, token in lexing.TOKENS.items() if token is not lexing.TEXT}


def prompt_style(theme: Theme, has_256_colours: bool) -> Style:
    if has_256_colours:
        theme = fitted_to_256(theme)

    def converted(key: str) -> str:
        style = RichStyle.parse(theme.style(key))
        return _style(style if has_italics() else upright(style), has_256_colours)

    panel = f"noreverse {converted('repl.toolbar')}"
    return Style.from_dict(
        {
            **{f"syntax.{key}": converted(f"syntax.{key}") for key in _TOKEN_KEYS.values()},
            **{kind: converted(f"repl.{kind}") for kind in ("prompt", "echo", "error")},
            "warning": converted("app.warning"),
            "bottom-toolbar": panel,
            "completion-menu": f"bg:default fg:default {panel}",
            "completion-menu.meta.completion": f"bg:default {panel} {converted('repl.echo')}",
            "completion-menu.completion.current": f"bg:default {converted('repl.prompt')} reverse",
            "completion-menu.meta.completion.current": f"bg:default {converted('repl.prompt')}",
        }
    )


class ReplLexer(Lexer):
    def __init__(self, repl: Repl) -> None:
        self._repl = repl

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        lexer, state = EntryLexer(self._repl.notation), lexing.ROOT
        lines: list[StyleAndTextTuples] = []
        for line in document.lines:
            runs, state = lexer.lex_line(line, state)
            lines.append([(_token_class(token), line[start:end]) for start, end, token in runs])
        return lambda row: lines[row] if row < len(lines) else []

    def invalidation_hash(self) -> str:
        return self._repl.notation.name


def _token_class(token: lexing.TokenType) -> str:
    return f"class:syntax.{_TOKEN_KEYS[token]}" if token in _TOKEN_KEYS else ""


def _style(style: RichStyle, has_256_colours: bool) -> str:
    words = [name for name in ("bold", "italic", "underline", "reverse") if getattr(style, name)]
    for prefix, colour in (("fg", style.color), ("bg", style.bgcolor)):
        if colour:
            words.append(f"{prefix}:{_colour(nearest(colour) if has_256_colours else colour)}")
    return " ".join(words)


def _colour(colour: Color) -> str:
    if colour.is_default:
        return "ansidefault"
    if colour.number is not None and colour.number < len(_TERMINAL_COLOURS):
        return _TERMINAL_COLOURS[colour.number]
    return colour.get_truecolor().hex
