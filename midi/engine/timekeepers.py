"""The metronome, for people, and MIDI clock, for machines."""

from mutui.lang.score.model import DRUM_CHANNEL
from mutui.midi import messages
from mutui.midi.engine.pulse import Pulse
from mutui.midi.engine.timeline import CLOCK_STEP, SIXTEENTH
from mutui.midi.engine.voices import Voices

HIGH_CLICK, LOW_CLICK = 76, 77

_LAST_SONG_POSITION = 0x3FFF


class Metronome:
    def __init__(self, pulse: Pulse, voices: Voices) -> None:
        self._pulse = pulse
        self._voices = voices
        self._earliest: int | None = None
        self._click_end: int | None = None

    def run(self, running: bool, pulse: int) -> None:
        if not running:
            self._earliest = None
        elif self._earliest is None:
            self._earliest = pulse

    def due(self, earliest: int) -> int | None:
        stops = [] if self._click_end is None else [self._click_end]
        if self._earliest is not None:
            stops.append(self._pulse.next_beat(max(self._earliest, earliest)))
        return min(stops, default=None)

    def advance(self, pulse: int) -> None:
        self._voices.release(self)
        self._click_end = None
        if self._earliest is not None and self._earliest <= pulse == self._pulse.next_beat(pulse):
            click = (HIGH_CLICK, 120) if pulse == self._pulse.next_bar(pulse) else (LOW_CLICK, 90)
            self._voices.post(self, messages.note_on(DRUM_CHANNEL, *click))
            self._earliest, self._click_end = pulse + 1, pulse + SIXTEENTH // 2


class MidiClock:
    def __init__(self, voices: Voices) -> None:
        # Whether the devices have been told to play, or are about to be.
        self.running = False
        self._voices = voices
        self._runs_on = False
        self._next: int | None = None
        # The pulse of the first clock that counts, and the messages that must come just before it.
        self._start: tuple[int, list[bytes]] | None = None

    def run_on(self, wanted: bool, pulse: int) -> None:
        """Whether to go on sending clocks while stopped, which keeps delays and LFOs in time."""
        self._runs_on = wanted
        if not self.running:
            self._next = (self._next or pulse) if wanted else None

    def start(self, pulse: int, position: int) -> None:
        """Song position counts sixteenths, so the first clock waits for the next of those."""
        self._halt()
        self.running = True
        sixteenths = -(-position // SIXTEENTH)
        first = pulse + sixteenths * SIXTEENTH - position
        if self._next is None:
            self._post(starting_at(sixteenths))
            self._next = first
        else:
            self._start = first, starting_at(sixteenths)
            self._next = first - max(0, first - self._next) // CLOCK_STEP * CLOCK_STEP

    def stop(self) -> None:
        if self.running:
            # The last notes end first.
            self._voices.flush()
            self._halt()

    def due(self) -> int | None:
        return self._next

    def advance(self, pulse: int) -> None:
        if self._start and self._start[0] <= pulse:
            self._post(self._start[1])
            self._start = None
        self._post([bytes((messages.CLOCK,))])
        self._next = pulse + CLOCK_STEP

    def _halt(self) -> None:
        if self.running and not self._start:
            self._post([bytes((messages.STOP,))])
        self.running, self._start = False, None
        self._next = self._next if self._runs_on else None

    def _post(self, sent: list[bytes]) -> None:
        for message in sent:
            self._voices.post(self, message)


def starting_at(sixteenths: int) -> list[bytes]:
    """The messages that make a device play from a place in its song at the next clock."""
    if not sixteenths:
        return [bytes((messages.START,))]
    high, low = divmod(min(sixteenths, _LAST_SONG_POSITION), 128)
    return [bytes((messages.SONG_POSITION, low, high)), bytes((messages.CONTINUE,))]
