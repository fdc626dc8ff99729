"""The base of the IDE that deals with the terminal: its bytes, its pastes and its colours."""

from collections.abc import Sequence

from textual import events
from textual.app import App
from textual.driver import Driver
from textual.notifications import SeverityLevel

from mutui.lang.reading.text import printable
from mutui.tui.terminal import textual_private
from mutui.tui.terminal.textual_private import Filter, In256Colours, SparingScreen

_ANSWER_SECONDS = 1.0
_NOT_UTF_8 = "The terminal sent a byte that is not UTF-8; set its encoding to UTF-8"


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
        self._colour_filters = [In256Colours()] if self.has_256_colours else []
        self._tells_all_keys_apart = False
        self._has_told_of_encoding = False

    def get_default_screen(self) -> SparingScreen:
        return SparingScreen()

    def get_driver_class(self) -> type[Driver]:
        driver = super().get_driver_class()
        textual_private.read_input_safely()
        return driver

    def get_line_filters(self) -> Sequence[Filter]:
        return [*super().get_line_filters(), *self._colour_filters]

    @property
    def clipboard(self) -> str:
        return self._fit_to_paste(super().clipboard)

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
            textual_private.ask_about_keys(self)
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
