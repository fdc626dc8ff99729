"""What messages leave set on a synth, so that it can be set again after a seek or a replug."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from enum import IntEnum
from typing import NamedTuple

from mutui.lang.score import controllers as cc
from mutui.lang.score import sysex
from mutui.midi import messages
from mutui.midi.messages import channel_of, kind_of

PEDALS = (cc.SUSTAIN, cc.SOSTENUTO)

_MESSAGE = re.compile(rb"[\x80-\xff][\x00-\x7f]*\xf7?")
_SELECTORS = {cc.RPN: cc.RPN, cc.RPN_LSB: cc.RPN, cc.NRPN: cc.NRPN, cc.NRPN_LSB: cc.NRPN}
_NO_SELECTION = ((cc.RPN, cc.NO_PARAMETER), (cc.RPN_LSB, cc.NO_PARAMETER))
_DATA_STEPS = (96, 97)
_RESETTABLE = (cc.MODULATION, cc.EXPRESSION, *PEDALS)
# The mix and what the player's hands and feet do. These outlast a change of program.
_OF_THE_CHANNEL = {*cc.DEFAULTS, *(cc.BY_NAME[n] for n in ("breath", "foot", "balance", "soft"))}
_PARAMETER_DEFAULTS = {cc.BEND_RANGE: (2,), cc.FINE_TUNING: (64, 0), cc.COARSE_TUNING: (64,)}


class Stage(IntEnum):
    """The order in which settings must be sent."""

    BANK = 0
    PROGRAM = 1
    CONTROLLER = 2
    PARAMETER = 3
    # Which RPN or NRPN the next data entry goes to.
    SELECTION = 4
    BEND = 5
    PRESSURE = 6
    # This has no channel, and keeps its place among the others.
    SYSEX = 7


class Setting(NamedTuple):
    """One thing that can be set. Its value is the bytes of the messages that set it."""

    channel: int
    stage: Stage
    number: int = 0
    # For a parameter: the controller that chooses it, RPN or NRPN.
    selector: int = 0
    # For SysEx: the address that it writes `number` bytes to, or with `number` 0 all of it.
    address: bytes = b""

    @property
    def is_sysex(self) -> bool:
        return self.stage is Stage.SYSEX

    @property
    def is_held(self) -> bool:
        """Whether it lasts only while what set it is playing: a pedal or a bend."""
        return self.stage is Stage.BEND or (
            self.stage is Stage.CONTROLLER and self.number in PEDALS
        )

    @property
    def is_of_the_patch(self) -> bool:
        """Whether a change of program puts the new patch's own value in its place."""
        if self.stage is Stage.PARAMETER:
            return self.selector == cc.NRPN
        return self.stage is Stage.CONTROLLER and self.number not in _OF_THE_CHANNEL

    def default(self) -> bytes | None:
        """The value that General MIDI starts with, if it names one."""
        match self.stage:
            case Stage.PROGRAM:
                return messages.program(self.channel, 1)
            case Stage.SELECTION:
                return _controllers(self.channel, _NO_SELECTION)
            case Stage.SYSEX if self.number:
                return sysex.undoing(self.address)
            case Stage.BEND:
                return messages.bend(self.channel, 0)
            case Stage.PRESSURE:
                return bytes((messages.PRESSURE + self.channel - 1, 0))
            case Stage.PARAMETER if self.selector == cc.RPN and self.number in _PARAMETER_DEFAULTS:
                return _parameter_value(self, _PARAMETER_DEFAULTS[self.number])
            case Stage.BANK | Stage.CONTROLLER if self.number in cc.DEFAULTS:
                return messages.controller(self.channel, self.number, cc.DEFAULTS[self.number])
        return None


# The last GM, GS or XG reset.
RESET = Setting(0, Stage.SYSEX)


class SettingsMemory:
    """`values` is in the order in which they were last set.

    SysEx other than GM's, GS's and XG's is left out unless it is asked for: it may be a command,
    such as to store a patch, that must not be given twice. With `forgets_patches`, a program
    change wipes what was set on the patch before it, as it does on a synth.
    """

    def __init__(self, with_unknown_sysex: bool = False, forgets_patches: bool = False) -> None:
        self._forgets_patches = forgets_patches
        self._with_unknown_sysex = with_unknown_sysex
        self.values: dict[Setting, bytes] = {}
        self._controllers: dict[tuple[int, int], int] = {}
        self._selector: dict[int, int] = {}
        self._coarse: dict[Setting, int] = {}

    def notice(self, message: bytes) -> list[Setting]:
        """Remember what a message sets, and return that, with all that it has wiped."""
        channel = channel_of(message)
        match kind_of(message):
            case messages.SYSEX:
                return self._sysex(message)
            case messages.PROGRAM:
                return self._forget_patch(channel) + self._set(
                    Setting(channel, Stage.PROGRAM), message
                )
            case messages.BEND:
                setting = Setting(channel, Stage.BEND)
            case messages.PRESSURE:
                setting = Setting(channel, Stage.PRESSURE)
            case messages.CONTROLLER:
                number, value = message[1:]
                if number in _SELECTORS:
                    self._selector[channel] = _SELECTORS[number]
                    self._controllers[channel, number] = value
                    return self._select(channel)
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
        return self._set(setting, message)

    def _set(self, setting: Setting, value: bytes) -> list[Setting]:
        self.values.pop(setting, None)
        self.values[setting] = value
        return [setting]

    def _forget_patch(self, channel: int) -> list[Setting]:
        if not self._forgets_patches:
            return []
        wiped = [one for one in self.values if one.channel == channel and one.is_of_the_patch]
        for setting in wiped:
            del self.values[setting]
        return wiped

    def _sysex(self, message: bytes) -> list[Setting]:
        if not sysex.reset_of(message):
            address = sysex.address_of(message)
            if not (address or self._with_unknown_sysex):
                return []
            length = len(message) - len(address or message)
            return self._set(Setting(0, Stage.SYSEX, length, address=address or message), message)
        # SysEx of an unknown kind may be for another device, which the reset leaves alone.
        wiped = [setting for setting in self.values if setting.channel or setting.number]
        for setting in wiped:
            del self.values[setting]
        self._controllers, self._selector, self._coarse = {}, {}, {}
        return wiped + self._set(RESET, message)

    def _chosen(self, channel: int, selector: int) -> tuple[int, int]:
        high, low = (self._controllers.get((channel, selector - step), 0) for step in (0, 1))
        return high, low

    def _select(self, channel: int) -> list[Setting]:
        setting, selector = Setting(channel, Stage.SELECTION), self._selector[channel]
        high, low = self._chosen(channel, selector)
        if high == low == cc.NO_PARAMETER:
            return [setting] if self.values.pop(setting, None) else []
        return self._set(setting, _controllers(channel, [(selector, high), (selector - 1, low)]))

    def _reset(self, channel: int) -> list[Setting]:
        settings = [Setting(channel, Stage.CONTROLLER, number) for number in _RESETTABLE]
        settings += [Setting(channel, Stage.BEND), Setting(channel, Stage.PRESSURE)]
        defaults = {
            one: value for one in settings if one in self.values and (value := one.default())
        }
        self.values |= defaults
        if channel not in self._selector:
            return list(defaults)
        self._controllers |= {(channel, number): cc.NO_PARAMETER for number in _SELECTORS}
        return [*defaults, *self._select(channel)]

    def _enter_data(self, channel: int, number: int, value: int) -> list[Setting]:
        selector = self._selector[channel]
        high, low = self._chosen(channel, selector)
        if high == low == cc.NO_PARAMETER:
            return []
        setting = Setting(channel, Stage.PARAMETER, high << 7 | low, selector)
        data = (value,) if number == cc.DATA_ENTRY else (self._coarse.get(setting, 0), value)
        self._coarse[setting] = data[0]
        return self._set(setting, _parameter_value(setting, data))


def is_pedal(message: bytes) -> bool:
    return kind_of(message) == messages.CONTROLLER and message[1] in PEDALS


def is_reset(message: bytes) -> bool:
    return kind_of(message) == messages.CONTROLLER and message[1] == cc.RESET_CONTROLLERS


def without_patches(sent: Iterable[bytes], channels: Collection[int]) -> list[bytes]:
    """What the messages set, but for what belongs to the patches of these channels."""
    memory = SettingsMemory()
    for message in sent:
        memory.notice(message)
    values = memory.values.items()
    return list(
        replay({k: v for k, v in values if not (k.channel in channels and k.is_of_the_patch)})
    )


def replay(values: Mapping[Setting, bytes]) -> Iterator[bytes]:
    """The messages that set these values, with bank before program and program before the rest.

    Nothing changes places with SysEx, except that a parameter is selected after all of it.
    """
    rounds, sysex_count = {}, 0
    for setting in values:
        rounds[setting] = 2 * sysex_count + setting.is_sysex
        sysex_count += setting.is_sysex
    rounds |= {one: 2 * sysex_count for one in values if one.stage is Stage.SELECTION}
    for setting in sorted(values, key=lambda setting: (rounds[setting], setting)):
        yield from _MESSAGE.findall(values[setting])


def _parameter_value(setting: Setting, data: tuple[int, ...]) -> bytes:
    numbers = (setting.selector, setting.selector - 1, cc.DATA_ENTRY, cc.DATA_ENTRY_LSB)
    changes = [*zip(numbers, (*divmod(setting.number, 128), *data), strict=False)]
    return _controllers(setting.channel, [*changes, *_NO_SELECTION])


def _controllers(channel: int, changes: Iterable[tuple[int, int]]) -> bytes:
    return b"".join(messages.controller(channel, *change) for change in changes)
