"""The REPL pane's past: what was typed, and the replies."""

from collections import deque
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text
from textual.geometry import Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from mutui.lang.reading import lexing
from mutui.lang.reading.text import printable
from mutui.session.repl.replies import Reply
from mutui.session.repl.syntax import EntryLexer
from mutui.tui.terminal.theming import current_theme, token_styles

_KEPT = 500
_LONGEST_TYPED_LINE = 1000
_THEME_KEYS = {"echo": "repl.echo", "error": "repl.error", "warning": "app.warning"}


class Typed(NamedTuple):
    prompt: str
    text: str
    lexer: EntryLexer


def continuation(prompt: str) -> str:
    return "… ".rjust(cell_len(prompt))


class ReplOutput(ScrollView, can_focus=False):
    """The newest line is at the bottom, next to the input."""

    DEFAULT_CSS = """
    ReplOutput {
        height: 1fr;
        min-height: 0;
        overflow: hidden scroll;
        scrollbar-size: 0 0;
        background: $background;
    }
    """

    def __init__(self) -> None:
        super().__init__()
        self._items: deque[tuple[Typed | Reply, list[Strip]]] = deque(maxlen=_KEPT)
        self._rows: list[Strip] = []
        self._laid_out_for: object = None
        # How many replies the last entry had.
        self._newest = 0

    def add(self, items: Iterable[Typed | Reply]) -> None:
        """Replies that are taller than the pane are shown from their start."""
        added = [(item, self._painted(item)) for item in items]
        self._items.extend(added)
        self._gather()
        self._newest = sum(isinstance(item, Reply) for item, _ in added)
        self._show_newest()

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda _: self._lay_out())

    def on_resize(self) -> None:
        self._lay_out()
        self._show_newest()

    def render_line(self, y: int) -> Strip:
        row = y + self.scroll_offset.y - max(0, self.size.height - len(self._rows))
        strip = self._rows[row] if 0 <= row < len(self._rows) else Strip.blank(0)
        is_cut_off = y == self.size.height - 1 and row < len(self._rows) - 1
        if is_cut_off:
            more = Text(f" ↓ {len(self._rows) - 1 - row} more: PgDn", self._style("repl.prompt"))
            room = self.size.width - more.cell_len
            strip = Strip.join([strip.adjust_cell_length(room, Style()), self._strip(more)])
        return strip.adjust_cell_length(self.size.width, Style()).apply_style(self.rich_style)

    def _lay_out(self) -> None:
        wanted = self.size.width, current_theme(self.app)
        if wanted != self._laid_out_for:
            self._laid_out_for = wanted
            self._items = deque(((item, self._painted(item)) for item, _ in self._items), _KEPT)
            self._gather()

    def _gather(self) -> None:
        self._rows = [row for _, rows in self._items for row in rows]
        self.virtual_size = Size(0, len(self._rows))
        self.refresh()

    def _show_newest(self) -> None:
        newest = islice(reversed(self._items), self._newest)
        top = len(self._rows) - sum(len(rows) for _, rows in newest)
        self.scroll_to(y=top, animate=False, immediate=True, force=True)

    def _painted(self, item: Typed | Reply) -> list[Strip]:
        width = max(20, self.size.width)
        lines = self._typed(item) if isinstance(item, Typed) else self._replied(item, width)
        return [self._strip(row) for line in lines for row in line.wrap(self.app.console, width)]

    def _typed(self, typed: Typed) -> Iterable[Text]:
        styles, state = token_styles(current_theme(self.app)), lexing.ROOT
        for row, whole in enumerate(typed.text.split("\n")):
            line = printable(whole[:_LONGEST_TYPED_LINE])
            runs, state = typed.lexer.lex_line(line, state)
            yield Text.assemble(
                (continuation(typed.prompt) if row else typed.prompt, self._style("repl.echo")),
                *((line[start:end], styles.get(token, "")) for start, end, token in runs),
            )

    def _replied(self, answer: Reply, width: int) -> Iterable[Text]:
        kind, text, place = answer
        style = self._style(_THEME_KEYS[kind]) if kind in _THEME_KEYS else Style()
        if place:
            line, start, end, _ = place.cropped(width - 8)
            excerpt = Text(f"{line} ")
            excerpt.stylize(style + Style(reverse=True), start, max(end, start + 1))
            yield Text.assemble((f"{kind} ", style), excerpt)
        elif kind in ("error", "warning"):
            text = f"{kind}: {text}"
        yield from (Text(line, style) for line in text.split("\n"))

    def _style(self, key: str) -> Style:
        return Style.parse(current_theme(self.app).style(key))

    def _strip(self, line: Text) -> Strip:
        console = self.app.console
        return Strip(line.render(console)).apply_style(console.get_style(line.style))
