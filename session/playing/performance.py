"""All that was sent to the outputs, kept so that it can be had as a score."""

import pickle
import threading
import zlib
from collections import deque
from collections.abc import Iterable, Iterator

from mutui.lang.score.model import Control, Note, Score, SysEx
from mutui.lang.score.timing import MICROSECONDS_A_MINUTE, Metre, Tempo
from mutui.midi import messages
from mutui.midi.engine.protocol import Moment, Played
from mutui.midi.engine.timeline import PULSES
from mutui.midi.messages import channel_of, kind_of
from mutui.midi.settings import SettingsMemory, replay

# Some hours of a busy set. After that, the oldest is forgotten.
MOST_BYTES = 32_000_000
# Fine enough for a keyboard's timing. Triplets and sixty-fourths are whole ticks.
_RESOLUTION = 960
_PULSES_A_TICK = PULSES // _RESOLUTION
# How far the score's time may stray from what was heard before the tempo is set right.
_TOLERANCE_SECONDS = 0.002
# The most that a MIDI file can hold.
_LONGEST_BEAT = 0xFFFFFF


class Performance:
    """Any thread may use it."""

    def __init__(self, most_bytes: int = MOST_BYTES) -> None:
        # Whether the beginning has been forgotten for lack of room.
        self.is_cut = False
        # How many messages are missing further on.
        self.lost = 0
        self._room = most_bytes
        self._lock = threading.Lock()
        self._batches: deque[bytes] = deque()
        # What the forgotten part had set.
        self._settings = SettingsMemory(forgets_patches=True)

    def add(self, played: Played) -> None:
        batch = zlib.compress(pickle.dumps(played.entries), 1)
        with self._lock:
            self.lost += played.lost
            self._batches.append(batch)
            self._room -= len(batch)
            while self._room < 0:
                self._forget_oldest()
                self.is_cut = True

    def clear(self) -> None:
        """Begin anew. The programs and controllers that are in force are kept."""
        with self._lock:
            while self._batches:
                self._forget_oldest()
            self.is_cut, self.lost = False, 0

    def score(self) -> Score:
        """From the first note, or from the bar line before it if a song or loop was playing."""
        with self._lock:
            batches, settings = list(self._batches), list(replay(self._settings.values))
        entries = (entry for batch in batches for entry in _unpacked(batch))
        ruler = _Ruler()
        return _score_of([*((0, one) for one in settings), *ruler.timed(entries)], ruler)

    def _forget_oldest(self) -> None:
        batch = self._batches.popleft()
        self._room += len(batch)
        for entry in _unpacked(batch):
            if type(entry) is bytes:
                self._settings.notice(entry)


def _unpacked(batch: bytes) -> tuple[Moment | bytes, ...]:
    entries: tuple[Moment | bytes, ...] = pickle.loads(zlib.decompress(batch))
    return entries


class _Ruler:
    """Gives each moment a tick, with the tempos and metres that make that its time and its beat."""

    def __init__(self) -> None:
        self.tempos = [Tempo(0, 500_000)]
        self.metres = [Metre(0, 4, 4)]
        self.tick = 0
        self._last: Moment | None = None
        # The time at which the score has `tick`, on the engine's clock.
        self._time = 0.0

    def timed(self, entries: Iterable[Moment | bytes]) -> Iterator[tuple[int, bytes]]:
        moment: Moment | None = None
        for entry in entries:
            if not isinstance(entry, bytes):
                moment = entry
                if self._last:
                    self._move(self._last, moment)
                continue
            if moment and not self._last and kind_of(entry) == messages.NOTE_ON:
                self._begin(moment)
            yield self.tick, bytes(entry)

    def _begin(self, moment: Moment) -> None:
        self._time, pulse, bpm, metre = self._last = moment
        self.tempos = [Tempo(0, _microseconds(bpm))]
        if metre:
            self.metres = [metre._replace(tick=0)]
            self.tick = _into_bar(pulse, metre)

    def _move(self, last: Moment, moment: Moment) -> None:
        (_, last_pulse, last_bpm, _), (time, pulse, bpm, metre) = last, moment
        seconds = time - self._time
        ticks = _ticks(pulse) - _ticks(last_pulse)
        fewest, most = (seconds * one * _RESOLUTION / 60 for one in sorted((last_bpm, bpm)))
        # The count of pulses stands still in a suspension, and begins anew with a new engine.
        if not fewest / 2 - _RESOLUTION / 24 <= ticks <= most * 2 + _RESOLUTION / 24:
            ticks = round(seconds * last_bpm * _RESOLUTION / 60)
        if seconds > _TOLERANCE_SECONDS and ticks <= 0:
            ticks = max(1, round(seconds * last_bpm * _RESOLUTION / 60))
        if ticks < 0:
            return
        self._last = moment
        if ticks:
            self._pass(ticks, seconds, _microseconds(last_bpm))
        if metre:
            self._keep_bars(metre, self.tick - _into_bar(pulse, metre))

    def _pass(self, ticks: int, seconds: float, reported: int) -> None:
        beats, present = ticks / _RESOLUTION, self.tempos[-1].microseconds
        exact = max(1, min(_LONGEST_BEAT, round(seconds / beats * 1e6)))
        # A master's tempo wavers a little all the time, which is not worth writing down.
        choices = (present, reported) if abs(reported - present) < present / 500 else (reported,)
        fitting = (one for one in choices if abs(beats * one / 1e6 - seconds) < _TOLERANCE_SECONDS)
        if (tempo := next(fitting, exact)) != present:
            if self.tempos[-1].tick == self.tick:
                self.tempos.pop()
            self.tempos.append(Tempo(self.tick, tempo))
        self.tick += ticks
        self._time += beats * tempo / 1e6

    def _keep_bars(self, metre: Metre, line: int) -> None:
        last, bar = self.metres[-1], metre.bar_ticks(_RESOLUTION)
        # Rounding may move a bar line by a tick.
        if metre[1:] == last[1:] and (line - last.tick + 1) % bar <= 2:
            return
        line += bar * (line < last.tick)
        self.metres = [*(one for one in self.metres if one.tick < line), metre._replace(tick=line)]


def _score_of(timed: list[tuple[int, bytes]], ruler: _Ruler) -> Score:
    notes, controls, sysex = [], [], []
    down: dict[tuple[int, int], tuple[int, int]] = {}
    free_from: dict[tuple[int, int], int] = {}

    def end(key: tuple[int, int], tick: int) -> None:
        start, velocity = down.pop(key)
        # A key that was struck twice in one tick would be one note in a file.
        start = max(start, free_from.get(key, 0))
        free_from[key] = max(start + 1, tick)
        notes.append(Note(start, free_from[key] - start, key[1], velocity, key[0]))

    for tick, message in timed:
        kind, channel = kind_of(message), channel_of(message)
        if kind in (messages.NOTE_ON, messages.NOTE_OFF):
            if (key := (channel, message[1])) in down:
                end(key, tick)
            if kind == messages.NOTE_ON:
                down[key] = tick, message[2]
        elif kind == messages.SYSEX:
            sysex.append(SysEx(tick, message))
        elif control := _control(tick, message):
            controls.append(control)
    for key in list(down):
        end(key, ruler.tick + _RESOLUTION * (down[key][0] == ruler.tick))
    return Score(
        resolution=_RESOLUTION,
        length=max([timed[-1][0] if timed else 0, *(note.end for note in notes)]),
        notes=tuple(sorted(notes)),
        controls=tuple(controls),
        tempos=tuple(ruler.tempos),
        metres=tuple(ruler.metres),
        sysex=tuple(sysex),
    )


def _control(tick: int, message: bytes) -> Control | None:
    channel = channel_of(message)
    match kind_of(message):
        case messages.PROGRAM:
            return Control(tick, channel, "program", message[1] + 1)
        case messages.CONTROLLER:
            return Control(tick, channel, "controller", message[2], message[1])
        case messages.BEND:
            return Control(tick, channel, "bend", (message[2] << 7 | message[1]) - 8192)
        case messages.PRESSURE:
            return Control(tick, channel, "pressure", message[1])
        case messages.KEY_PRESSURE:
            return Control(tick, channel, "key_pressure", message[2], message[1])
    return None


def _ticks(pulse: int) -> int:
    return (pulse + _PULSES_A_TICK // 2) // _PULSES_A_TICK


def _into_bar(pulse: int, metre: Metre) -> int:
    return _ticks(pulse - metre.tick) % metre.bar_ticks(_RESOLUTION)


def _microseconds(bpm: float) -> int:
    return min(_LONGEST_BEAT, round(MICROSECONDS_A_MINUTE / bpm))
