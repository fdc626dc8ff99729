"""The IDE's REPL: a few lines of output above a prompt."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Thread
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.events import Callback
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Static

from mutui.lang.reading.registry import Notation
from mutui.lang.reading.text import printable
from mutui.session.editing.completion import Completion
from mutui.session.faults import fault_message
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.session import Repl
from mutui.session.repl.sets.contents import LiveSet
from mutui.session.repl.syntax import EntryLexer
from mutui.tui.repl.input import ReplInput
from mutui.tui.repl.output import ReplOutput, Typed

_HEAD_START_SECONDS = 0.01


class ReplPane(Widget):
    """Entries run in order on a thread of the pane's own, where the `FrontEnd` is called too."""

    DEFAULT_CSS = """
    ReplPane {
        height: 3;
        layout: vertical;
        background: $background;
        & > #repl-choices { height: 1; display: none; background: $panel; }
    }
    """
    BINDINGS: ClassVar = [
        Binding("pageup", "page(-1)", "Scroll the output up", show=False, priority=True),
        Binding("pagedown", "page(1)", "Scroll the output down", show=False, priority=True),
    ]

    @dataclass
    class Entered(Message):
        """An entry has been carried out, and may have changed the transport, channel or profile."""

        replies: list[Reply]
        draft: str

    def __init__(self, repl: Repl) -> None:
        super().__init__()
        self.repl = repl
        self.output = ReplOutput()
        self.input = ReplInput(repl, self._take)
        self.input.offered.connect(self._show_choices)
        self._choices = Static(id="repl-choices")
        self._jobs: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._is_idle = True
        self._has_had_focus = False

    def compose(self) -> ComposeResult:
        yield self.output
        yield self._choices
        yield self.input

    def begin(self, live_set: tuple[Path, LiveSet] | None) -> None:
        if live_set:
            self.repl.keeper.read_ahead.update([live_set])
            self.open_set(live_set[0])
        if left_behind := self.repl.keeper.keep_copy():
            self.repl.transport.tell(f"In the REPL: {left_behind}", "warning")

    def open_set(self, path: Path) -> None:
        self.submit(f":load {path}")

    def submit(self, text: str) -> None:
        """Enter a line as if it had been typed."""
        self.repl.width = self.output.size.width or self.repl.width
        self._jobs.put(partial(self._enter, text))

    def use_notation(self, notation: Notation) -> None:
        self.repl.notation = notation
        self.input.follow_repl()

    def on_mount(self) -> None:
        # A daemon, so that quitting never waits for a long export.
        Thread(target=self._work, daemon=True).start()
        self.output.add([reply("echo", self.repl.greeting)])

    def on_unmount(self) -> None:
        self._jobs.put(None)

    def on_resize(self) -> None:
        self._fit_input()

    def on_click(self) -> None:
        self.input.focus()

    def on_descendant_focus(self) -> None:
        if not self._has_had_focus:
            self._has_had_focus = True
            self._jobs.put(self.repl.warm_up)

    def on_text_area_changed(self, event: ReplInput.Changed) -> None:
        event.stop()
        self._fit_input()

    def on_text_area_selection_changed(self, event: ReplInput.SelectionChanged) -> None:
        event.stop()

    def on_repl_pane_entered(self, event: Entered) -> None:
        self.output.add(event.replies)
        self.input.follow_repl()
        if event.draft and not self.input.text:
            self.input.load_text(event.draft)
            self.input.move_cursor(self.input.document.end)

    def action_page(self, direction: int) -> None:
        rows = direction * max(1, self.output.size.height - 1)
        self.output.scroll_relative(y=rows, animate=False, force=True)

    def _take(self, text: str) -> bool:
        if self.repl.is_unfinished(text):
            return False
        is_idle, done = self._is_idle, Event()
        self.submit(text)
        self._jobs.put(done.set)
        # Python runs one thread at a time, so drawing now would delay the note.
        done.wait(_HEAD_START_SECONDS if is_idle else 0)
        return True

    def _work(self) -> None:
        while job := self._jobs.get():
            self._is_idle = False
            job()
            self._is_idle = self._jobs.empty()

    def _enter(self, text: str) -> None:
        # Shown only now, so that lines which were typed ahead stay next to their replies.
        self._show_typed(text)
        self.post_message(self.Entered(_safely(self.repl.enter, text), self.repl.take_draft()))

    def _show_typed(self, text: str) -> None:
        typed = Typed(self.repl.prompt, text, EntryLexer(self.repl.notation))
        self.post_message(Callback(partial(self.output.add, [typed])))

    def _show_choices(self, choices: list[Completion], chosen: int | None) -> None:
        self._choices.display = bool(choices)
        self._choices.update(_in_a_row(choices, chosen, self.size.width))

    def _fit_input(self) -> None:
        """A block grows upwards, over the output."""
        self.input.styles.height = min(self.input.document.line_count, max(1, self.size.height))


def _safely(enter: Callable[[str], list[Reply]], text: str) -> list[Reply]:
    """A fault in one entry must not take the editor's text or later entries with it."""
    try:
        return enter(text)
    except Exception as error:
        return [reply("error", fault_message("in the REPL", error))]


def _in_a_row(choices: list[Completion], chosen: int | None, width: int) -> Text:
    """As many as fit, with the chosen one among them."""
    labels = [Text(f" {printable(choice.label)} ") for choice in choices]
    first = chosen or 0
    if chosen is not None:
        labels[chosen].stylize("bold reverse")
        while first and sum(label.cell_len for label in labels[first - 1 : chosen + 1]) < width - 2:
            first -= 1
    row = Text("…" if first else "", no_wrap=True).append_text(Text().join(labels[first:]))
    row.truncate(width, overflow="ellipsis")
    return row
