"""A score's messages, packed so that the engine can take in a large piece without a stumble."""

from array import array
from bisect import bisect_left, bisect_right
from typing import NamedTuple

from mutui.lang.score import Score
from mutui.lang.timing import Bars, TempoMap
from mutui.midi import messages
from mutui.midi.settings import Setting, SettingsMemory

# The engine counts every piece in pulses, so many to the quarter note, which makes positions
# in two versions of a song comparable. All usual resolutions divide it.
PULSES = 20_160_000

_WIDTH = 3


class _History(NamedTuple):
    positions: "array[int]"
    # For each position, a place in `values`.
    choices: "array[int]"
    values: list[bytes]


class Timeline:
    """Positions are in pulses."""

    def __init__(self, score: Score) -> None:
        def pulses(tick: int) -> int:
            return tick * PULSES // score.resolution

        timed = messages.timed_messages(score)
        self.length = pulses(score.length)
        self.positions = array("q", [pulses(tick) for tick, _ in timed])
        self._data = b"".join([message.ljust(_WIDTH, b"\0") for _, message in timed])
        tempos = [tempo._replace(tick=pulses(tempo.tick)) for tempo in score.tempos]
        metres = [metre._replace(tick=pulses(metre.tick)) for metre in score.metres]
        self.tempo_map = TempoMap(tempos, PULSES)
        self.bars = Bars(metres, PULSES)
        self._changes = array("q", sorted({change[0] for change in (*tempos, *metres)}))
        self._histories = self._record_settings(timed)

    def message(self, index: int) -> bytes:
        message = self._data[index * _WIDTH : (index + 1) * _WIDTH]
        return message[:2] if messages.PROGRAM <= message[0] < messages.BEND else message

    def index_at(self, position: int) -> int:
        """The first message at or after a position."""
        return bisect_left(self.positions, position)

    def next_change(self, position: int) -> int | None:
        """The first change of tempo or metre after a position."""
        index = bisect_right(self._changes, position)
        return self._changes[index] if index < len(self._changes) else None

    def settings_before(self, position: int) -> dict[Setting, bytes]:
        return {
            setting: history.values[history.choices[index - 1]]
            for setting, history in self._histories.items()
            if (index := bisect_left(history.positions, position))
        }

    def settings_changed_at(self, position: int) -> set[Setting]:
        return {
            setting
            for setting, (positions, _, _) in self._histories.items()
            if bisect_left(positions, position) < bisect_right(positions, position)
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

    def _record_settings(self, timed: list[tuple[int, bytes]]) -> dict[Setting, _History]:
        memory = SettingsMemory()
        histories: dict[Setting, _History] = {}
        values: dict[bytes, int] = {}
        shared: list[bytes] = []
        for position, (_, message) in zip(self.positions, timed, strict=True):
            if message[0] < messages.CONTROLLER:
                continue
            for setting in memory.notice(message):
                if setting not in histories:
                    histories[setting] = _History(array("q"), array("I"), shared)
                histories[setting].positions.append(position)
                histories[setting].choices.append(
                    values.setdefault(memory.values[setting], len(values))
                )
        shared.extend(values)
        return histories
