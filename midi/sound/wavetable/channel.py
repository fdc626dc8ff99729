"""What a MIDI channel remembers: its program, controllers, tuning, keys and pedals."""

from mutui.lang.score import controllers as cc
from mutui.midi.sound.brightness import OPEN

_CENTRE = 8192
_PEDAL_DOWN = 64
_WHEEL_SEMITONES = 0.5
# All-notes-off, and the mode messages after it, which imply it.
_NOTES_OFF = range(cc.ALL_NOTES_OFF, 128)
_RESET = {
    **{number: cc.DEFAULTS[number] for number in (cc.MODULATION, cc.EXPRESSION)},
    **dict.fromkeys((cc.SUSTAIN, cc.SOSTENUTO), 0),
    **dict.fromkeys((cc.RPN, cc.RPN_LSB), cc.NO_PARAMETER),
}


class Channel:
    def __init__(self) -> None:
        self.program = 1
        self.wheel = _CENTRE
        self._values = cc.DEFAULTS | _RESET
        # The registered parameters, each as its coarse and fine byte.
        self._parameters = {
            cc.BEND_RANGE: (2, 0),
            cc.FINE_TUNING: (64, 0),
            cc.COARSE_TUNING: (64, 0),
        }
        self._down: set[int] = set()
        self._caught: set[int] = set()
        self._sounding: set[int] = set()

    @property
    def bend(self) -> float:
        """In semitones, with the tuning."""
        semitones, cents = self._parameters[cc.BEND_RANGE]
        high, low = self._parameters[cc.FINE_TUNING]
        tuning = self._parameters[cc.COARSE_TUNING][0] - 64 + (high << 7 | low) / _CENTRE - 1
        return tuning + (semitones + cents / 100) * (self.wheel / _CENTRE - 1)

    @property
    def settings(self) -> tuple[float, float, float, float, float]:
        """In the order of `ChannelCurves`."""
        values = self._values
        return (
            (values[cc.VOLUME] * values[cc.EXPRESSION] / 127**2) ** 2,
            max(-1, (values[cc.PAN] - 64) / 63),
            (values[cc.REVERB] / 127) ** 2,
            values[cc.MODULATION] / 127 * _WHEEL_SEMITONES,
            self.bend,
        )

    @property
    def filter(self) -> tuple[int, int]:
        return self._values.get(cc.CUTOFF, OPEN), self._values.get(cc.RESONANCE, 0)

    def press(self, key: int) -> None:
        self._down.add(key)
        self._sounding.add(key)

    def lift(self, key: int) -> None:
        self._down.discard(key)

    def take_released(self) -> set[int]:
        """The keys that neither a finger nor a pedal holds any longer."""
        if self._values[cc.SUSTAIN] >= _PEDAL_DOWN:
            return set()
        released = self._sounding - self._down - self._caught
        self._sounding -= released
        return released

    def control(self, number: int, value: int) -> None:
        if number in (cc.DATA_ENTRY, cc.DATA_ENTRY_LSB):
            self._enter(number, value)
        elif number in (cc.NRPN, cc.NRPN_LSB):
            self._values[cc.RPN] = self._values[cc.RPN_LSB] = cc.NO_PARAMETER
        elif number == cc.RESET_CONTROLLERS:
            self._values |= _RESET
            self.wheel = _CENTRE
            self._caught.clear()
        elif number in _NOTES_OFF or number == cc.ALL_SOUND_OFF:
            self._down.clear()
        else:
            if number == cc.SOSTENUTO and value < _PEDAL_DOWN:
                self._caught.clear()
            elif number == cc.SOSTENUTO and self._values[number] < _PEDAL_DOWN:
                self._caught = set(self._down)
            self._values[number] = value

    def _enter(self, number: int, value: int) -> None:
        chosen = self._values[cc.RPN_LSB]
        if self._values[cc.RPN] == 0 and chosen in self._parameters:
            coarse = self._parameters[chosen][0]
            self._parameters[chosen] = (value, 0) if number == cc.DATA_ENTRY else (coarse, value)
