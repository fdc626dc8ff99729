"""Drawing the part of a line that is in the window."""

from itertools import groupby
from typing import NamedTuple

from rich.segment import Segment
from rich.style import Style
from textual.cache import LRUCache
from textual.strip import Strip

from mutui.lang.reading.lexing import TokenType
from mutui.lang.reading.text import printable
from mutui.themes.theme import Theme
from mutui.tui.editor import cells
from mutui.tui.editor.marks import Mark
from mutui.tui.terminal.theming import token_styles

# Signs differ in shape as well as in colour.
_GUTTER_SIGNS = {Mark.ERROR: "●", Mark.WARNING: "▲"}


class Window(NamedTuple):
    """All that decides how a line looks. Columns count from the first character in view."""

    number: int
    gutter_width: int
    # The marks of the whole line, for the gutter and the background.
    line_marks: Mark
    text: str
    kinds: bytes
    # The cell of each character and of the end; the first may be to the left of the window.
    cells: tuple[int, ...]
    marks: tuple[tuple[int, int, Mark], ...]
    width: int


class Painter:
    """Made anew for each theme and each notation."""

    def __init__(self, theme: Theme, base: Style, tokens: list[TokenType]) -> None:
        self.theme = theme
        self.base = base
        self._tokens = tokens
        self._token_styles = token_styles(theme)
        self._mark_styles: dict[Mark, Style] = {
            mark: Style.parse(theme.style(f"editor.{name.lower()}"))
            for name, mark in Mark.__members__.items()
            if mark not in (Mark.BRACKET, Mark.CHANGED, Mark.CURSOR)
        }
        self._mark_styles[Mark.BRACKET] = Style(bold=True, underline=True)
        self._mark_styles[Mark.CHANGED] = self._mark_styles[Mark.MATCH] + Style(bold=True)
        self._gutter_style = Style.parse(theme.style("editor.gutter"))
        self._styles: dict[tuple[int, int], Style] = {}
        self._strips: LRUCache[Window, Strip] = LRUCache(512)

    def line(self, window: Window) -> Strip:
        if (strip := self._strips.get(window)) is None:
            background = self._style(0, window.line_marks & Mark.CURSOR_LINE)
            left = -window.cells[0]
            text = Strip(self._segments(window)).crop_extend(left, left + window.width, background)
            strip = self._strips[window] = Strip.join([self._gutter(window, background), text])
        return strip

    def _segments(self, window: Window) -> list[Segment]:
        shown = list(cells.shown(window.text))
        marks = [int(window.line_marks & Mark.CURSOR_LINE)] * len(shown)
        for start, end, mark in window.marks:
            marks[start:end] = [other | mark.value for other in marks[start:end]]
        if not window.text.isprintable():
            for column, character in enumerate(window.text):
                if character == "\t":
                    shown[column] *= window.cells[column + 1] - window.cells[column]
                elif character != printable(character):
                    marks[column] |= Mark.CONTROL.value
        segments = []
        start = 0
        kinds = window.kinds.ljust(len(shown), b"\0")
        for look, run in groupby(zip(kinds, marks, strict=True)):
            end = start + len(list(run))
            segments.append(Segment("".join(shown[start:end]), self._style(*look)))
            start = end
        return segments

    def _gutter(self, window: Window, background: Style) -> Strip:
        is_current = Mark.CURSOR_LINE in window.line_marks
        number = background if is_current else background + self._gutter_style
        sign = Segment(" ", background)
        for mark, symbol in _GUTTER_SIGNS.items():
            if mark in window.line_marks:
                colour = Style(color=self._mark_styles[mark].color)
                sign, number = Segment(symbol, background + colour), number + colour
                break
        digits = f"{window.number:>{window.gutter_width - 2}} "
        return Strip([sign, Segment(digits, number + Style(bold=is_current))], window.gutter_width)

    def _style(self, kind: int, marks: int) -> Style:
        if (style := self._styles.get((kind, marks))) is None:
            style = self.base + self._token_styles.get(self._tokens[kind])
            for mark in Mark(marks) & ~Mark.CURSOR:
                style += self._mark_styles[mark]
            if marks & Mark.MATCH and marks & Mark.SELECTION:
                style += self._mark_styles[Mark.MATCH] + Style(bold=True, reverse=True)
            if marks & Mark.CURSOR:
                # The cursor is drawn in reverse. On text that is reversed already, it is
                # underlined.
                is_reversed = bool(style.reverse)
                style += self.base + Style(reverse=not is_reversed, underline=is_reversed or None)
            self._styles[kind, marks] = style
        return style
