"""A score's messages, packed so that the engine can take in a large piece without a stumble."""

from array import array
from bisect import bisect_left, bisect_right
from operator import itemgetter
from typing import NamedTuple

from mutui.lang.score.model import Score
from mutui.lang.score.timing import Bars, TempoMap
from mutui.midi import messages
from mutui.midi.settings import RESET, Setting, SettingsMemory

# The engine counts every piece in pulses, so many to the quarter note, which makes positions
# in two versions of a song comparable. All usual resolutions divide it.
PULSES = 20_160_000
SIXTEENTH = PULSES // 4
# From one MIDI clock to the next.
CLOCK_STEP = PULSES // messages.CLOCKS_A_BEAT

_WIDTH = 3


class _History(NamedTuple):
    # The messages that change the setting.
    indexes: "array[int]"
    # For each of them, a place in `values`. An empty value means that the setting was wiped.
    choices: "array[int]"
    values: list[bytes]


class Timeline:
    """Positions are in pulses."""

    def __init__(self, score: Score) -> None:
        def pulses(tick: int) -> int:
            return tick * PULSES // score.resolution

        timed = messages.timed_messages(score)
        self.length = pulses(score.length)
        self.positions = array("q", [tick * PULSES // score.resolution for tick, _ in timed])
        # A key's message fills its slot and sets nothing. Most messages are such.
        others = {at: data for at, (_, data) in enumerate(timed) if data[0] >= messages.CONTROLLER}
        self._sysex = {at: data for at, data in others.items() if data[0] == messages.SYSEX}
        slots = list(map(itemgetter(1), timed))
        for at, data in others.items():
            slots[at] = (data[:1] if at in self._sysex else data).ljust(_WIDTH, b"\0")
        self._data = b"".join(slots)
        self._drums = [(pulses(tick), channels) for tick, channels in score.drum_changes]
        tempos = [tempo._replace(tick=pulses(tempo.tick)) for tempo in score.tempos]
        metres = [metre._replace(tick=pulses(metre.tick)) for metre in score.metres]
        self.tempo_map = TempoMap(tempos, PULSES)
        self.bars = Bars(metres, PULSES)
        self._changes = array("q", sorted({change[0] for change in (*tempos, *metres)}))
        self._histories = self._record_settings(others)
        # The index that follows the last reset before the first note, or else 0.
        self.after_opening_reset = self._after_opening_reset(timed)

    def message(self, index: int) -> bytes:
        message = self._data[index * _WIDTH : (index + 1) * _WIDTH]
        if message[0] == messages.SYSEX:
            return self._sysex[index]
        return message[:2] if messages.PROGRAM <= message[0] < messages.BEND else message

    def index_at(self, position: int) -> int:
        """The first message at or after a position."""
        return bisect_left(self.positions, position)

    def strikes_at(self, position: int) -> bool:
        indexes = range(self.index_at(position), bisect_right(self.positions, position))
        return any(self._data[index * _WIDTH] & 0xF0 == messages.NOTE_ON for index in indexes)

    def next_change(self, position: int) -> int | None:
        """The first change of tempo or metre after a position."""
        index = bisect_right(self._changes, position)
        return self._changes[index] if index < len(self._changes) else None

    def drums_at(self, position: int) -> frozenset[int]:
        return self._drums[bisect_right(self._drums, position, key=itemgetter(0)) - 1][1]

    def settings_before(self, index: int) -> dict[Setting, bytes]:
        """What the messages before `index` leave set, in the order in which they set it."""
        latest = [
            (indexes[count - 1], setting, values[choices[count - 1]])
            for setting, (indexes, choices, values) in self._histories.items()
            if (count := bisect_left(indexes, index))
        ]
        return {setting: value for _, setting, value in sorted(latest) if value}

    def settings_due(self, index: int, position: int) -> set[Setting]:
        """What is set by the messages from `index` on that are due at a position."""
        end = bisect_right(self.positions, position)
        return {
            setting
            for setting, (indexes, _, _) in self._histories.items()
            if bisect_left(indexes, index) < bisect_left(indexes, end)
        }

    def holds(self, channel: int, pitch: int, position: int) -> bool:
        """Whether a key is down both before and after a position."""
        # Only a message's first byte has its top bit set, so a match cannot straddle two.
        off = messages.note_off(channel, pitch)[:2]
        on = messages.note_on(channel, pitch, 1)[:2]
        end = self._data.find(off, self.index_at(position) * _WIDTH)
        if end < 0 or self.positions[end // _WIDTH] == position:
            return False
        return self.positions[self._data.rfind(on, 0, end) // _WIDTH] < position

    def _after_opening_reset(self, timed: list[tuple[int, bytes]]) -> int:
        if RESET not in self._histories:
            return 0
        notes = (at for at, (_, message) in enumerate(timed) if message[0] < messages.CONTROLLER)
        resets = self._histories[RESET].indexes
        count = bisect_left(resets, next(notes, len(timed)))
        return resets[count - 1] + 1 if count else 0

    def _record_settings(self, sent: dict[int, bytes]) -> dict[Setting, _History]:
        memory = SettingsMemory(with_unknown_sysex=True)
        histories: dict[Setting, _History] = {}
        values: dict[bytes, int] = {}
        shared: list[bytes] = []
        for index, message in sent.items():
            for setting in memory.notice(message):
                if setting not in histories:
                    histories[setting] = _History(array("q"), array("I"), shared)
                histories[setting].indexes.append(index)
                histories[setting].choices.append(
                    values.setdefault(memory.values.get(setting, b""), len(values))
                )
        shared.extend(values)
        return histories
