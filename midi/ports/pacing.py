"""Sending no faster than a 5-pin cable and the synth at its end can follow."""

from collections import deque
from collections.abc import Callable
from typing import Protocol

from mutui.midi import messages
from mutui.midi.messages import channel_of, kind_of

_BYTE_SECONDS = 0.00032
# A synth needs a moment to store a patch. A message this short only sets a parameter.
_STORING_SECONDS, _SHORT_SYSEX = 0.02, 32
# How much SysEx may wait in the driver. ALSA's buffer is 4,096 bytes, and drops what overruns it.
_LEAD_BYTES = 2048
_PART_BYTES = 256
# A device needs this long to get ready, between Start or Continue and the first clock.
_START_SECONDS = 0.001
# A note that has waited this long behind SysEx, and is over by now, would only be noise.
_STALE_SECONDS = 0.25
# Stopping waits for no more SysEx than this.
_MOST_BYTES_AT_A_STOP = 2 * _LEAD_BYTES


class Wire(Protocol):
    @property
    def takes_parts(self) -> bool:
        """Whether a SysEx message can be sent a part at a time."""

    def send(self, message: bytes) -> None: ...

    def send_part(self, part: bytes) -> None: ...


class Pacer:
    """Keeps one port's messages in order. Only a clock pulse may overtake a SysEx."""

    def __init__(self, wire: Wire, clock: Callable[[], float]) -> None:
        self._wire = wire
        self._clock = clock
        # Each message, with the time when it came.
        self._waiting: deque[tuple[bytes, float]] = deque()
        # How many bytes of the first have been sent.
        self._sent = 0
        # How many of them start, stop or move the device, which a clock pulse must not overtake.
        self._transport_messages = 0
        self._cable_free = self._resting_until = 0.0

    def send(self, message: bytes) -> None:
        now = self._clock()
        is_free = not self._waiting or (
            message[0] == messages.CLOCK and not self._transport_messages
        )
        if is_free and now >= self._resting_until and not _is_paced(message):
            self._wire.send(message)
            return
        self._transport_messages += message[0] > messages.SYSEX
        self._waiting.append((message, now))
        self.advance()

    def due(self) -> float | None:
        """When `advance` next has something to send."""
        if not self._waiting:
            return None
        if self._waiting[0][0][0] != messages.SYSEX:
            return self._resting_until
        room = max(0, _LEAD_BYTES - self._next_size()) * _BYTE_SECONDS
        return max(self._resting_until, self._cable_free - room)

    def advance(self) -> None:
        while (due := self.due()) is not None and due <= (now := self._clock()):
            message, since = self._waiting[0]
            if message[0] == messages.SYSEX:
                self._send_sysex(message, now)
                continue
            self._waiting.popleft()
            self._transport_messages -= message[0] > messages.SYSEX
            if now - since < _STALE_SECONDS or not self._is_over(message):
                self._wire.send(message)
            if message[0] in (messages.START, messages.CONTINUE):
                self._resting_until = self._clock() + _START_SECONDS

    def cut_short(self) -> None:
        """Give up a long dump, so that the note-offs behind it are not kept waiting."""
        sizes = [len(message) for message, _ in self._waiting if message[0] == messages.SYSEX]
        if sum(sizes) - self._sent > _MOST_BYTES_AT_A_STOP:
            if self._sent:
                self._wire.send_part(bytes((messages.END_OF_SYSEX,)))
            self._waiting = deque(one for one in self._waiting if one[0][0] != messages.SYSEX)
            self._sent = 0
            self.advance()

    def _next_size(self) -> int:
        size = len(self._waiting[0][0])
        is_whole = size <= _LEAD_BYTES or not self._wire.takes_parts
        return size if is_whole else min(_PART_BYTES, size - self._sent)

    def _send_sysex(self, message: bytes, now: float) -> None:
        size = self._next_size()
        if size == len(message):
            self._wire.send(message)
        else:
            self._wire.send_part(message[self._sent : self._sent + size])
        self._cable_free = max(self._cable_free, now) + size * _BYTE_SECONDS
        self._sent += size
        if self._sent == len(message):
            self._waiting.popleft()
            self._sent = 0

    def _is_over(self, message: bytes) -> bool:
        if kind_of(message) != messages.NOTE_ON:
            return False
        end = messages.note_off(channel_of(message), message[1])
        return any(later == end for later, _ in self._waiting)


def sending_seconds(message: bytes) -> float:
    """How long to leave a synth with a message before it gets the next."""
    if message[0] != messages.SYSEX:
        return 0.0
    return len(message) * _BYTE_SECONDS + _STORING_SECONDS * (len(message) > _SHORT_SYSEX)


def _is_paced(message: bytes) -> bool:
    return message[0] in (messages.SYSEX, messages.START, messages.CONTINUE)
