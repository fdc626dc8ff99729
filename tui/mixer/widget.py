"""The mixer: a row for each part, and one for each live loop."""

from collections.abc import Hashable, Mapping
from typing import ClassVar, NamedTuple

from rich.style import Style
from textual.binding import BindingType
from textual.timer import Timer

from mutui.lang.reading.text import printable
from mutui.lang.score import controllers
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.model import Score
from mutui.midi.engine.protocol import LoopMix, Playback
from mutui.session.compiling.score_index import ChannelSettings, ScoreIndex
from mutui.session.signals import Signal
from mutui.tui.mixer.slider_panel import SliderPanel
from mutui.tui.roll.part_keys import part_keys
from mutui.tui.widgets.line_widget import Part, fitted, text
from mutui.tui.widgets.painted_widget import key
from mutui.tui.widgets.slider import Slider, meter

_FADERS = {controllers.VOLUME: Slider(0, 127), controllers.PAN: Slider(0, 127, centred=True)}
_CENTRE = controllers.DEFAULTS[controllers.PAN]
_STEP = 4
# A meter falls by this much at each of these intervals.
_FALL, _FALL_SECONDS = 16, 1 / 15
# The columns of a row that do not stretch.
_FIXED_WIDTH = 20


class _Widths(NamedTuple):
    name: int
    level: int
    volume: int
    pan: int


class LoopRow(NamedTuple):
    """Its switches are the loop's own. Its meter and faders are its channel's."""

    name: str
    channel: int
    mix: LoopMix
    settings: ChannelSettings


class Mixer(SliderPanel):
    HEADING_ROWS = 1
    BINDINGS: ClassVar[list[BindingType]] = [
        key("up", "move(-1)", "Previous channel", "mixer.up"),
        key("down", "move(1)", "Next channel", "mixer.down"),
        key("m", "switch('muted')", "Mute", "mixer.mute"),
        key("s", "switch('soloed')", "Solo", "mixer.solo"),
        key("left", f"volume(-{_STEP})", "Softer", "mixer.softer"),
        key("right", f"volume({_STEP})", "Louder", "mixer.louder"),
        key("comma,shift+left", f"pan(-{_STEP})", "Pan left", "mixer.pan_left"),
        key("full_stop,shift+right", f"pan({_STEP})", "Pan right", "mixer.pan_right"),
        key("0", "reset", "The piece's own volume and pan", "mixer.reset"),
        *part_keys("mixer"),
    ]

    def __init__(self) -> None:
        super().__init__()
        # "muted" or "soloed", and a loop's name or a channel's number.
        self.toggled: Signal[str, str] = Signal()
        # The arguments of `Transport.set_fader`.
        self.fader_moved: Signal[int, int, int, bool] = Signal()
        self._index = ScoreIndex(Score())
        self._tick = 0.0
        self._settings: dict[int, ChannelSettings] = {}
        self._drums: frozenset[int] = frozenset()
        self._playback = Playback()
        # What the meters show, and what they will show next.
        self._meters: dict[int, int] = {}
        self._levels: dict[int, int] = {}
        self._falling: Timer | None = None
        self._loops: list[LoopRow] = []

    def set_loops(self, loops: list[LoopRow]) -> None:
        if loops != self._loops:
            self._loops = loops
            self.action_move(0)

    def set_playback(self, playback: Playback) -> None:
        """It has the channels' switches, and the faders that hold against the piece's own."""
        if playback is not self._playback:
            self._playback = playback
            self.update()

    def show(self, index: ScoreIndex) -> None:
        self._index = index
        self._read_settings()
        self.action_move(0)

    def set_playhead(self, tick: float) -> None:
        self._tick = tick
        if self.in_sight and self._read_settings():
            self.update()

    def set_levels(self, levels: Mapping[int, int]) -> None:
        """Raise meters to these levels, 0 to 127. They fall by themselves."""
        if not self.in_sight:
            return
        for channel, level in levels.items():
            self._levels[channel] = max(level, self._levels.get(channel, 0))
        if self._levels and not self._falling:
            self._falling = self.set_interval(_FALL_SECONDS, self._fall)
            self._meters = dict(self._levels)
            self.update()

    @property
    def channel(self) -> int | None:
        """That of the cursor's row."""
        return self._channel(self.cursor) if self.row_count() else None

    def row_count(self) -> int:
        return len(self._settings) + len(self._loops)

    def heading(self) -> list[Part]:
        if not self.row_count():
            return [text(" No parts yet. A adds one.", self.themed("app.muted"))]
        name, level, volume, _ = self._widths()
        words = f" ch {'instrument':<{name + level + 1}}     {'volume':<{volume + 5}}pan"
        return [text(words, self.themed("app.muted", bold=True))]

    def row_parts(self, row: int) -> list[Part]:
        channel, widths = self._channel(row), self._widths()
        muted, soloed = channel in self._playback.muted, channel in self._playback.soloed
        silent = self._playback.silences(channel)
        name, has_solo = "", any(other.mix.soloed for other in self._loops)
        silent = silent or (has_solo and not soloed)
        if loop := self._loop(row):
            muted, soloed, semitones = loop.mix
            silent = not soloed and (silent or muted)
            name = f"↻ {loop.name}" + f" {semitones:+}" * bool(semitones)
        faint = self.themed("app.muted")
        colour = faint if silent else self.channel_style(channel)
        level = self._meters.get(channel, 0) / 127
        volume, pan = (self._value(channel, controller) for controller in _FADERS)

        def switch(name: str, is_on: bool, style: str) -> Part:
            lit = self.themed(style, bold=True, reverse=True)
            return text(name[0].upper() if is_on else name[0], lit if is_on else faint, name)

        def fader(controller: int, value: int, width: int) -> Part:
            return self.slider(_FADERS[controller], value, width, colour, controller)

        return [
            text(f"{channel:>2} ", colour + Style(bold=True)),
            text(
                fitted(name or self._instrument(channel), widths.name) + " ",
                faint if silent else None,
            ),
            Part(meter(level, widths.level, colour, self.themed("app.border"))),
            text(" "),
            switch("muted", muted, "app.error"),
            text(" "),
            switch("soloed", soloed, "app.accent"),
            text(" "),
            fader(controllers.VOLUME, volume, widths.volume),
            text(f"{volume:>4} ", faint),
            fader(controllers.PAN, pan, widths.pan),
            text(f"{_pan_name(pan):>4}", faint),
        ]

    def press(self, target: Hashable) -> None:
        if isinstance(target, str):
            self.action_switch(target)

    def slide(self, target: Hashable, x: int, width: int) -> None:
        if isinstance(target, int):
            self._set(target, round(_FADERS[target].value_at(x, width)))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.row_count() > 0

    def action_switch(self, switch: str) -> None:
        loop = self._loop(self.cursor)
        self.toggled.emit(switch, loop.name if loop else str(self._channel(self.cursor)))

    def action_volume(self, change: int) -> None:
        self._nudge(controllers.VOLUME, change)

    def action_pan(self, change: int) -> None:
        self._nudge(controllers.PAN, change)

    def action_reset(self) -> None:
        channel = self._channel(self.cursor)
        for controller in _FADERS:
            if (channel, controller) in self._playback.faders:
                self.fader_moved.emit(channel, controller, self._own(channel, controller), False)

    def on_show(self) -> None:
        self._read_settings()

    def _channel(self, row: int) -> int:
        return [*self._settings, *(loop.channel for loop in self._loops)][row]

    def _loop(self, row: int) -> LoopRow | None:
        return self._loops[row - len(self._settings)] if row >= len(self._settings) else None

    def _instrument(self, channel: int) -> str:
        """After the part's name, if it has another."""
        program = PROGRAMS[self._settings[channel].program or 1]
        name = printable(dict(self._index.score.names).get(channel, ""))
        words = dict.fromkeys((name, "Drums" if channel in self._drums else program))
        return " · ".join(filter(None, words))

    def _value(self, channel: int, controller: int) -> int:
        return self._playback.faders.get((channel, controller), self._own(channel, controller))

    def _own(self, channel: int, controller: int) -> int:
        """What the piece, or else a loop, has set."""
        settings = ({loop.channel: loop.settings for loop in self._loops} | self._settings)[channel]
        return settings.volume if controller == controllers.VOLUME else settings.pan

    def _nudge(self, controller: int, change: int) -> None:
        value = self._value(self._channel(self.cursor), controller) + change
        # Onto a whole step, so that the centre can always be reached.
        self._set(controller, value - value % change)

    def _set(self, controller: int, value: int) -> None:
        channel, value = self._channel(self.cursor), _FADERS[controller].clamp(value)
        if value != self._value(channel, controller):
            self.fader_moved.emit(channel, controller, value, True)

    def _read_settings(self) -> bool:
        """Returns whether any has changed."""
        index, old = self._index, (self._settings, self._drums)
        new = {channel: index.settings_at(channel, self._tick) for channel in index.parts}
        self._settings, self._drums = new, index.score.drums_at(int(self._tick))
        return (new, self._drums) != old

    def _fall(self) -> None:
        self._meters = self._levels
        self.update()
        if not self._levels and self._falling:
            self._falling.stop()
            self._falling = None
        levels = self._levels.items()
        self._levels = {channel: level - _FALL for channel, level in levels if level > _FALL}

    def _widths(self) -> _Widths:
        room = max(0, self.size.width - _FIXED_WIDTH)
        level, volume, pan = min(room // 6, 12), min(room // 4, 24), min(room // 7 | 1, 13)
        return _Widths(min(room - level - volume - pan, 32), level, volume, pan)


def _pan_name(pan: int) -> str:
    return "C" if pan == _CENTRE else f"{'L' if pan < _CENTRE else 'R'}{abs(pan - _CENTRE)}"
