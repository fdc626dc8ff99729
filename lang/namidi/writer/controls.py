"""A channel's programs, controllers and bends as statements."""

from collections.abc import Iterable

from mutui.lang import controllers as cc
from mutui.lang.namidi.settings import LEVELS
from mutui.lang.score import Control

_KEYWORDS = {number: word.upper() for word, number in LEVELS.items()}
_NAMES = {
    **{number: name for name, number in cc.BY_NAME.items()},
    cc.ALL_SOUND_OFF: "all sound off",
    cc.ALL_NOTES_OFF: "all notes off",
}
# What "reset all controllers" does to the settings that NAMIDI has.
_AFTER_RESET = {"SUSTAIN": "OFF", "PITCH": "0", "EXPRESSION": "127"}
_IN_TUNE = 8192
_WIDEST_BEND = 24
_FURTHEST_DETUNE = 2400


def control_statements(controls: Iterable[Control], losses: list[str]) -> list[tuple[int, str]]:
    """(tick, statement) for one channel's controls. Adds what cannot be said to `losses`."""
    channel = _Channel()
    for control in controls:
        channel.add(control)
    losses += [loss for _, _, loss in channel.said if loss]
    return [(tick, statement) for tick, statement, _ in channel.said if statement]


class _Channel:
    def __init__(self) -> None:
        # (tick, statement, loss), either of which may be empty.
        self.said: list[tuple[int, str, str]] = []
        self._tick = 0
        self._last_keyword = ""
        self._values = dict(_AFTER_RESET)
        self._bank = {cc.BANK: 0, cc.BANK_LSB: 0}
        self._parameter: dict[int, int] = {}
        self._fine_tuning = _IN_TUNE
        self._coarse_tuning = 0

    def add(self, control: Control) -> None:
        if control.tick != self._tick:
            self._tick, self._last_keyword = control.tick, ""
        match control.kind:
            case "program":
                self._say("PROGRAM", str(control.value))
            case "bend":
                self._say("PITCH", _signed(control.value))
            case "pressure":
                self._lose("channel pressure")
            case "controller":
                self._controller(control.controller, control.value)

    def _controller(self, number: int, value: int) -> None:
        match number:
            case _ if number in _KEYWORDS:
                self._say(_KEYWORDS[number], str(value))
            case cc.PAN:
                self._say("PAN", _signed(value - 64))
            case cc.SUSTAIN:
                loss = "" if value in (0, 127) else "half pedalling (written as ON or OFF)"
                self._say("SUSTAIN", "ON" if value >= 64 else "OFF", loss)
            case cc.BANK | cc.BANK_LSB:
                self._bank[number] = value
                self._say_whole("BANK", str(128 * self._bank[cc.BANK] + self._bank[cc.BANK_LSB]))
            case cc.RPN | cc.RPN_LSB:
                self._parameter[number] = value
            case cc.NRPN | cc.NRPN_LSB:
                self._parameter.clear()
                self._lose("non-registered parameters")
            case cc.DATA_ENTRY | cc.DATA_ENTRY_LSB:
                self._data_entry(number == cc.DATA_ENTRY, value)
            case cc.RESET_CONTROLLERS:
                self._parameter.clear()
                for keyword, initial in _AFTER_RESET.items():
                    if self._values[keyword] != initial:
                        self._say(keyword, initial)
            case _:
                name = f" ({_NAMES[number]})" if number in _NAMES else ""
                self._lose(f"controller {number}{name}")

    def _data_entry(self, coarse: bool, value: int) -> None:
        registered = self._parameter.get(cc.RPN) == 0
        match self._parameter.get(cc.RPN_LSB) if registered else None:
            case cc.BEND_RANGE if coarse:
                loss = "" if value <= _WIDEST_BEND else f"bend ranges over {_WIDEST_BEND} semitones"
                self._say("PITCH SENSE", str(min(value, _WIDEST_BEND)), loss)
            case cc.BEND_RANGE:
                if value:
                    self._lose("the cents of a bend range")
            case cc.FINE_TUNING:
                self._fine_tuning = 128 * value if coarse else self._fine_tuning & ~127 | value
                self._detune()
            case cc.COARSE_TUNING:
                if coarse:
                    self._coarse_tuning = value - 64
                    self._detune()
            case _:
                self._lose("data entry for parameters other than bend range and tuning")

    def _detune(self) -> None:
        fine = self._fine_tuning - _IN_TUNE
        cents = round(fine * 100 / _IN_TUNE)
        loss = "" if round(cents * _IN_TUNE / 100) == fine else "tuning finer than a cent"
        cents += 100 * self._coarse_tuning
        if abs(cents) > _FURTHEST_DETUNE:
            loss = "tuning by more than two octaves"
        cents = max(-_FURTHEST_DETUNE, min(cents, _FURTHEST_DETUNE))
        self._say_whole("DETUNE", _signed(cents), loss)

    def _say_whole(self, keyword: str, value: str, loss: str = "") -> None:
        """Several messages make this statement, so each replaces what the one before said."""
        if self._last_keyword == keyword:
            self.said.pop()
        self._say(keyword, value, loss)

    def _say(self, keyword: str, value: str, loss: str = "") -> None:
        self.said.append((self._tick, f"{keyword} {value}", loss))
        self._last_keyword, self._values[keyword] = keyword, value

    def _lose(self, loss: str) -> None:
        self.said.append((self._tick, "", loss))
        self._last_keyword = ""


def _signed(value: int) -> str:
    return f"{value:+}" if value else "0"
