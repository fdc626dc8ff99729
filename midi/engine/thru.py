"""Passing a keyboard's messages on to the output."""

from mutui.midi import messages
from mutui.midi.engine.voices import Voices
from mutui.midi.messages import channel_of, kind_of
from mutui.midi.settings import is_pedal

# No finger repeats a key this fast, so a run of such repeats is our own output coming back.
# An endless encoder does repeat itself, so controllers count for much less than notes.
_ECHO_SECONDS = 0.05
_NOTE_ECHO_WEIGHT = 40
_FEEDBACK = 240
_MOST_REMEMBERED = 512


class Thru:
    def __init__(self, voices: Voices) -> None:
        self.feeds_back = False
        self._voices = voices
        self._passed: dict[bytes, float] = {}
        self._echoes = 0
        self._moved_on: dict[bytes, int] = {}

    def reset(self) -> None:
        self.feeds_back, self._echoes = False, 0
        self._moved_on.clear()
        self._voices.dismiss(self)

    def receive(self, message: bytes, now: float, channel: int | None) -> bool:
        """Pass a message from the input port on, unless that has become a loop."""
        if self.feeds_back or message[0] >= messages.SYSEX:
            return False
        if now - self._passed.get(message, now - 1) < _ECHO_SECONDS:
            self._echoes += _NOTE_ECHO_WEIGHT if kind_of(message) == messages.NOTE_ON else 1
        else:
            self._echoes = 0
        if self._echoes >= _FEEDBACK:
            self.feeds_back = True
            self._voices.dismiss(self)
            return False
        if len(self._passed) > _MOST_REMEMBERED:
            self._passed.clear()
        self._passed[message] = now
        self._voices.post(self, message, self._moved(message, channel or channel_of(message)))
        return True

    def _moved(self, message: bytes, channel: int) -> bytes:
        is_bend = kind_of(message) == messages.BEND
        if is_bend or is_pedal(message):
            # A pedal or a wheel must come to rest on the channel where it was moved.
            control = message[:1] if is_bend else message[:2]
            channel = self._moved_on.pop(control, channel)
            at_rest = messages.bend(channel_of(message), 0) if is_bend else control + b"\0"
            if message != at_rest:
                self._moved_on[control] = channel
        return bytes((message[0] & 0xF0 | channel - 1,)) + message[1:]
