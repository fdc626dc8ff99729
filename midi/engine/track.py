"""A place in a timeline, from which its messages are played."""

from mutui.lang.score import DRUM_CHANNEL
from mutui.midi.engine.holds import Owner
from mutui.midi.engine.protocol import Playback
from mutui.midi.engine.timeline import Timeline
from mutui.midi.engine.voices import Voices
from mutui.midi.messages import NOTE_OFF, NOTE_ON, channel_of, kind_of

AS_WRITTEN = Playback()


class Track:
    def __init__(self, timeline: Timeline, voices: Voices, owner: Owner, start: int = 0) -> None:
        self.timeline = timeline
        self._voices = voices
        self._owner = owner
        self._index = timeline.index_at(start)

    def next_position(self) -> int:
        """That of the next message, or else the end."""
        positions = self.timeline.positions
        return positions[self._index] if self._index < len(positions) else self.timeline.length

    def end_notes(self, position: int) -> None:
        """Play only the note-offs that are due, which come first at any position."""
        while (message := self._due(position)) and kind_of(message) == NOTE_OFF:
            self._voices.post(self._owner, message)
            self._index += 1

    def play(self, position: int, playback: Playback = AS_WRITTEN) -> None:
        while message := self._due(position):
            self._index += 1
            if kind_of(message) != NOTE_ON:
                self._voices.post(self._owner, playback.mixed(message))
            elif not playback.silences(channel := channel_of(message)):
                pitch = message[1] + (playback.transpose if channel != DRUM_CHANNEL else 0)
                if 0 <= pitch <= 127:
                    self._voices.post(self._owner, message, bytes((message[0], pitch, message[2])))

    def _due(self, position: int) -> bytes | None:
        positions = self.timeline.positions
        if self._index < len(positions) and positions[self._index] <= position:
            return self.timeline.message(self._index)
        return None
