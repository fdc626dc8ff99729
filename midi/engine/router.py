"""Passing each message on to its output, and remembering what it has set there."""

from collections.abc import Callable, Iterable, Sequence

from mutui.lang.score.model import CHANNELS
from mutui.midi.engine.clock_feed import ClockFeed
from mutui.midi.engine.delays import Delays
from mutui.midi.engine.protocol import Dumped, Notice
from mutui.midi.engine.voices import Voices
from mutui.midi.messages import SYSEX, channel_of
from mutui.midi.output import Output
from mutui.midi.ports.links import OutputLink
from mutui.midi.ports.pacing import Pacer
from mutui.midi.settings import SettingsMemory, is_pedal, replay

# Windows does not return from sending a SysEx until it has gone.
_SLOW_SYSEX = 1024


class Router:
    def __init__(self, notify: Callable[[Notice], None], announce_busy: Callable[[], None]) -> None:
        self.by_channel: dict[int, Output | None] = dict.fromkeys(CHANNELS)
        self.delays = Delays()
        self.clock = ClockFeed(self.delays.send)
        self._notify = notify
        self._announce_busy = announce_busy
        self._outputs: list[Output] = []
        self._pacers: list[Pacer] = []
        self._memory = SettingsMemory(forgets_patches=True)
        self._settings: tuple[bytes, ...] | None = ()

    @property
    def settings(self) -> tuple[bytes, ...]:
        """The messages that would set a synth up as the ones sent so far have."""
        if self._settings is None:
            self._settings = tuple(replay(self._memory.values))
        return self._settings

    def route(self, outputs: Iterable[Output], by_channel: Sequence[Output | None]) -> None:
        self._outputs = list(outputs)
        self._pacers = [output.pacer for output in self._outputs if isinstance(output, OutputLink)]
        self.by_channel = dict(zip(CHANNELS, by_channel, strict=True))

    def send(self, message: bytes) -> None:
        if message[0] > SYSEX:
            self.clock.send(message, self._outputs)
        elif isinstance(message, Dumped):
            outputs = [self.by_channel[message.channel]] if message.channel else self._outputs
            self._deliver(bytes(message), outputs)
        else:
            self._deliver(message, self._outputs)
            if self._memory.notice(message):
                self._settings = None

    def set_up(self, channels: list[int], opened: list[Output], voices: Voices) -> None:
        """Bring channels that have moved, and outputs that are new, up to date."""
        settings = [one for one in self.settings if one[0] == SYSEX or channel_of(one) in channels]
        # A synth whose cable was pulled in mid-note is still holding that note, or the pedal.
        used = {channel for channel, _ in voices.struck}
        used.update(map(channel_of, filter(is_pedal, settings)))
        voices.sweep(sorted(used.intersection(channels)))
        for message in settings:
            if not is_pedal(message):
                self._deliver(message, opened)
        voices.press_pedals(channels)

    def deadline(self) -> float | None:
        """When `advance` next has something to send that a port was not ready for."""
        dues = [self.delays.due(), *(pacer.due() for pacer in self._pacers)]
        return min((due for due in dues if due is not None), default=None)

    @property
    def is_pacing(self) -> bool:
        return any(pacer.due() is not None for pacer in self._pacers)

    def advance(self) -> None:
        self.delays.advance()
        for pacer in self._pacers:
            pacer.advance()

    def cut_sysex_short(self) -> None:
        for pacer in self._pacers:
            pacer.cut_short()

    def _deliver(self, message: bytes, sysex_outputs: Iterable[Output | None]) -> None:
        if message[0] != SYSEX:
            if output := self.by_channel[channel_of(message)]:
                self.delays.send(output, message)
            return
        if len(message) > _SLOW_SYSEX:
            self._announce_busy()
        for output in filter(None, sysex_outputs):
            longest = output.longest_sysex if isinstance(output, OutputLink) else None
            if longest and len(message) > longest:
                text = f"{output.name} cannot take a SysEx of over {longest:,} bytes in one message"
                self._notify(Notice(text, "error"))
            else:
                self.delays.send(output, message)
