"""A place in a timeline, from which its messages are played."""

from collections.abc import Callable

from mutui.lang.score.sysex import reset_of
from mutui.midi.engine.holds import Owner
from mutui.midi.engine.protocol import Key, Playback
from mutui.midi.engine.swing import Swing, Swung
from mutui.midi.engine.timeline import Timeline
from mutui.midi.engine.voices import Voices
from mutui.midi.messages import (
    KEY_PRESSURE,
    NOTE_OFF,
    NOTE_ON,
    SYSEX,
    channel_of,
    controller,
    kind_of,
)

AS_WRITTEN = Playback()
# `Voices` sends an instant's note-offs first, then settings, then note-ons.
_RANKS = {NOTE_OFF: 0, NOTE_ON: 2}
# Looking through more messages than this for held notes would make the next note late.
_LOOK_BACK = 512


class Track:
    def __init__(self, timeline: Timeline, voices: Voices, owner: Owner, start: int = 0) -> None:
        self.timeline = timeline
        self._voices = voices
        self._owner = owner
        # That of the next message.
        self.index = timeline.index_at(start)
        self._swung: Swung | None = None
        self._earliest = start

    def swing(self, swing: Swing, earliest: int, into_bar: int = 0) -> None:
        """A message that a new swing moves to before `earliest` is played then."""
        self._swung = None if swing.is_straight else Swung(self.timeline, swing, into_bar)
        self._earliest = earliest

    def start_swung(self, swing: Swing, into_bar: int = 0) -> None:
        """Call it before playing. What is written just before the start may be heard after it."""
        start, positions = self._earliest, self.timeline.positions
        self.swing(swing, start, into_bar)
        while self._swung and self.index and self._swung.heard(positions[self.index - 1]) >= start:
            self.index -= 1

    def skip_opening_reset(self) -> None:
        self.index = max(self.index, self.timeline.after_opening_reset)

    @property
    def is_over(self) -> bool:
        return self.index >= len(self.timeline.positions)

    def next_position(self) -> int:
        """That of the next message, or else the end."""
        positions = self.timeline.positions
        if self.index >= len(positions):
            return self.timeline.length
        position = (
            self._swung.heard(positions[self.index]) if self._swung else positions[self.index]
        )
        return position if position > self._earliest else self._earliest

    def end_notes(self, position: int, keep: Callable[[Key], bool] = lambda key: False) -> None:
        """Play only the note-offs that are due, and that come first at their position."""
        while (message := self._due(position)) and kind_of(message) == NOTE_OFF:
            if not keep((channel_of(message), message[1])):
                self._voices.post(self._owner, message)
            self.index += 1

    def play(self, position: int, playback: Playback = AS_WRITTEN) -> None:
        rank = 0
        while message := self._due(position):
            self.index += 1
            kind = kind_of(message)
            previous, rank = rank, _RANKS.get(kind, 1)
            if rank < previous:
                # The score has an order of its own here, which must not be sorted away.
                self._voices.flush()
            if kind not in (NOTE_ON, KEY_PRESSURE):
                self.post(message, playback)
            else:
                self._press(message, position, playback)

    def strike_held(self, position: int, playback: Playback) -> None:
        """Play the notes that began before here and last beyond, apart from drums."""
        timeline, drums = self.timeline, self.timeline.drums_at(position)
        earlier = map(timeline.message, range(max(0, self.index - _LOOK_BACK), self.index))
        last = {message[:2]: message for message in earlier if kind_of(message) == NOTE_ON}
        for message in last.values():
            channel = channel_of(message)
            if channel not in drums and timeline.holds(channel, message[1], position):
                self._press(message, position, playback)

    def _press(self, message: bytes, position: int, playback: Playback) -> None:
        if not playback.silences(channel := channel_of(message)):
            pitch = message[1]
            if playback.transpose and channel not in self.timeline.drums_at(position):
                pitch += playback.transpose
            if 0 <= pitch <= 127:
                self._voices.post(self._owner, message, bytes((message[0], pitch, message[2])))

    def post(self, message: bytes, playback: Playback) -> None:
        """Send anything but a note-on. The mixer's faders overrule it, even if it is a reset."""
        self._voices.post(self._owner, playback.mixed(message))
        if message[0] == SYSEX and reset_of(message):
            for fader, value in playback.faders.items():
                self._voices.post(self._owner, controller(*fader, value))

    def _due(self, position: int) -> bytes | None:
        positions = self.timeline.positions
        if self.index < len(positions) and positions[self.index] <= position:
            if self._swung and self._swung.heard(positions[self.index]) > position:
                return None
            return self.timeline.message(self.index)
        return None
