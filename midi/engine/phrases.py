"""Short pieces that play at their own tempo, over the song: REPL lines, ramps, auditions."""

from collections import deque

from mutui.midi.engine.protocol import Item
from mutui.midi.engine.swing import Swing
from mutui.midi.engine.timeline import Timeline
from mutui.midi.engine.track import Track
from mutui.midi.engine.voices import Voices
from mutui.midi.ports.pacing import sending_seconds


class PhraseQueue:
    """Plays its items one after another. A pedal that one leaves down stays down for the next."""

    def __init__(self, voices: Voices) -> None:
        # It counts from the next phrase on.
        self.swing = Swing()
        self._voices = voices
        self._waiting: deque[tuple[Timeline | bytes, int | None]] = deque()
        self._track: Track | None = None
        self._ticket: int | None = None
        self._start = 0.0
        # How long the SysEx that is going out takes, from `_start`.
        self._sysex_seconds = 0.0
        # The seconds of SysEx that have been added, and sent, since the queue was last empty.
        self._sysex_added = self._sysex_gone = 0.0

    def add(self, item: Item, now: float, ticket: int | None = None) -> None:
        if isinstance(item, Timeline):
            self._waiting.append((item, ticket))
        else:
            self._waiting.extend((message, ticket) for message in item)
            self._sysex_added += sum(map(sending_seconds, item))
        if self.due() is None:
            self._begin_next(now)

    def withdraw(self, ticket: int, now: float) -> None:
        self._waiting = deque(entry for entry in self._waiting if entry[1] != ticket)
        if self._track and self._ticket == ticket:
            self._voices.release(self)
            self._begin_next(now)

    def clear(self) -> None:
        self._waiting.clear()
        self._track = None
        self._sysex_seconds = self._sysex_added = self._sysex_gone = 0.0
        self._voices.dismiss(self)

    def delay(self, seconds: float) -> None:
        self._start += seconds

    def due(self) -> float | None:
        if not self._track:
            return self._start + self._sysex_seconds if self._sysex_seconds else None
        return self._start + self._track.timeline.tempo_map.seconds_at(self._track.next_position())

    def dumped(self, now: float) -> float | None:
        """While a SysEx is going out: how much of all that was added has gone, from 0 to 1."""
        if not self._sysex_seconds:
            return None
        gone = self._sysex_gone + min(now - self._start, self._sysex_seconds)
        return min(1.0, gone / self._sysex_added)

    def advance(self, time: float) -> None:
        if not self._track:
            self._begin_next(time)
            return
        position = self._track.next_position()
        self._track.play(position)
        if position >= self._track.timeline.length:
            self._begin_next(time)

    def _begin_next(self, time: float) -> None:
        self._track, self._start = None, time
        self._sysex_gone, self._sysex_seconds = self._sysex_gone + self._sysex_seconds, 0.0
        while self._waiting and self.due() is None:
            item, self._ticket = self._waiting.popleft()
            if isinstance(item, Timeline):
                self._track = Track(item, self._voices, self)
                self._track.start_swung(self.swing)
            else:
                self._voices.command(self, item)
                self._sysex_seconds = sending_seconds(item)
        if self.due() is None:
            self._sysex_added = self._sysex_gone = 0.0
