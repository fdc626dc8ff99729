"""The editor: typing, completion, and the commands that need to know the notation."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from textual import events
from textual.actions import SkipAction
from textual.binding import Binding
from textual.geometry import Offset, Region
from textual.message import Message
from textual.strip import Strip
from textual.widgets.text_area import Selection

from mutui.lang.reading import lexing
from mutui.lang.reading.compilation import Symbol
from mutui.lang.reading.decoding import with_line_feeds
from mutui.lang.reading.registry import Notation
from mutui.lang.score.parameters import NO_NAMES
from mutui.session.editing.completion import INSTRUMENT, Completion, completions, word_at
from mutui.session.editing.revisions import differing_part
from mutui.tui.editor import line_edits
from mutui.tui.editor.cells import TAB_WIDTH, cell_starts
from mutui.tui.editor.menu import Menu
from mutui.tui.editor.view import TextView

_LETTERS_BEFORE_OFFERING = 2
_NEVER_COMPLETED = (lexing.NOTE, lexing.REST, lexing.LENGTH, lexing.STRING)


class Editor(TextView):
    """Sends the app `Changed` and `SelectionChanged`. See `TextView` for offsets and marks."""

    DEFAULT_CSS = """
    Editor {
        border: none;
        padding: 0;
        background: $background;
        scrollbar-size: 0 1;
        &:focus { border: none; }
        & > .editor--menu { background: $panel; color: $foreground; }
        & > .editor--menu-detail { background: $panel; color: $text-muted; }
        & > .editor--menu-chosen {
            color: $primary;
            background: $background;
            text-style: bold reverse;
        }
        &:ansi > .editor--menu, &:ansi > .editor--menu-detail {
            color: $foreground;
            text-style: reverse;
        }
    }
    """
    COMPONENT_CLASSES: ClassVar = {"editor--menu", "editor--menu-detail", "editor--menu-chosen"}
    BINDINGS: ClassVar = [
        Binding("ctrl+@,ctrl+space", "complete", "Complete", show=False),
        Binding("enter", "new_line", "New line", show=False),
        Binding("tab", "indent", "Indent", show=False),
        Binding("shift+tab", "dedent", "Dedent the selected lines", show=False),
        Binding("ctrl+home", "cursor_text_start", "Start of the text", show=False),
        Binding("ctrl+end", "cursor_text_end", "End of the text", show=False),
    ]

    def __init__(self, text: str, notation: Notation) -> None:
        # The names that completion offers: the song's own, and those in the synth's profile.
        self.symbols: Sequence[Symbol] = ()
        self.synth_names = NO_NAMES
        self._menu: Menu | None = None
        super().__init__(text)
        # TextArea selects text with these, which the next key would then replace.
        self.unbind("f5", "f6", "f7")
        self.set_notation(notation)

    def post_message(self, message: Message) -> bool:
        if isinstance(message, self.Changed | self.SelectionChanged) and self.is_mounted:
            # These skip the parent widgets, so that compiling starts before the text is drawn.
            return self.app.post_message(message)
        return super().post_message(message)

    def set_notation(self, notation: Notation) -> None:
        self._notation = notation
        self._use_lexer(notation.reader.lexer())

    def load(self, text: str) -> None:
        """Start on another text, with nothing to undo and nothing marked."""
        self.symbols = ()
        self._marked.clear()
        self.load_text(text)
        self.scroll_to(0, 0, animate=False)

    def replace_all(self, text: str) -> None:
        """Change the whole text as one undo step. The cursor stays on its text, or its line."""
        start, end, inserted = differing_part(self.text, with_line_feeds(text))
        if start == end and not inserted:
            return
        buffer, scroll = self._buffer, self.scroll_offset
        before = [(place, buffer.offset(place)) for place in self.selection]
        self.replace_offsets(start, end, inserted)
        shift = len(inserted) - (end - start)
        self.selection = Selection(
            *(
                buffer.location(offset + shift) if offset >= end and offset > start else place
                for place, offset in before
            )
        )
        self.scroll_to(*scroll, animate=False)

    def replace_offsets(self, start: int, end: int, text: str) -> None:
        """One undo step, which leaves the cursor after the new text."""
        self.history.checkpoint()
        places = self._buffer.location(start), self._buffer.location(end)
        self.replace(text, *places, maintain_selection_offset=False)
        self.history.checkpoint()
        self.scroll_cursor_visible()

    def action_new_line(self) -> None:
        row, column = min(self.selection)
        self._type("\n" + line_edits.indentation(self._buffer[row][:column]))

    def action_indent(self) -> None:
        row, column = min(self.selection)
        line = self._buffer[row]
        if not self.selection.is_empty:
            self._change_lines(line_edits.indented)
        elif line.startswith("\t"):
            self._type("\t")
        else:
            self._type(" " * (TAB_WIDTH - cell_starts(line)[column] % TAB_WIDTH))

    def action_dedent(self) -> None:
        if self.selection.is_empty:
            raise SkipAction  # The key moves the focus instead.
        self._change_lines(line_edits.dedented)

    def action_cursor_text_start(self) -> None:
        self.move_cursor((0, 0))

    def action_cursor_text_end(self) -> None:
        self.move_cursor(self._buffer.end)

    def action_toggle_comment(self) -> None:
        reader = self._notation.reader
        if not (signs := reader.comment):
            self.notify("This notation has no comments")
            return
        lexer = reader.lexer()

        def is_comment(line: str) -> bool:
            return lexer.lex_line(line)[0][0][2] is not lexing.DIRECTIVE

        self._change_lines(lambda old: line_edits.with_comments_toggled(old, *signs, is_comment))

    def action_complete(self) -> None:
        self._show_menu(self._completions(everything=True))
        if not self._menu:
            self.notify("Nothing to complete here")

    def action_delete_left(self) -> None:
        was_offering = self._menu is not None
        super().action_delete_left()
        if was_offering:
            self._offer()

    def on_key(self, event: events.Key) -> None:
        # TextArea would type Enter itself, and its binding would never run.
        event.prevent_default()
        if event.is_printable and event.character:
            event.stop()
            self._type(event.character)
            self._offer()
        elif self._menu and self._steer(self._menu, event.key):
            event.stop()

    def on_mouse_down(self, event: events.MouseDown) -> None:
        place = event.get_content_offset(self)
        menu = self._menu
        if menu and place is not None and (region := self._menu_region(menu)).contains(*place):
            event.prevent_default()
            menu.choose_row(place.y - region.y)
            self._accept(menu.chosen)

    def on_blur(self) -> None:
        self._show_menu([])

    def watch_selection(self) -> None:
        super().watch_selection()
        self._show_menu([])

    def render_line(self, y: int) -> Strip:
        line = super().render_line(y)
        if not self._menu or y not in (region := self._menu_region(self._menu)).line_range:
            return line
        parts = ("menu", "menu-chosen", "menu-detail")
        styles = (self.get_component_rich_style(f"editor--{part}") for part in parts)
        row = self._menu.row(y - region.y, region.width, *styles)
        return Strip.join([line.crop(0, region.x), row, line.crop(region.right)])

    def _steer(self, menu: Menu, key: str) -> bool:
        if key == "tab":
            self._accept(menu.chosen)
        elif key == "escape":
            self._show_menu([])
        elif key in ("up", "down"):
            menu.move(1 if key == "down" else -1)
            self.refresh()
        else:
            return False
        return True

    def _type(self, text: str) -> None:
        self.replace(text, *self.selection, maintain_selection_offset=False)
        # The text may have grown since TextArea scrolled to the cursor.
        self.scroll_cursor_visible()

    def _completions(self, *, everything: bool = False) -> list[Completion]:
        row, column = self.cursor_location
        before = self._buffer[row][:column]
        return completions(
            self._notation, self.symbols, before, everything=everything, names=self.synth_names
        )

    def _offer(self) -> None:
        """Open the menu unasked, except in notes, comments and words that are whole already."""
        choices = self._completions()
        row, column = self.cursor_location
        line = self._buffer[row]
        if not choices or line[column : column + 1].isalnum():
            return
        token = self._highlighter.token_at(row, column - 1)
        word = word_at(self._notation, line, column)
        if token is lexing.COMMENT:
            return
        if (
            token in _NEVER_COMPLETED
            or len(word) < _LETTERS_BEFORE_OFFERING
            or word in self._notation.reader.keywords
            or any(symbol.name == word for symbol in self.symbols)
        ):
            choices = [choice for choice in choices if choice.kind == INSTRUMENT]
        self._show_menu(choices)

    def _accept(self, choice: Completion) -> None:
        self.replace_offsets(self.cursor_offset - choice.replaced, self.cursor_offset, choice.text)

    def _show_menu(self, choices: list[Completion]) -> None:
        if choices or self._menu:
            self._menu = Menu(choices) if choices else None
            self.refresh()

    def _menu_region(self, menu: Menu) -> Region:
        cursor = self.wrapped_document.location_to_offset(self.cursor_location)
        on_screen = cursor - self.scroll_offset + Offset(self.gutter_width, 0)
        return menu.place(on_screen, self.scrollable_content_region.size)

    def _change_lines(self, change: Callable[[list[str]], list[str]]) -> None:
        """Change the lines of the selection, which stays on the same text."""
        selection = self.selection
        (top, _), (bottom, column) = sorted(selection)
        if bottom > top and column == 0:
            bottom -= 1
        old = self._buffer[top : bottom + 1]
        new = change(old)
        start, end, inserted = differing_part("\n".join(old), "\n".join(new))
        origin = self._buffer.offset((top, 0))
        self.replace_offsets(origin + start, origin + end, inserted)

        def followed(row: int, column: int) -> tuple[int, int]:
            if row > bottom or (column == 0 and not selection.is_empty):
                return row, column
            return row, max(0, column + len(new[row - top]) - len(old[row - top]))

        self.selection = Selection(followed(*selection.start), followed(*selection.end))
