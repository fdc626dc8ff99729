"""Sliders for playing a synth live: channel, program, bend and named controllers."""

from collections.abc import Hashable, Mapping
from typing import ClassVar, Literal, NamedTuple

from rich.cells import cell_len
from textual.binding import BindingType

from mutui.lang.reading.text import printable
from mutui.lang.score import controllers as cc
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.model import DRUM_CHANNEL, Control
from mutui.lang.score.parameters import Names, Parameter
from mutui.session.signals import Signal
from mutui.tui.mixer.slider_panel import SliderPanel
from mutui.tui.widgets.line_widget import Part, fitted, text
from mutui.tui.widgets.painted_widget import key
from mutui.tui.widgets.slider import Slider

_LARGE_STEP = 8
# A wider range has larger large steps.
_MOST_STEPS = 256
_VALUE_WIDTH = 6
_WIDEST_SLIDER = 64
# Breath, foot, glide and the pedals. Any other controller is safest begun in the middle.
_OFF_AT_REST = (*range(2, 6), *range(64, 70))


class _Knob(NamedTuple):
    name: str
    kind: Literal["channel", "program", "bend", "parameter", "heading"]
    slider: Slider = Slider(0, 1)
    default: int = 0
    step: int = 1
    parameter: Parameter | None = None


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
        key("slash", "find", "Find a slider", "controls.find"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.find_requested: Signal[()] = Signal()
        self.channel_chosen: Signal[int] = Signal()
        # A program, a bend or a parameter's controllers for the panel's channel, at tick 0.
        self.changed: Signal[list[Control]] = Signal()
        self._channel = 1
        self._drums = frozenset({DRUM_CHANNEL})
        # By channel, kind and parameter. What a synth has until it is told is not known.
        self._values: dict[tuple[int, str, Parameter | None], int] = {}
        self.set_parameters(Names().all_parameters)

    def set_parameters(self, parameters: Mapping[str, Parameter]) -> None:
        sections: dict[str, list[_Knob]] = {}
        # Two names for one controller, such as cutoff and brightness, share the first one's slider.
        self._parameters = parameters
        names = {parameter: name for name, parameter in reversed(list(parameters.items()))}
        for parameter in dict.fromkeys(parameters.values()):
            name = names[parameter]
            sections.setdefault(parameter.section, []).append(_slider_for(name, parameter))
        self._knobs = [_CHANNEL, _PROGRAM, _BEND]
        for section, knobs in sections.items():
            heading = [_Knob(section or "Other", "heading")] if any(sections) else []
            self._knobs += heading + knobs
        self._longest_name = max(cell_len(one.name) for one in self._knobs if one.kind != "heading")
        self.action_move(0)

    def go_to(self, name: str) -> None:
        """Put the cursor on a parameter's slider."""
        for row, knob in enumerate(self._knobs):
            if knob.parameter and knob.parameter == self._parameters.get(name):
                self.action_move(row - self.cursor)

    def set_drums(self, channels: frozenset[int]) -> None:
        if channels != self._drums:
            self._drums = channels
            self.update()

    def set_values(
        self,
        channel: int | None = None,
        program: int | None = None,
        bend: int | None = None,
        parameters: Mapping[Parameter, int | None] | None = None,
    ) -> None:
        """Show a channel, and whichever of its values are given. Nothing is emitted.

        A parameter's value is None if it is not known, or no longer.
        """
        before = self._channel, dict(self._values)
        self._channel = channel or self._channel
        for knob, value in ((_PROGRAM, program), (_BEND, bend)):
            if value is not None:
                self._values[self._key(knob)] = knob.slider.clamp(value)
        for parameter, value in (parameters or {}).items():
            if value is None:
                self._values.pop((self._channel, "parameter", parameter), None)
            else:
                self._values[self._channel, "parameter", parameter] = value
        if (self._channel, self._values) != before:
            self.update()

    def row_count(self) -> int:
        return len(self._knobs)

    def row_parts(self, row: int) -> list[Part]:
        knob, faint = self._knobs[row], self.themed("app.muted")
        if knob.kind == "heading":
            return [text(knob.name, self.themed("app.primary", bold=True))]
        value, is_known = self._value(knob), self._is_known(knob)
        name_width = min(self._longest_name, self.size.width // 2)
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

    def action_move(self, rows: int) -> None:
        """The cursor passes over headings. The one above it is kept in sight."""
        row = max(0, min(self.cursor + rows, len(self._knobs) - 1))
        if self._knobs[row].kind == "heading":
            row += -1 if rows == -1 else 1
        if row and self._knobs[row - 1].kind == "heading":
            super().action_move(row - 1 - self.cursor)
        super().action_move(row - self.cursor)

    def action_find(self) -> None:
        self.find_requested.emit()

    def action_nudge(self, steps: int) -> None:
        if abs(steps) == _LARGE_STEP and (parameter := self._knob.parameter):
            steps *= (parameter.highest - parameter.lowest) // _MOST_STEPS + 1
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

    def _key(self, knob: _Knob) -> tuple[int, str, Parameter | None]:
        return self._channel, knob.kind, knob.parameter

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
            self.channel_chosen.emit(value)
        else:
            self._values[self._key(knob)] = value
            self.changed.emit(_settings(knob, self._channel, value))
        self.update()


def _slider_for(name: str, parameter: Parameter) -> _Knob:
    lowest, highest, default = parameter.lowest, parameter.highest, parameter.default
    number = parameter.number if parameter.kind == "controller" else -1
    slider = Slider(lowest, highest, centred=number == cc.PAN)
    if default is None:
        usual = 0 if number in _OFF_AT_REST else (lowest + highest + 1) // 2
        default = slider.clamp(cc.DEFAULTS.get(number, usual))
    return _Knob(printable(name), "parameter", slider, default, parameter=parameter)


def _settings(knob: _Knob, channel: int, value: int) -> list[Control]:
    if not knob.parameter:
        return [Control(0, channel, "program" if knob is _PROGRAM else "bend", value)]
    changes = knob.parameter.changes(value)
    return [Control(0, channel, "controller", data, number) for number, data in changes]
