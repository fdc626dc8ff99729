"""The beat that the song, live loops, metronome and MIDI clock all keep."""

from mutui.lang.score.timing import MICROSECONDS_A_MINUTE, Metre
from mutui.midi.engine.timeline import PULSES


class Pulse:
    """A count of pulses that only goes forward, whatever the song does, with bar lines on it.

    Deadlines are worked out from the last change of tempo, so lateness never adds up.
    """

    def __init__(self, now: float) -> None:
        # Its `tick` is the pulse of a bar line. If that is yet to come, it is the next one.
        self.metre = Metre(0, 4, 4)
        self._microseconds = 500_000
        self._speed = 1.0
        self._origin = 0
        self._origin_time = now
        # Under a master clock: its tempo, and the first pulse that must wait for its next clock.
        self._master_bpm = 0.0
        self.horizon: int | None = None

    @property
    def is_led(self) -> bool:
        return self.horizon is not None

    @property
    def bpm(self) -> float:
        return self._master_bpm or MICROSECONDS_A_MINUTE * self._speed / self._microseconds

    def time_of(self, pulse: int) -> float:
        return self._origin_time + (pulse - self._origin) * 60 / (self.bpm * PULSES)

    def at(self, time: float) -> int:
        return self._origin + int((time - self._origin_time) * self.bpm * PULSES / 60)

    def set_tempo(self, pulse: int, microseconds: int) -> None:
        if microseconds != self._microseconds:
            self._move_origin(pulse)
            self._microseconds = microseconds

    def set_speed(self, pulse: int, speed: float) -> None:
        self._move_origin(pulse)
        self._speed = speed

    def follow(self, pulse: int, time: float, bpm: float, horizon: int) -> None:
        self._origin, self._origin_time = pulse, time
        self._master_bpm, self.horizon = bpm, horizon

    def go_alone(self, pulse: int, time: float) -> None:
        self._origin, self._origin_time = pulse, time
        self._master_bpm, self.horizon = 0.0, None

    def delay(self, seconds: float) -> None:
        self._origin_time += seconds

    def begin_bar(self, pulse: int) -> None:
        self.metre = self.metre._replace(tick=pulse)

    def change_metre(self, pulse: int, metre: Metre) -> None:
        """From the next bar line on."""
        if metre[1:] != self.metre[1:]:
            self.metre = metre._replace(tick=self.next_bar(pulse))

    def into_bar(self, pulse: int) -> int:
        return (pulse - self.metre.tick) % self.metre.bar_ticks(PULSES)

    def next_bar(self, pulse: int) -> int:
        """The first bar line at or after a pulse."""
        return max(self.metre.tick, pulse + -self.into_bar(pulse) % self.metre.bar_ticks(PULSES))

    def next_beat(self, pulse: int) -> int:
        return pulse + (self.metre.tick - pulse) % self.metre.beat_ticks(PULSES)

    def _move_origin(self, pulse: int) -> None:
        self._origin, self._origin_time = pulse, self.time_of(pulse)
