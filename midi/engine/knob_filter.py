"""Taking the messages of bound knobs and pads out of the input, and leaving the rest to pass."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from mutui.lang.score import controllers as cc
from mutui.midi import messages
from mutui.midi.knobs import HIGHEST_14_BIT, Knob, Turned
from mutui.midi.messages import channel_of, kind_of

_NRPN_SELECTORS = (cc.NRPN, cc.NRPN_LSB)
_RPN_SELECTORS = (cc.RPN, cc.RPN_LSB)
_BANK_SELECTORS = (cc.BANK, cc.BANK_LSB)
# Data increment and decrement, which an NRPN's encoder sends.
_DATA_STEPS = {96: 1, 97: -1}
_DATA = (cc.DATA_ENTRY, cc.DATA_ENTRY_LSB, *_DATA_STEPS)


@dataclass
class _Channel:
    """What is bound on one channel of the input, and what its messages so far have chosen."""

    # By kind and number. A pair is there as both of its controllers.
    bound: dict[tuple[str, int], list[Knob]] = field(default_factory=dict)
    kinds: set[str] = field(default_factory=set)
    # The last value of each controller that chooses a bank or a parameter.
    chosen: dict[int, int] = field(default_factory=dict)
    # Which kind of parameter data entry goes to: the selectors of an NRPN, of an RPN, or none.
    selectors: tuple[int, ...] = ()
    # Whether a bank has been chosen since the last program.
    has_new_bank: bool = False
    # Such choices wait here until the next message shows whether they are for the synth.
    waiting: dict[int, bytes] = field(default_factory=dict)
    # Whether the last data entry was passed on.
    synth_has_parameter: bool = False
    high_bytes: dict[tuple[str, int], int] = field(default_factory=dict)

    def number(self, selectors: tuple[int, ...]) -> int:
        high, low = (self.chosen.get(one, 0) for one in selectors)
        return high << 7 | low

    def release(self, *controllers: int) -> list[bytes]:
        return [self.waiting.pop(one) for one in list(self.waiting) if one in controllers]


class KnobFilter:
    """While learning, everything is reported as if it were bound in the plainest way."""

    def __init__(self, report: Callable[[Turned], None]) -> None:
        self._report = report
        self._channels = [_Channel() for _ in range(16)]
        self._is_learning = False

    def bind(self, knobs: Iterable[Knob], is_learning: bool) -> None:
        self._is_learning = is_learning
        for channel in self._channels:
            channel.bound, channel.kinds = {}, set()
        for knob in () if is_learning else knobs:
            channel = self._channels[knob.channel - 1]
            channel.kinds.add(knob.kind)
            kind = "controller" if knob.kind == "pair" else knob.kind
            for number in {knob.number, knob.number if knob.low is None else knob.low}:
                channel.bound.setdefault((kind, number), []).append(knob)

    def passing(self, message: bytes) -> list[bytes]:
        """What is to go on to the synth, now that this has come."""
        kind, channel = kind_of(message), self._channels[message[0] & 0x0F]
        if kind == messages.CONTROLLER:
            return self._controller(channel, message)
        if kind == messages.PROGRAM:
            return self._program(channel, message)
        if kind in (messages.NOTE_ON, messages.NOTE_OFF):
            if self._is_learning or ("note", message[1]) in channel.bound:
                velocity = message[2] if kind == messages.NOTE_ON else 0
                self._report(Turned(Knob("note", channel_of(message), message[1]), velocity))
                return []
        elif kind == messages.KEY_PRESSURE and ("note", message[1]) in channel.bound:
            return []
        return [message]

    def _controller(self, channel: _Channel, message: bytes) -> list[bytes]:
        _, number, value = message
        if knobs := channel.bound.get(("controller", number)):
            for knob in knobs:
                self._turn(channel, knob, number, value)
            return []
        if number in _NRPN_SELECTORS or number in _RPN_SELECTORS:
            return self._choose_parameter(channel, message)
        if number in _DATA and channel.selectors:
            return self._enter_data(channel, message)
        if number in _BANK_SELECTORS:
            if not channel.has_new_bank:
                channel.chosen |= dict.fromkeys(_BANK_SELECTORS, 0)
            channel.chosen[number], channel.has_new_bank = value, True
            if "program" in channel.kinds:
                channel.waiting[number] = message
                return []
        if self._is_learning:
            self._report(Turned(Knob("controller", channel_of(message), number), value))
            return []
        return [message]

    def _turn(self, channel: _Channel, knob: Knob, controller: int, value: int) -> None:
        if knob.kind == "controller":
            self._report(Turned(knob, value, knob.coding.steps(value) if knob.coding else None))
        else:
            self._take_byte(channel, knob, value, is_high=controller == knob.number)

    def _take_byte(self, channel: _Channel, knob: Knob, value: int, is_high: bool) -> None:
        """A high byte counts at once, since many knobs send no other, unless it says too little."""
        key = knob.kind, knob.number
        if is_high:
            channel.high_bytes[key] = value
            if knob.top == HIGHEST_14_BIT:
                self._report(Turned(knob, value << 7))
        elif key in channel.high_bytes or knob.top < 128:
            self._report(Turned(knob, channel.high_bytes.get(key, 0) << 7 | value))

    def _choose_parameter(self, channel: _Channel, message: bytes) -> list[bytes]:
        _, number, value = message
        selectors = _NRPN_SELECTORS if number in _NRPN_SELECTORS else _RPN_SELECTORS
        channel.chosen[number] = value
        is_none = channel.number(selectors) == HIGHEST_14_BIT
        channel.selectors = () if is_none else selectors
        channel.waiting.pop(number, None)
        channel.waiting[number] = message
        if self._is_learning:
            return []
        if "nrpn" not in channel.kinds or (is_none and channel.synth_has_parameter):
            return channel.release(*selectors)
        return []

    def _enter_data(self, channel: _Channel, message: bytes) -> list[bytes]:
        _, controller, value = message
        number = channel.number(channel.selectors)
        knobs = channel.bound.get(("nrpn", number), [])
        if self._is_learning:
            knobs = [Knob("nrpn", channel_of(message), number)]
        channel.synth_has_parameter = not (knobs and channel.selectors == _NRPN_SELECTORS)
        if channel.synth_has_parameter:
            choice = channel.release(*channel.selectors)
            # What still waits is the "no parameter" with which a bound knob had ended.
            channel.release(*_NRPN_SELECTORS, *_RPN_SELECTORS)
            return [*choice, message]
        for knob in knobs:
            if controller in _DATA_STEPS:
                self._report(Turned(knob, 0, _DATA_STEPS[controller]))
            else:
                self._take_byte(channel, knob, value, is_high=controller == cc.DATA_ENTRY)
        return []

    def _program(self, channel: _Channel, message: bytes) -> list[bytes]:
        has_new_bank, channel.has_new_bank = channel.has_new_bank, False
        bank = channel.number(_BANK_SELECTORS) if cc.BANK in channel.chosen else None
        if self._is_learning:
            own_bank = bank if has_new_bank else None
            knobs = [Knob("program", channel_of(message), message[1], bank=own_bank)]
        else:
            # A device may name the bank only when that changes, so it may not be known yet.
            bound = channel.bound.get(("program", message[1]), [])
            knobs = [knob for knob in bound if knob.bank == bank] or [
                knob for knob in bound if None in (knob.bank, bank)
            ]
        if not knobs:
            return [*channel.release(*_BANK_SELECTORS), message]
        channel.release(*_BANK_SELECTORS)
        self._report(Turned(knobs[0], 127))
        return []
