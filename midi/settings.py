"""What messages leave set on a synth, so that it can be set again after a seek or a replug."""

import re
from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import NamedTuple

from mutui.lang import controllers as cc
from mutui.midi import messages
from mutui.midi.messages import channel_of, kind_of

PEDALS = (cc.SUSTAIN, cc.SOSTENUTO)

_MESSAGE = re.compile(rb"[\x80-\xff][\x00-\x7f]*")
_SELECTORS = {cc.RPN: cc.RPN, cc.RPN_LSB: cc.RPN, cc.NRPN: cc.NRPN, cc.NRPN_LSB: cc.NRPN}
_DATA_STEPS = (96, 97)
_RESETTABLE = (cc.MODULATION, cc.EXPRESSION, *PEDALS)
_PARAMETER_DEFAULTS = {cc.BEND_RANGE: (2,), cc.FINE_TUNING: (64, 0), cc.COARSE_TUNING: (64,)}


class Stage(IntEnum):
    """The order in which settings must be sent."""

    BANK = 0
    PROGRAM = 1
    CONTROLLER = 2
    PARAMETER = 3
    BEND = 4
    PRESSURE = 5


class Setting(NamedTuple):
    """One thing that can be set. Its value is the bytes of the messages that set it."""

    channel: int
    stage: Stage
    number: int = 0
    # For a parameter: the controller that chooses it, RPN or NRPN.
    selector: int = 0

    @property
    def is_held(self) -> bool:
        """Whether it lasts only while what set it is playing: a pedal or a bend."""
        return self.stage is Stage.BEND or (
            self.stage is Stage.CONTROLLER and self.number in PEDALS
        )

    def default(self) -> bytes | None:
        """The value that General MIDI starts with, if it names one."""
        match self.stage:
            case Stage.PROGRAM:
                return messages.program(self.channel, 1)
            case Stage.BEND:
                return messages.bend(self.channel, 0)
            case Stage.PRESSURE:
                return bytes((messages.PRESSURE + self.channel - 1, 0))
            case Stage.PARAMETER if self.selector == cc.RPN and self.number in _PARAMETER_DEFAULTS:
                return _parameter_value(self, _PARAMETER_DEFAULTS[self.number])
            case Stage.BANK | Stage.CONTROLLER if self.number in cc.DEFAULTS:
                return messages.controller(self.channel, self.number, cc.DEFAULTS[self.number])
        return None


class SettingsMemory:
    def __init__(self) -> None:
        self.values: dict[Setting, bytes] = {}
        self._controllers: dict[tuple[int, int], int] = {}
        self._selector: dict[int, int] = {}
        self._coarse: dict[Setting, int] = {}

    def notice(self, message: bytes) -> list[Setting]:
        """Remember what a message sets, and return that."""
        channel = channel_of(message)
        match kind_of(message):
            case messages.PROGRAM:
                setting = Setting(channel, Stage.PROGRAM)
            case messages.BEND:
                setting = Setting(channel, Stage.BEND)
            case messages.PRESSURE:
                setting = Setting(channel, Stage.PRESSURE)
            case messages.CONTROLLER:
                number, value = message[1:]
                if number in _SELECTORS:
                    self._selector[channel] = _SELECTORS[number]
                    self._controllers[channel, number] = value
                    return []
                if number in (cc.DATA_ENTRY, cc.DATA_ENTRY_LSB) and channel in self._selector:
                    return self._enter_data(channel, number, value)
                if number == cc.RESET_CONTROLLERS:
                    return self._reset(channel)
                if number in _DATA_STEPS or number >= cc.ALL_SOUND_OFF:
                    return []
                stage = Stage.BANK if number in (cc.BANK, cc.BANK_LSB) else Stage.CONTROLLER
                setting = Setting(channel, stage, number)
            case _:
                return []
        self.values[setting] = message
        return [setting]

    def _reset(self, channel: int) -> list[Setting]:
        settings = [Setting(channel, Stage.CONTROLLER, number) for number in _RESETTABLE]
        settings += [Setting(channel, Stage.BEND), Setting(channel, Stage.PRESSURE)]
        defaults = {
            one: value for one in settings if one in self.values and (value := one.default())
        }
        self.values |= defaults
        return list(defaults)

    def _enter_data(self, channel: int, number: int, value: int) -> list[Setting]:
        selector = self._selector[channel]
        high, low = (self._controllers.get((channel, selector - step), 0) for step in (0, 1))
        if high == low == cc.NO_PARAMETER:
            return []
        setting = Setting(channel, Stage.PARAMETER, high << 7 | low, selector)
        data = (value,) if number == cc.DATA_ENTRY else (self._coarse.get(setting, 0), value)
        self._coarse[setting] = data[0]
        self.values[setting] = _parameter_value(setting, data)
        return [setting]


def is_pedal(message: bytes) -> bool:
    return kind_of(message) == messages.CONTROLLER and message[1] in PEDALS


def is_reset(message: bytes) -> bool:
    return kind_of(message) == messages.CONTROLLER and message[1] == cc.RESET_CONTROLLERS


def replay(values: Mapping[Setting, bytes]) -> Iterator[bytes]:
    """The messages that set these values, with bank before program and program before the rest."""
    for setting in sorted(values):
        yield from _MESSAGE.findall(values[setting])


def _parameter_value(setting: Setting, data: tuple[int, ...]) -> bytes:
    numbers = (setting.selector, setting.selector - 1, cc.DATA_ENTRY, cc.DATA_ENTRY_LSB)
    changes = [*zip(numbers, (*divmod(setting.number, 128), *data), strict=False)]
    changes += [(cc.RPN, cc.NO_PARAMETER), (cc.RPN_LSB, cc.NO_PARAMETER)]
    return b"".join(messages.controller(setting.channel, *change) for change in changes)
