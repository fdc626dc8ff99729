"""Short pieces that play at their own tempo, over the song: REPL lines, ramps, auditions."""

from collections import deque

from mutui.midi.engine.protocol import Item
from mutui.midi.engine.timeline import Timeline
from mutui.midi.engine.track import Track
from mutui.midi.engine.voices import Voices


class PhraseQueue:
    """Plays its items one after another. A pedal that one leaves down stays down for the next."""

    def __init__(self, voices: Voices) -> None:
        self._voices = voices
        self._waiting: deque[tuple[Item, int | None]] = deque()
        self._track: Track | None = None
        self._ticket: int | None = None
        self._start = 0.0

    def add(self, item: Item, now: float, ticket: int | None = None) -> None:
        self._waiting.append((item, ticket))
        if not self._track:
            self._begin_next(now)

    def withdraw(self, ticket: int, now: float) -> None:
        self._waiting = deque(entry for entry in self._waiting if entry[1] != ticket)
        if self._track and self._ticket == ticket:
            self._voices.release(self)
            self._begin_next(now)

    def clear(self) -> None:
        self._waiting.clear()
        self._track = None
        self._voices.dismiss(self)

    def delay(self, seconds: float) -> None:
        self._start += seconds

    def due(self) -> float | None:
        if not self._track:
            return None
        return self._start + self._track.timeline.tempo_map.seconds_at(self._track.next_position())

    def advance(self, time: float) -> None:
        assert self._track
        position = self._track.next_position()
        self._track.play(position)
        if position >= self._track.timeline.length:
            self._begin_next(time)

    def _begin_next(self, time: float) -> None:
        self._track, self._start = None, time
        while self._waiting and not self._track:
            item, self._ticket = self._waiting.popleft()
            if isinstance(item, Timeline):
                self._track = Track(item, self._voices, self)
            else:
                for message in item:
                    self._voices.command(self, message)
