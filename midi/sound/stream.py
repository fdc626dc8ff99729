"""From messages that come at any moment to audio that a device takes in bursts."""

from collections import deque
from collections.abc import Callable

import numpy as np

from mutui.midi import messages
from mutui.midi.sound.renderer import RELEASE_EVERYTHING, Renderer, faded
from mutui.midi.sound.synth import BLOCK, RATE, Samples, Synth

_CLOCK_MEMORY_BLOCKS = 300
_STALL_SECONDS = 0.5
# A message may take this long to arrive, and still sound on time.
_TRAVEL_SECONDS = 0.004
_FADE_BLOCKS = 15
_MOST_WAITING = 65_536
_ONE_DATA_BYTE = (messages.PROGRAM, messages.PRESSURE)


class Stream:
    """One thread may `send` while another `read`s. All messages sound equally late."""

    def __init__(self, synth: Synth, clock: Callable[[], float]) -> None:
        self._renderer = Renderer(synth)
        self._clock = clock
        self._waiting: deque[tuple[float, bytes]] = deque(maxlen=_MOST_WAITING)
        # For each recent block, the time of frame 0 if that block had been asked for punctually.
        self._origins: deque[float] = deque(maxlen=_CLOCK_MEMORY_BLOCKS)
        self._frame = 0
        self._unread: Samples = np.zeros((0, 2), np.float32)
        self._fade_blocks_left: int | None = None
        self.last_read = clock()

    @property
    def finished(self) -> bool:
        """Whether all is silent, after `finish`."""
        return self._fade_blocks_left == 0 or (self._renderer.silent and not self._waiting)

    def send(self, message: bytes, due: float) -> None:
        """`due` is the clock's time when it was sent on its way here."""
        if _is_channel_message(message) or _is_sysex(message):
            self._waiting.append((due + _TRAVEL_SECONDS, message))

    def finish(self) -> None:
        """Release every note and fade out."""
        if not self.finished:
            for message in RELEASE_EVERYTHING:
                self.send(message, self._clock())
        self._fade_blocks_left = _FADE_BLOCKS

    def read(self, frames: int) -> Samples:
        now = self._clock()
        if now - self.last_read > _STALL_SECONDS:
            self._origins.clear()
        self.last_read = now
        audio = self._unread
        while len(audio) < frames:
            block = self._next_block(now)
            audio = np.concatenate((audio, block)) if len(audio) else block
        self._unread = audio[frames:]
        return audio[:frames]

    def _next_block(self, now: float) -> Samples:
        # A device asks late at times, but never early: its earliest requests show its true clock.
        self._origins.append(now - (self._frame + BLOCK) / RATE)
        block = self._renderer.render(self._take_due() if self._waiting else ())
        self._frame += BLOCK
        if self._fade_blocks_left is None:
            return block
        if self._fade_blocks_left == 0:
            return np.zeros_like(block)
        self._fade_blocks_left -= 1
        return faded(block, self._fade_blocks_left + 1, _FADE_BLOCKS)

    def _take_due(self) -> list[tuple[int, bytes]]:
        start = min(self._origins) + self._frame / RATE
        events = []
        while self._waiting and self._waiting[0][0] < start + BLOCK / RATE:
            sent, message = self._waiting.popleft()
            # Notes that piled up while the device stood still must not all sound at once.
            if start - sent < _STALL_SECONDS or messages.kind_of(message) != messages.NOTE_ON:
                events.append((min(max(0, int((sent - start) * RATE)), BLOCK - 1), message))
        return events


def _is_sysex(message: bytes) -> bool:
    return len(message) > 2 and (message[0], message[-1]) == (messages.SYSEX, messages.END_OF_SYSEX)


def _is_channel_message(message: bytes) -> bool:
    if not message or not messages.NOTE_OFF <= message[0] < messages.SYSEX:
        return False
    length = 2 if message[0] & 0xF0 in _ONE_DATA_BYTE else 3
    return len(message) == length and max(message[1:]) < 0x80
