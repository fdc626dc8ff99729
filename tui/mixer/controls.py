"""Sliders for playing a synth live: channel, program, bend and named controllers."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

from rich.cells import cell_len
from textual.binding import BindingType
from textual.message import Message

from mutui.lang.reading.text import printable
from mutui.lang.score import controllers as cc
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.model import DRUM_CHANNEL, Control
from mutui.tui.mixer.slider_panel import SliderPanel
from mutui.tui.widgets.line_widget import Part, fitted, text
from mutui.tui.widgets.painted_widget import key
from mutui.tui.widgets.slider import Slider

_LARGE_STEP = 8
_VALUE_WIDTH = 6
_WIDEST_SLIDER = 64
_MIDDLE = 64
# Breath, foot, glide and the pedals. Any other controller is safest begun in the middle.
_OFF_AT_REST = (*range(2, 6), *range(64, 70))


class _Knob(NamedTuple):
    name: str
    kind: Literal["channel", "program", "bend", "controller"]
    slider: Slider
    default: int
    step: int = 1
    controller: int = 0


_CHANNEL = _Knob("channel", "channel", Slider(1, 16), 1)
_PROGRAM = _Knob("program", "program", Slider(1, 128), 1)
_BEND = _Knob("bend", "bend", Slider(-8192, 8191, centred=True), 0, step=128)


class ControlsPanel(SliderPanel):
    BINDINGS: ClassVar[list[BindingType]] = [
        key("up", "move(-1)", "Previous slider", "controls.up"),
        key("down", "move(1)", "Next slider", "controls.down"),
        key("left", "nudge(-1)", "Less", "controls.less"),
        key("right", "nudge(1)", "More", "controls.more"),
        key("shift+left,pagedown", f"nudge(-{_LARGE_STEP})", "Much less", "controls.much_less"),
        key("shift+right,pageup", f"nudge({_LARGE_STEP})", "Much more", "controls.much_more"),
        key("home", "least", "Least", "controls.least"),
        key("end", "most", "Most", "controls.most"),
        key("0", "reset", "The usual value", "controls.reset"),
    ]

    @dataclass
    class ChannelChanged(Message):
        channel: int

    @dataclass
    class Changed(Message):
        """`setting` is a program, bend or controller for the panel's channel, at tick 0."""

        setting: Control

    def __init__(
        self,
        controllers: Mapping[str, int] = cc.BY_NAME,
        *,
        id: str | None = None,
        classes: str | None = None,
    ) -> None:
        super().__init__(id=id, classes=classes)
        self._channel = 1
        self._drums = frozenset({DRUM_CHANNEL})
        # By channel, kind and controller. What a synth has until it is told is not known.
        self._values: dict[tuple[int, str, int], int] = {}
        self.set_controllers(controllers)

    def set_controllers(self, controllers: Mapping[str, int]) -> None:
        self._knobs = [_CHANNEL, _PROGRAM, _BEND]
        for name, number in controllers.items():
            slider = Slider(0, 127, centred=number == cc.PAN)
            default = cc.DEFAULTS.get(number, 0 if number in _OFF_AT_REST else _MIDDLE)
            self._knobs.append(_Knob(printable(name), "controller", slider, default, 1, number))
        self._longest_name = max(cell_len(knob.name) for knob in self._knobs)
        self.action_move(0)

    def set_drums(self, channels: frozenset[int]) -> None:
        if channels != self._drums:
            self._drums = channels
            self.update()

    def set_values(
        self,
        channel: int | None = None,
        program: int | None = None,
        bend: int | None = None,
        controllers: Mapping[int, int] | None = None,
    ) -> None:
        """Show a channel, and whichever of its values are given. No message is posted."""
        before = self._channel, dict(self._values)
        self._channel = channel or self._channel
        for knob, value in ((_PROGRAM, program), (_BEND, bend)):
            if value is not None:
                self._values[self._key(knob)] = knob.slider.clamp(value)
        for number, value in (controllers or {}).items():
            self._values[self._channel, "controller", number] = value
        if (self._channel, self._values) != before:
            self.update()

    def forget(self, controllers: Iterable[tuple[int, int]]) -> None:
        """By channel and number: those whose values are no longer known."""
        for channel, number in controllers:
            if self._values.pop((channel, "controller", number), None) is not None:
                self.update()

    def row_count(self) -> int:
        return len(self._knobs)

    def row_parts(self, row: int) -> list[Part]:
        knob, faint = self._knobs[row], self.themed("app.muted")
        value, is_known = self._value(knob), self._is_known(knob)
        name_width = min(self._longest_name, self.size.width // 3)
        room = min(self.size.width - name_width - _VALUE_WIDTH - 3, _WIDEST_SLIDER)
        # An odd width has a column for the centre.
        room -= 1 - room % 2
        colour = self.channel_style(self._channel) if is_known else self.themed("app.border")
        parts = [text(fitted(knob.name, name_width) + " ")]
        if knob is _PROGRAM:
            name = "Drum kit" if self._channel in self._drums else PROGRAMS[value]
            width = max(room // 4, room - 1 - max(map(len, PROGRAMS.values())))
            parts.append(self.slider(knob.slider, value, width, colour, knob))
            parts.append(text(" " + fitted(name if is_known else "", room - width - 1)))
        else:
            parts.append(self.slider(knob.slider, value, room, colour, knob))
        shown = str(value) if is_known else "–"
        return [*parts, text(f"{shown:>{_VALUE_WIDTH}}", None if is_known else faint)]

    def slide(self, target: Hashable, x: int, width: int) -> None:
        self._set(round(self._knob.slider.value_at(x, width)))

    def action_nudge(self, steps: int) -> None:
        value = self._value(self._knob) + steps * self._knob.step
        # Onto a whole step, so that the centre can always be reached.
        self._set(
            value + -value % self._knob.step if steps < 0 else value - value % self._knob.step
        )

    def action_least(self) -> None:
        self._set(int(self._knob.slider.low))

    def action_most(self) -> None:
        self._set(int(self._knob.slider.high))

    def action_reset(self) -> None:
        self._set(self._knob.default)

    @property
    def _knob(self) -> _Knob:
        return self._knobs[self.cursor]

    def _key(self, knob: _Knob) -> tuple[int, str, int]:
        return self._channel, knob.kind, knob.controller

    def _is_known(self, knob: _Knob) -> bool:
        return knob is _CHANNEL or self._key(knob) in self._values

    def _value(self, knob: _Knob) -> int:
        return (
            self._channel if knob is _CHANNEL else self._values.get(self._key(knob), knob.default)
        )

    def _set(self, value: int) -> None:
        knob = self._knob
        value = knob.slider.clamp(value)
        if self._is_known(knob) and value == self._value(knob):
            return
        if knob.kind == "channel":
            self._channel = value
            self.post_message(self.ChannelChanged(value))
        else:
            self._values[self._key(knob)] = value
            setting = Control(0, self._channel, knob.kind, value, knob.controller)
            self.post_message(self.Changed(setting))
        self.update()
