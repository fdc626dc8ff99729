"""The REPL pane's input: highlighted lines behind a prompt, with history and completion."""

import os
from collections.abc import Callable
from typing import ClassVar

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.actions import SkipAction
from textual.binding import Binding
from textual.strip import Strip

from mutui.lang.reading.registry import Notation
from mutui.session.editing.completion import Completion
from mutui.session.repl.session import Repl
from mutui.session.repl.syntax import EntryLexer
from mutui.session.signals import Signal
from mutui.tui.editor.view import TextView
from mutui.tui.repl.output import continuation
from mutui.tui.terminal.theming import current_theme


class ReplInput(TextView):
    DEFAULT_CSS = """
    ReplInput {
        dock: bottom;
        height: 1;
        border: none;
        padding: 0;
        background: $background;
        scrollbar-size: 0 0;
        &:focus { border: none; }
    }
    """
    BINDINGS: ClassVar = [
        Binding("enter", "submit", "Play the line", show=False),
        Binding("ctrl+j,shift+enter", "new_line", "Begin another line", show=False),
        Binding("up", "recall(-1)", "Earlier entry", show=False),
        Binding("down", "recall(1)", "Later entry", show=False),
        Binding("tab", "complete(1)", "Complete", show=False),
        Binding("shift+tab", "complete(-1)", "Previous completion", show=False),
        Binding("escape", "abandon", "Clear the line", show=False),
    ]
    # For `KeyOrder`. Enter comes through this widget's queue, straight after the text before it,
    # so the note does not wait for that text to be drawn.
    QUEUED_KEYS = ("enter",)

    def __init__(self, repl: Repl, submit: Callable[[str], bool]) -> None:
        """`submit` returns whether it has taken the text, or else needs more lines."""
        self._prompt = repl.prompt
        super().__init__()
        # The completions to show, and the chosen one; none, when they are no longer wanted.
        self.offered: Signal[list[Completion], int | None] = Signal()
        self._repl = repl
        self._submit = submit
        self._notation: Notation | None = None
        # While earlier entries are being looked through: which one, and what had been typed.
        self._recalled: tuple[int, str] | None = None
        self._choices: list[Completion] = []
        self._chosen: int | None = None
        self._before_choice = ""
        self.follow_repl()

    @property
    def gutter_width(self) -> int:
        """The prompt stands where the editor has line numbers."""
        return cell_len(self._prompt)

    def render_line(self, y: int) -> Strip:
        prompt = continuation(self._prompt) if y + self.scroll_offset.y else self._prompt
        style = self.rich_style + Style.parse(current_theme(self.app).style("repl.prompt"))
        text = super().render_line(y).crop(self.gutter_width)
        return Strip.join([Strip([Segment(prompt, style)]), text])

    def follow_repl(self) -> None:
        """Take up the REPL's prompt and notation, which an entry may have changed."""
        self._prompt = self._repl.prompt
        self.refresh()
        if self._repl.notation is not self._notation:
            self._notation = self._repl.notation
            self._use_lexer(EntryLexer(self._notation))

    def on_key(self, event: events.Key) -> None:
        if event.key == "enter":
            event.stop().prevent_default()
            self.action_submit()
        elif event.key not in ("tab", "shift+tab", "escape"):
            self._offer([])

    def on_blur(self) -> None:
        self._offer([])

    def action_submit(self) -> None:
        # The line is played before the history is written, so that it sounds without delay.
        if (text := self.text).strip() and self._submit(text):
            self._repl.history.add(text)
            self._recalled = None
            self.load_text("")
        elif text.strip():
            self.action_new_line()
        self._offer([])

    def action_new_line(self) -> None:
        self.insert("\n", maintain_selection_offset=False)

    def action_recall(self, step: int) -> None:
        if 0 <= self.cursor_location[0] + step < self.document.line_count:
            self.action_cursor_up() if step < 0 else self.action_cursor_down()
            return
        entries = self._repl.history.entries
        place, draft = self._recalled or (len(entries), self.text)
        if 0 <= (place := place + step) <= len(entries):
            self._recalled = (place, draft) if place < len(entries) else None
            self.load_text(entries[place] if self._recalled else draft)
            self.move_cursor(self.document.end)

    def action_complete(self, step: int) -> None:
        """The first press adds what all the choices share; further ones go through them."""
        if self._choices:
            first = 0 if step > 0 else -1
            place = (first if self._chosen is None else self._chosen + step) % len(self._choices)
            self._put(self._choices[place].text, self._choices[place].replaced)
            self._offer(self._choices, place)
            return
        if not self.text or step < 0:
            raise SkipAction  # The key moves the focus instead.
        row, column = self.cursor_location
        self._before_choice = before = self.document[row][:column]
        if not (choices := self._repl.completions(before)):
            return
        shared = os.path.commonprefix([choice.text for choice in choices])  # noqa: RUF071
        typed = before[len(before) - max(choice.replaced for choice in choices) :]
        # Names that were found by a later part may share a beginning that lacks it.
        if len(choices) == 1 or (len(shared) > len(typed) and typed.lower() in shared.lower()):
            self._put(shared, choices[0].replaced)
        self._offer(choices if len(choices) > 1 else [])

    def action_abandon(self) -> None:
        if self._choices:
            self._offer([])
        elif self.text:
            self._recalled = None
            self.replace("", (0, 0), self.document.end)
        elif self._repl.is_asking:
            self._repl.drop_question()
            self.follow_repl()
        else:
            raise SkipAction

    def _put(self, text: str, replaced: int) -> None:
        row, column = self.cursor_location
        kept = self._before_choice[: len(self._before_choice) - replaced]
        self.replace(kept + text, (row, 0), (row, column), maintain_selection_offset=False)

    def _offer(self, choices: list[Completion], chosen: int | None = None) -> None:
        if choices or self._choices:
            self._choices, self._chosen = choices, chosen
            self.offered.emit(choices, chosen)
