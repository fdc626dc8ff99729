"""The line that says where playback is, and where the sound goes."""

from dataclasses import dataclass
from typing import Literal

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text
from textual import events
from textual.message import Message

from mutui.lang.text import printable
from mutui.lang.timing import format_time
from mutui.tui.line_widget import LineWidget, Part, fitted, text
from mutui.tui.slider import Slider

_STATES = {
    "stopped": ("■", "app.muted"),
    "playing": ("▶", "app.success"),
    "paused": ("‖", "app.warning"),
    "counting": ("○", "app.error"),
    "recording": ("●", "app.error"),
}
_GAP = "  "
_SHORTEST_PROGRESS = 8
_SHORTEST_OUTPUT = 16
_MOST_NOTICE_LINES = 3
# What goes first when there is no room for everything.
_EXPENDABLE = ("metre", "duration", "idle", "tempo", "time", "metronome", "progress", "position")


@dataclass(frozen=True, kw_only=True)
class TransportView:
    state: Literal["stopped", "playing", "paused", "counting", "recording"] = "stopped"
    bar: int = 1
    beat: int = 1
    seconds: float = 0.0
    duration: float = 0.0
    # As it is heard, with any change of speed.
    bpm: float = 120.0
    speed: float = 1.0
    transpose: int = 0
    metre: str = "4/4"
    # What is looped, such as "piece" or "bars 3-4". Empty for nothing.
    loop: str = ""
    metronome: bool = False
    output: str = ""
    # Why nothing can be heard, and what to do about it.
    silence: str = ""


class TransportBar(LineWidget):
    DEFAULT_CSS = "TransportBar { width: 1fr; height: 1; background: $panel; color: $foreground; }"

    class PlayPauseRequested(Message):
        pass

    @dataclass
    class SeekRequested(Message):
        seconds: float

    class LoopRequested(Message):
        pass

    class MetronomeRequested(Message):
        pass

    class OutputRequested(Message):
        pass

    def __init__(self, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._view = TransportView()
        self._notice: list[str] = []

    def show(self, view: TransportView) -> None:
        before, self._view = self._view, view
        if view.silence != before.silence:
            self._wrap_notice()
        if view != before:
            self.update()

    def parts(self, y: int) -> list[Part]:
        if y == 0:
            return self._status()
        if y > len(self._notice):
            return []
        sign = " ! " if y == 1 else "   "
        return [text(sign + self._notice[y - 1], self.themed("app.warning"), "output")]

    def on_resize(self) -> None:
        self._wrap_notice()

    def on_click(self, event: events.Click) -> None:
        if not (hit := self.hit(event)):
            return
        match hit.target:
            case "state":
                self.post_message(self.PlayPauseRequested())
            case "progress":
                x = event.get_content_offset_capture(self).x - hit.left
                seconds = Slider(0, self._view.duration).value_at(x, hit.width)
                self.post_message(self.SeekRequested(seconds))
            case "loop":
                self.post_message(self.LoopRequested())
            case "metronome":
                self.post_message(self.MetronomeRequested())
            case "output":
                self.post_message(self.OutputRequested())

    def _wrap_notice(self) -> None:
        room = self.size.width - 4
        words = printable(" ".join(self._view.silence.split()))
        notice = []
        if words and room > 0:
            notice = [line.plain.rstrip() for line in Text(words).wrap(self.app.console, room)]
        if len(notice) > _MOST_NOTICE_LINES:
            last = _MOST_NOTICE_LINES - 1
            notice[last:] = [fitted(" ".join(notice[last:]), room)]
        if len(notice) != len(self._notice):
            self.styles.height = 1 + len(notice) + self.styles.gutter.height
        self._notice = notice

    def _status(self) -> list[Part]:
        view = self._view
        fields = self._fields()
        name = printable(view.output) or "none"
        output = f"out: {name} ▾"

        def spare() -> int:
            return self.size.width - sum(part.width for part in fields.values()) - 1

        for key in _EXPENDABLE:
            progress = _SHORTEST_PROGRESS if "progress" in fields else 0
            if spare() >= progress + min(cell_len(output), _SHORTEST_OUTPUT):
                break
            fields.pop(key, None)
        room = spare() - (_SHORTEST_PROGRESS if "progress" in fields else 0)
        if cell_len(output) > room:
            output = fitted(f"out: {name}", room - 2) + " ▾"
        room = spare() - cell_len(output)
        parts = []
        for key, part in fields.items():
            if key == "progress":
                style = self.themed("app.primary")
                parts.append(self.slider(Slider(0, view.duration), view.seconds, room, style, key))
            parts.append(part)
        style = self.themed("app.warning" if view.silence else "app.primary")
        return [*parts, text(output, style, "output")]

    def _fields(self) -> dict[str, Part]:
        """All but the progress bar and the output, which share the room that is left."""
        view = self._view
        muted, lit = self.themed("app.muted"), self.themed("app.accent") + Style(bold=True)
        glyph, colour = _STATES[view.state]
        duration = format_time(view.duration)
        time = format_time(view.seconds, tenths=True).rjust(len(duration) + 2)
        fields = {"state": text(f" {glyph} ", self.themed(colour), "state")}

        def add(key: str, words: str, style: Style | None = None, target: str = "") -> None:
            fields[key] = text(words + _GAP, style, target)

        if view.state in ("counting", "recording"):
            words = "REC" if view.state == "recording" else "count-in"
            add("recording", words, self.themed(colour) + Style(bold=True), "state")
        # Padded, so that the rest of the line stands still while these count.
        add("position", f"{view.bar:>3}:{view.beat:<2}", Style(bold=True))
        fields["time"] = text(f"{time} ")
        add("duration", f"/ {duration}", muted)
        add("progress", "")
        add("tempo", f"♩={round(view.bpm, 1):g}")
        if view.speed != 1:
            add("speed", f"×{round(view.speed, 2):g}", lit)
        if view.transpose:
            add("transpose", f"{view.transpose:+} st", lit)
        add("metre", view.metre)
        if view.loop:
            add("loop", f"↻ {printable(view.loop)}", lit, "loop")
        else:
            add("idle", "↻ off", muted, "loop")
        if view.metronome:
            add("metronome", "click", lit, "metronome")
        return fields
