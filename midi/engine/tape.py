"""Noting all that is sent, and when. The front end collects it, so it outlives the engine."""

from collections.abc import Callable
from math import inf

from mutui.midi.engine.protocol import Moment, Played
from mutui.midi.engine.pulse import Pulse
from mutui.midi.messages import SYSEX

# The most that may wait for a front end that is not reading: about as much as it would keep.
MOST_UNREAD_ENTRIES = 1_500_000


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
        self._entries: list[Moment | bytes] = []
        self._unread = self._lost = 0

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

    def take(self, is_read: bool = True) -> Played | None:
        """`is_read` says that the front end has caught up with what was taken before."""
        entries, self._entries, self._marked = self._entries, [], None
        self._unread = 0 if is_read else self._unread + len(entries)
        if self._unread > MOST_UNREAD_ENTRIES:
            self._lost += sum(isinstance(entry, bytes) for entry in entries)
            return None
        lost, self._lost = self._lost, 0
        return Played(tuple(entries), lost) if entries or lost else None
