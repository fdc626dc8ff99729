"""Noting all that is sent, and when. The front end collects it, so it outlives the engine."""

from collections import deque
from collections.abc import Callable
from math import inf

from mutui.midi.engine.protocol import Moment, Played
from mutui.midi.engine.pulse import Pulse
from mutui.midi.messages import SYSEX

# It fills only while the front end is not reading.
_MOST_ENTRIES = 50_000


class Tape:
    """Set `now` before anything is sent, and `has_bars` while the song or a loop plays."""

    def __init__(self, pulse: Pulse, send: Callable[[bytes], None]) -> None:
        self.now = 0.0
        # A note that had to wait for a master's clock is heard then, and not when it was due.
        self.not_before = -inf
        self.has_bars = False
        self._pulse = pulse
        self._send = send
        self._marked: float | None = None
        self._entries: deque[Moment | bytes] = deque(maxlen=_MOST_ENTRIES)

    def send(self, message: bytes) -> None:
        self._send(message)
        if message[0] <= SYSEX:
            if self.now != self._marked:
                self.mark()
            self._entries.append(message)

    def mark(self) -> None:
        """Note the time, tempo and bar of the messages that follow."""
        pulse, self._marked = self._pulse, self.now
        metre = pulse.metre if self.has_bars else None
        self._entries.append((max(self.now, self.not_before), pulse.at(self.now), pulse.bpm, metre))

    def take(self) -> Played | None:
        if not self._entries:
            return None
        played, self._marked = Played(tuple(self._entries)), None
        self._entries.clear()
        return played
