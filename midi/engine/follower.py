"""Following another machine's MIDI clock: its beat, its place, and whether it runs."""

from collections import deque
from typing import Protocol

from mutui.midi import messages
from mutui.midi.engine.clock_fit import ClockFit
from mutui.midi.engine.protocol import Sync
from mutui.midi.engine.pulse import Pulse
from mutui.midi.engine.timeline import CLOCK_STEP, SIXTEENTH
from mutui.midi.messages import CLOCKS_A_BEAT

# How far the music may run ahead of the last clock that came. A note that is on the next clock
# must not wait for it, since that may come late.
_CLOCKS_AHEAD = 2
_SILENCE_SECONDS, _SILENT_CLOCKS = 0.5, 4


class Led(Protocol):
    """What the master commands. Its positions count from the start of its own song."""

    def master_starts(self, pulse: int, position: int, from_the_top: bool) -> None: ...

    def master_stops(self, is_lost: bool) -> None: ...

    def master_moves(self, position: int) -> None: ...

    def present_pulse(self) -> int: ...


class Follower:
    def __init__(self, pulse: Pulse, led: Led) -> None:
        # Messages from the sync port, with their times. Any thread may add to it.
        self.arrivals: deque[tuple[bytes, float]] = deque()
        self.running = False
        # How many seconds early to play, for a port that is slow.
        self.lead = 0.0
        self._pulse = pulse
        self._led = led
        self._fit = ClockFit(60 / (pulse.bpm * CLOCKS_A_BEAT))
        # After Start or Continue, the music begins with the next clock.
        self._starting = self._joining = False
        # Many masters send clocks while they are stopped. Only their Stop says that they are.
        self._has_said_stop = False
        # Clocks by which the music has yet to be moved ahead of the master, or behind it.
        self._nudge = 0
        self._last_heard: float | None = None
        # The pulse of the latest clock, and the master's position at the next.
        self._latest = 0
        self._position = 0
        self._shown_bpm: float | None = None
        self._freeze()

    @property
    def status(self) -> Sync:
        is_heard = self._last_heard is not None
        bpm = self._shown_bpm if is_heard else None
        return Sync(bpm, self._fit.is_locked, self.running or self._joining, self._may_join)

    @property
    def _may_join(self) -> bool:
        is_known = self.running or self._starting or self._joining or self._has_said_stop
        return self._last_heard is not None and not is_known

    def due(self) -> float | None:
        """When the clock will count as lost."""
        if self._last_heard is None:
            return None
        return self._last_heard + max(_SILENCE_SECONDS, _SILENT_CLOCKS * self._fit.period)

    def advance(self, now: float) -> None:
        while self.arrivals:
            self._receive(*self.arrivals.popleft())
        if (due := self.due()) is not None and due <= now:
            self.lose()

    def join(self, position: int) -> None:
        """Start from a position at the next clock, if the master may be running unknown to us."""
        if self._may_join:
            self._position, self._joining = position, True

    def nudge(self, clocks: int) -> None:
        """So many of the next clocks count twice, or not at all. That way no note is left out."""
        self._nudge += clocks * self.running

    def lose(self) -> None:
        self._stop(is_lost=True)
        self._has_said_stop = False
        self._last_heard = None
        self._fit.forget()
        self._freeze()

    def _receive(self, message: bytes, time: float) -> None:
        match message[0]:
            case messages.CLOCK:
                self._clock(time)
            case messages.START:
                self._move(0)
                self._starting = True
            case messages.CONTINUE:
                self._starting = not self.running
            case messages.STOP:
                self._stop()
                self._has_said_stop = True
            case messages.SONG_POSITION if len(message) == 3:
                self._move((message[2] << 7 | message[1]) * SIXTEENTH)

    def _move(self, position: int) -> None:
        goes_on = self.running or self._starting
        self._stop()
        self._starting, self._position = goes_on, position
        self._led.master_moves(position)

    def _stop(self, is_lost: bool = False) -> None:
        was_running, self.running = self.running, False
        # A master may say Start long before its first clock.
        self._starting &= is_lost
        self._joining, self._nudge = False, 0
        if was_running:
            self._led.master_stops(is_lost)

    def _clock(self, time: float) -> None:
        fit, begins = self._fit, self._starting or self._joining
        fit.add(time, may_jump=self._starting)
        extra = max(-1, min(1, self._nudge))
        self._nudge -= extra
        steps = (1 + extra) * CLOCK_STEP
        self._latest += steps
        if begins or self._last_heard is None:
            self._latest = max(self._latest, self._led.present_pulse() + 1)
        self._last_heard = time
        bpm = 60 / (fit.period * CLOCKS_A_BEAT)
        horizon = self._latest + int((_CLOCKS_AHEAD + self.lead / fit.period) * CLOCK_STEP)
        self._pulse.follow(self._latest, fit.time - self.lead, bpm, horizon)
        # The last digit would flicker.
        if self._shown_bpm is None or abs(bpm - self._shown_bpm) > 0.07:
            self._shown_bpm = round(bpm, 1)
        if begins:
            from_the_top = self._joining or not self._position
            self._starting = self._joining = self._has_said_stop = False
            self.running = True
            self._led.master_starts(self._latest, self._position, from_the_top)
        if self.running:
            self._position += steps

    def _freeze(self) -> None:
        pulse = self._latest = self._led.present_pulse()
        self._pulse.follow(pulse, self._pulse.time_of(pulse), self._pulse.bpm, pulse)
