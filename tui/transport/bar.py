"""The line that says where playback is and where the sound goes, and the words being sung."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from rich.cells import cell_len
from rich.style import Style
from textual import events

from mutui.lang.reading.text import printable
from mutui.lang.score.timing import format_time
from mutui.midi.engine.protocol import State, Sync
from mutui.session.playing.beat import QUARTER, sync_sign, tempo_sign
from mutui.session.playing.lyrics import SungLine
from mutui.session.signals import Signal
from mutui.tui.widgets.line_widget import LineWidget, Part, fitted, text
from mutui.tui.widgets.slider import Slider

# The command of each button, its sign and colour, and the states in which it is lit.
_BUTTONS = (
    ("play", "▶", "app.success", ("playing", "paused", "waiting")),
    ("stop", "■", "app.foreground", ()),
    ("record", "●", "app.error", ("counting", "recording")),
)
_GAP = "  "
_BOLD = Style(bold=True)
_SHORTEST_PROGRESS = 8
_SHORTEST_OUTPUT = 16
# What goes first when there is no room for everything.
_EXPENDABLE = ("metre", "duration", "idle", "tempo", "time", "metronome", "progress", "position")


class TransportView(NamedTuple):
    state: State = "stopped"
    bar: int = 1
    beat: int = 1
    seconds: float = 0.0
    duration: float = 0.0
    # As it is heard, with any change of speed.
    bpm: float = 120.0
    # The note that the tempo is shown in.
    tempo_beat: Fraction = QUARTER
    sync: Sync | None = None
    swing: str = ""
    speed: float = 1.0
    transpose: int = 0
    metre: str = "4/4"
    # What is looped, such as "piece" or "bars 3-4". Empty for nothing.
    loop: str = ""
    metronome: bool = False
    # How much of a SysEx dump has gone out, from 0 to 1.
    dumped: float | None = None
    output: str = ""
    # Why nothing can be heard, and what to do about it.
    silence: str = ""
    remedy: str = ""


class TransportBar(LineWidget):
    DEFAULT_CSS = "TransportBar { width: 1fr; height: 1; background: $panel; color: $foreground; }"

    def __init__(self) -> None:
        super().__init__()
        self.seconds_wanted: Signal[float] = Signal()
        self._view = TransportView()
        self._words = SungLine()
        self._line_count = 0

    @property
    def is_notice_cut(self) -> bool:
        return "…" in self._notice()[0].segments[0].text

    def show(self, view: TransportView) -> None:
        if view.duration * 10 > self.outer_size.width:
            # A column of the progress bar is then longer than the clock's tenth of a second.
            view = view._replace(seconds=int(view.seconds * 10 + 1e-6) / 10)
        if view != self._view:
            self._view = view
            self._fit_lines()

    def sing(self, words: SungLine) -> None:
        if words != self._words:
            self._words = words
            self._fit_lines()

    def parts(self, y: int) -> list[Part]:
        lines = self._lines()
        return lines[y]() if y < len(lines) else []

    def on_click(self, event: events.Click) -> None:
        if (hit := self.hit(event)) and isinstance(hit.target, Slider):
            x = event.get_content_offset_capture(self).x - hit.left
            self.seconds_wanted.emit(hit.target.value_at(x, hit.width))

    def _lines(self) -> list[Callable[[], list[Part]]]:
        return [
            *[self._sung_line] * any(self._words),
            self._status,
            *[self._notice] * bool(self._view.silence),
        ]

    def _fit_lines(self) -> None:
        if (count := len(self._lines())) != self._line_count:
            self._line_count = count
            self.styles.height = count + self.styles.gutter.height
        self.update()

    def _sung_line(self) -> list[Part]:
        sung, to_come = self._words
        room = self.size.width - 3
        # A line that is too long moves left, to keep the syllable and some of the rest in view.
        while sung and cell_len(sung) > room - min(cell_len(to_come), room // 3):
            sung = sung[1:]
        lit = self.themed("app.accent", bold=True)
        return [text(" ♪ ", self.themed("app.muted")), text(sung, lit), text(to_come)]

    def _notice(self) -> list[Part]:
        """If it is too long, the reason is cut and the remedy after it is kept."""
        reason = printable(self._view.silence)
        remedy = self._view.remedy and f" · {self._view.remedy}"
        reason = fitted(reason, self.size.width - 4 - cell_len(remedy)).rstrip()
        return [text(f" ! {reason}{remedy}", self.themed("app.warning"), "output")]

    def _buttons(self) -> list[Part]:
        state, parts = self._view.state, []
        for command, sign, colour, lit_in in _BUTTONS:
            if command == "play" and state == "paused":
                sign, colour = "‖", "app.warning"
            style = self.themed(colour, reverse=state in lit_in)
            parts.append(text(f" {sign} ", style, command))
        return parts

    def _status(self) -> list[Part]:
        view = self._view
        buttons, fields = self._buttons(), self._fields()
        name = printable(view.output) or "none"
        output = f"out: {name} ▾"

        spare = self.size.width - sum(part.width for part in (*buttons, *fields.values())) - 1
        for key in _EXPENDABLE:
            progress = _SHORTEST_PROGRESS if "progress" in fields else 0
            if spare >= progress + min(cell_len(output), _SHORTEST_OUTPUT):
                break
            spare += fields.pop(key, text("")).width
        room = spare - (_SHORTEST_PROGRESS if "progress" in fields else 0)
        if cell_len(output) > room:
            output = fitted(f"out: {name}", room - 2) + " ▾"
        room = spare - cell_len(output)
        parts = buttons
        for key, part in fields.items():
            if key == "progress":
                slider, style = Slider(0, view.duration), self.themed("app.primary")
                parts.append(self.slider(slider, view.seconds, room, style, slider))
            parts.append(part)
        style = self.themed("app.warning" if view.silence else "app.primary")
        return [*parts, text(output, style, "output")]

    def _fields(self) -> dict[str, Part]:
        """What follows the buttons. The progress bar and the output share the room that is left."""
        view = self._view
        muted, lit = self.themed("app.muted"), self.themed("app.accent", bold=True)
        duration = format_time(view.duration)
        time = format_time(view.seconds, tenths=True).rjust(len(duration) + 2)
        fields: dict[str, Part] = {}

        def add(key: str, words: str, style: Style | None = None, target: str = "") -> None:
            fields[key] = text(words + _GAP, style, target)

        if view.state in ("counting", "recording"):
            words = " REC" if view.state == "recording" else " count-in"
            fields["recording"] = text(words, self.themed("app.error", bold=True), "record")
        elif view.state == "waiting":
            fields["waiting"] = text(" waiting", self.themed("app.warning"))
        # Padded, so that the rest of the line stands still while these count.
        fields["position"] = text(f"{view.bar:>3}:{view.beat:<2} ", _BOLD)
        fields["time"] = text(f"{time} ")
        add("duration", f"/ {duration}", muted)
        add("progress", "")
        tempo = tempo_sign(view.bpm, view.tempo_beat, digits=1)
        if view.sync:
            # A master's tempo is not given up for lack of room.
            words = f"{tempo} " * bool(view.sync.bpm) + sync_sign(view.sync)
            add(
                "sync",
                words,
                self.themed("app.success" if view.sync.locked else "app.warning"),
                "sync",
            )
        else:
            add("tempo", tempo, target="tap")
        if view.swing:
            add("swing", view.swing, lit, "swing")
        if view.speed != 1 and not view.sync:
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
        if view.dumped is not None:
            add("dump", f"SysEx {view.dumped:.0%}", lit)
        return fields
