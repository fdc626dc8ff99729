"""The line that takes the keys while they are a piano."""

from rich.style import Style
from textual import events

from mutui.session.input.key_piano import KEY_HELP
from mutui.session.signals import Signal
from mutui.tui.widgets.line_widget import LineWidget, Part, text


class PianoBar(LineWidget, can_focus=True):
    DEFAULT_CSS = """
    PianoBar { display: none; height: 2; background: $panel; color: $foreground; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.pressed: Signal[str] = Signal()
        self.left: Signal[()] = Signal()
        self._mode = self._settings = ""

    def show(self, mode: str, settings: str) -> None:
        """With no mode, it is hidden."""
        self._mode, self._settings = mode, settings
        self.display = bool(mode)
        self.update()

    def parts(self, y: int) -> list[Part]:
        lit = self.themed("app.accent", bold=True)
        if y == 0:
            return [text(f" {self._mode} ", lit + Style(reverse=True)), text(f"  {self._settings}")]
        if not self.has_focus:
            return [text(" The length is the piano's: F9, or a click here", self._muted)]
        keys = (("a-k", "notes"), *KEY_HELP, ("esc", "done"))
        return [
            part for key, does in keys for part in (text(f" {key} ", lit), text(does, self._muted))
        ]

    @property
    def _muted(self) -> Style:
        return self.themed("app.muted")

    def on_key(self, event: events.Key) -> None:
        if event.key == "escape":
            self.left.emit()
        elif event.is_printable and event.character:
            self.pressed.emit(event.character)
        else:
            return
        event.stop()
