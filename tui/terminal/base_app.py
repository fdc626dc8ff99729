"""The base of the IDE that deals with the terminal: its bytes, its pastes and its colours."""

import sys
from collections.abc import Sequence

from textual import events
from textual.app import App
from textual.driver import Driver
from textual.filter import LineFilter
from textual.notifications import SeverityLevel

from mutui.lang.reading.text import printable
from mutui.themes.fitting import has_italics, in_16_colours, in_256_colours, upright
from mutui.tui.terminal.clipboard import SystemClipboard, terminal_takes_copies
from mutui.tui.terminal.emoji import of_certain_width
from mutui.tui.terminal.textual_private.colours import Restyling
from mutui.tui.terminal.textual_private.compositor import SparingScreen
from mutui.tui.terminal.textual_private.input_parser import ask_about_keys, read_input_safely

_ANSWER_SECONDS = 1.0
_NOT_UTF_8 = "The terminal sent a byte that is not UTF-8; set its encoding to UTF-8"
_NOT_COPIED = (
    "Copied within mutui, but the system's clipboard is out of reach. If another program cannot"
    " paste it, drag with Shift held, and use the terminal's own Copy."
)


class TerminalApp(App[None], inherit_bindings=False):
    # A dialog's buttons are in the lower half of the screen, so its toasts keep to the top.
    CSS = """
    ToastRack { margin-bottom: 7; }
    Toast { width: 50; max-width: 100%; padding: 0 1; }
    ModalScreen ToastRack {
        dock: top;
        margin: 0;
        max-height: 4;
        visibility: visible;
        scrollbar-size-vertical: 1;
    }
    ModalScreen Toast { width: 1fr; max-width: 100%; margin: 0; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.has_256_colours = self.console.color_system == "256"
        # Rich also says "standard" when there is no terminal at all.
        is_shown = bool(sys.__stderr__ and sys.__stderr__.isatty())
        self.has_16_colours = is_shown and self.console.color_system in ("standard", "windows")
        needs = {
            in_256_colours: self.has_256_colours,
            in_16_colours: self.has_16_colours,
            upright: is_shown and not has_italics(),
        }
        self._style_filters = [Restyling(change) for change, needed in needs.items() if needed]
        self._system_clipboard = SystemClipboard(self._tell_of_failed_copy)
        self._has_told_of_clipboard = False
        self._tells_all_keys_apart = False
        self._has_told_of_encoding = False

    def get_default_screen(self) -> SparingScreen:
        return SparingScreen()

    def get_driver_class(self) -> type[Driver]:
        driver = super().get_driver_class()
        read_input_safely()

        class WithPlainEmoji(driver):  # type: ignore[valid-type, misc]
            def write(self, data: str) -> None:
                super().write(of_certain_width(data))

        return WithPlainEmoji

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._style_filters]

    @property
    def clipboard(self) -> str:
        from_system = "" if self.is_headless else self._system_clipboard.paste()
        return self._fit_to_paste(from_system or super().clipboard)

    def copy_to_clipboard(self, text: str) -> None:
        if text:
            super().copy_to_clipboard(text)
            if not self.is_headless:
                self._system_clipboard.copy(text)

    def _tell_of_failed_copy(self) -> None:
        if self.is_running and not (self._has_told_of_clipboard or terminal_takes_copies()):
            self._has_told_of_clipboard = True
            self.tell(_NOT_COPIED, "warning")

    def tell(self, message: str, severity: SeverityLevel = "information") -> None:
        """Any thread may call this."""
        lines = "\n".join(map(printable, message.split("\n")))
        seconds = 3 if severity == "information" else 10
        self.notify(lines, severity=severity, timeout=seconds, markup=False)

    def warn_unless_kitty_protocol(self, problems: Sequence[str]) -> None:
        def warn() -> None:
            for problem in () if self._tells_all_keys_apart else problems:
                self.tell(problem, "warning")

        if problems:
            ask_about_keys(self)
            self.set_timer(_ANSWER_SECONDS, warn)

    def on_tells_all_keys_apart(self) -> None:
        self._tells_all_keys_apart = True

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Paste):
            event.text = self._fit_to_paste(event.text)
        if isinstance(event, events.Key) and event.character == "\N{REPLACEMENT CHARACTER}":
            if not self._has_told_of_encoding:
                self._has_told_of_encoding = True
                self.tell(_NOT_UTF_8, "warning")
        else:
            await super().on_event(event)

    def _fit_to_paste(self, text: str) -> str:
        """An `Input` holds one line, and would send its escapes on to the terminal."""
        from textual.widgets import Input

        if isinstance(self.focused, Input):
            return printable(text.strip("\r\n").replace("\r", "\n").partition("\n")[0])
        return text
