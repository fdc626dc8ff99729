"""What all dialogs share: a titled box over the dimmed app, and Escape to cancel."""

from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Static

from mutui.lang.reading.text import printable

Answer = TypeVar("Answer")


def plain(text: str) -> Content:
    """Text that is shown as it is, line by line, and never read as markup."""
    return Content("\n".join(map(printable, text.split("\n"))))


class Complaint(Static):
    """Why an answer will not do. It takes no room until there is something to say."""

    DEFAULT_CSS = "Complaint { display: none; color: $error; text-style: bold; }"

    def say(self, message: str | None) -> None:
        self.update(plain(message or ""))
        self.display = bool(message)


class Dialog(ModalScreen[Answer | None]):
    DEFAULT_CSS = """
    Dialog {
        align: center middle;
        background: $background 60%;
        &:ansi { background: transparent; }
        & > #box {
            width: 64;
            max-width: 100%;
            height: auto;
            max-height: 100%;
            padding: 1 2;
            background: $surface;
            border: round $primary;
            border-title-style: bold;
            border-subtitle-color: $text-muted;
        }
        & #box Input, & #box Input:focus {
            height: 1;
            padding: 0 1;
            border: none;
            background: $panel;
            background-tint: transparent;
            &:ansi { text-style: underline; }
        }
        & #box OptionList {
            height: auto;
            margin-top: 1;
            padding: 0;
            border: none;
            background: $surface;
            scrollbar-size-vertical: 1;
            text-wrap: nowrap;
            text-overflow: ellipsis;
            & > .option-list--option { padding: 0 1; }
            & > .option-list--option-highlighted {
                color: $block-cursor-foreground;
                background: $block-cursor-background;
                text-style: bold;
            }
            &:nocolor > .option-list--option-highlighted { text-style: bold underline; }
        }
    }
    """
    BINDINGS: ClassVar = [Binding("escape", "cancel", "Cancel")]

    def __init__(self, title: str, keys: str) -> None:
        super().__init__()
        self._heading = title
        self._keys = keys

    def compose(self) -> ComposeResult:
        with Vertical(id="box") as box:
            box.border_title = plain(self._heading)
            box.border_subtitle = plain(self._keys)
            yield from self.compose_body()

    def on_mount(self) -> None:
        # The toasts move to this screen. Textual shows those below again when it closes.
        for screen in self.app.screen_stack[:-1]:
            screen.query("ToastRack").set(display=False)

    def compose_body(self) -> ComposeResult:
        raise NotImplementedError

    def answer(self, value: Answer | None) -> None:
        """Only the first answer counts, if keys come faster than the dialog closes."""
        if self.is_active:
            self.dismiss(value)

    def action_cancel(self) -> None:
        self.answer(None)
