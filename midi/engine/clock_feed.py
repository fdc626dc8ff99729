"""Passing MIDI clock on to outputs that come and go while it runs."""

from collections.abc import Callable, Collection

from mutui.midi import messages
from mutui.midi.engine.timekeepers import starting_at
from mutui.midi.output import Output

_CLOCKS_A_SIXTEENTH = messages.CLOCKS_A_BEAT // 4
# Many drum machines ignore song position, so a latecomer starts where a pattern would.
_CLOCKS_A_PATTERN = 16 * _CLOCKS_A_SIXTEENTH
_STOP = bytes((messages.STOP,))


class ClockFeed:
    def __init__(self, deliver: Callable[[Output, bytes], None]) -> None:
        self._deliver = deliver
        self._clocks = 0
        self._running = False
        self._started: set[Output] = set()

    def send(self, message: bytes, outputs: Collection[Output]) -> None:
        """Any system message but SysEx. It goes to every output."""
        if message[0] in (messages.START, messages.CONTINUE, messages.STOP):
            self._running = message[0] != messages.STOP
        match message[0]:
            case messages.SONG_POSITION:
                self._clocks = (message[2] << 7 | message[1]) * _CLOCKS_A_SIXTEENTH
            case messages.START:
                self._clocks, self._started = 0, set(outputs)
            case messages.CONTINUE:
                self._started = set(outputs)
            case messages.STOP:
                self._started.clear()
            case messages.CLOCK if self._running:
                if self._clocks % _CLOCKS_A_PATTERN == 0:
                    self._bring_in(set(outputs) - self._started)
                self._clocks += 1
        for output in outputs:
            self._deliver(output, message)

    def leave(self, output: Output) -> None:
        """Stop a device that is about to get no more clocks."""
        if output in self._started:
            self._started.remove(output)
            self._deliver(output, _STOP)

    def _bring_in(self, latecomers: set[Output]) -> None:
        for output in latecomers:
            # One whose cable was pulled believes that it is still running.
            for message in (_STOP, *starting_at(self._clocks // _CLOCKS_A_SIXTEENTH)):
                self._deliver(output, message)
        self._started |= latecomers
