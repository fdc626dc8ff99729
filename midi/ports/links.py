"""An open connection to a MIDI port."""

import time
from collections.abc import Callable
from contextlib import suppress

from mutui.midi.messages import SYSEX
from mutui.midi.ports.bindings import Client, DriverError
from mutui.midi.ports.pacing import Pacer

# Long enough for a JACK period to carry the last note-offs away before their port goes.
_DRAIN_SECONDS = 0.06


class Link:
    """`give_back` closes the client."""

    def __init__(self, client: Client, give_back: Callable[[], None]) -> None:
        # False once it is known to lead nowhere.
        self.works = True
        self.plugging: object = None
        self._client = client
        self._give_back = give_back


class OutputLink(Link):
    """`send_part` sends any stretch of a SysEx message, where the MIDI system allows that."""

    def __init__(
        self,
        name: str,
        client: Client,
        give_back: Callable[[], None],
        send_part: Callable[[bytes], None] | None = None,
        longest_sysex: int | None = None,
    ) -> None:
        super().__init__(client, give_back)
        self.name = name
        self.longest_sysex = longest_sysex
        self._wire = _Wire(self, client, send_part)
        self.pacer = Pacer(self._wire, time.perf_counter)
        self.send = self.pacer.send

    def problem(self) -> str | None:
        return None

    def close(self) -> None:
        # Waiting for a port that was unplugged would only hold up the music on the others.
        if self.works:
            self.pacer.cut_short()
            while (due := self.pacer.due()) is not None:
                time.sleep(max(0, due - time.perf_counter()))
                self.pacer.advance()
            time.sleep(max(0, self._wire.last_sent + _DRAIN_SECONDS - time.perf_counter()))
        self._give_back()


class _Wire:
    def __init__(
        self, link: Link, client: Client, send_part: Callable[[bytes], None] | None
    ) -> None:
        self.takes_parts = send_part is not None
        self.last_sent = 0.0
        self._link = link
        self._client = client
        self._send_part = send_part

    def send(self, message: bytes) -> None:
        self.last_sent = time.perf_counter()
        try:
            self._client.send(message)
        except DriverError:
            # A driver may refuse a SysEx and still take notes.
            self._link.works &= message[0] == SYSEX

    def send_part(self, part: bytes) -> None:
        assert self._send_part
        self.last_sent = time.perf_counter()
        # The port has gone, which the next look at the connections reports.
        with suppress(OSError):
            self._send_part(part)


class InputLink(Link):
    def __init__(self, client: Client, give_back: Callable[[], None]) -> None:
        super().__init__(client, give_back)
        self.hear_clock = client.hear_clock
        self._last_look = self._last_arrival = time.perf_counter()

    def arrivals(self) -> list[tuple[bytes, float]]:
        """The messages since the last call, each with the time when it came, however long ago."""
        earliest, self._last_look = self._last_look, time.perf_counter()
        timed = []
        for message, gap in self._client.fetch():
            # The gaps are by the driver's clock, which drifts from ours.
            self._last_arrival = min(max(earliest, self._last_arrival + gap), self._last_look)
            timed.append((message, self._last_arrival))
        return timed

    def close(self) -> None:
        self._give_back()
