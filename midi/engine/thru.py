"""Passing a keyboard's messages on to the output."""

from mutui.midi import messages
from mutui.midi.engine.voices import Voices
from mutui.midi.messages import channel_of, kind_of
from mutui.midi.settings import is_pedal


class Thru:
    def __init__(self, voices: Voices) -> None:
        self._voices = voices
        self._moved_on: dict[bytes, int] = {}

    def reset(self) -> None:
        self._moved_on.clear()
        self._voices.dismiss(self)

    def receive(self, message: bytes, channel: int | None) -> None:
        self._voices.post(self, message, self._moved(message, channel or channel_of(message)))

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
