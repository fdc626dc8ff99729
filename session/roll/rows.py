"""Which pitches each row of the roll holds."""

from collections.abc import Sequence, Set
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

from mutui.lang.score.general_midi import DRUMS
from mutui.lang.score.model import Note, Score
from mutui.lang.score.pitch import MIDDLE_C
from mutui.session.compiling.score_index import ScoreIndex

_PITCHES = 128


class Lane(NamedTuple):
    """Drums have lanes of their own, below the others, since their pitches are not pitches."""

    pitch: int
    drum: bool = False

    @classmethod
    def of(cls, note: Note, score: Score) -> "Lane":
        return cls(note.pitch, note.channel in score.drums_at(note.start))


# From the highest lane down. A row with more than one is drawn in half blocks.
Row = tuple[Lane, ...]


class RowMode(Enum):
    FIT = "fit"
    USED = "used"
    ALL = "all"


def halves(row: Row) -> tuple[Row, Row]:
    """The lanes in a row's upper and lower half. A single lane is in both."""
    middle = (len(row) + 1) // 2
    return row[:middle], row[middle:] or row


def is_crowded(rows: Sequence[Row]) -> bool:
    """Whether some lanes have to share half a row."""
    return any(len(row) > 2 for row in rows)


def lanes_in_use(index: ScoreIndex, only_channel: int | None = None) -> set[Lane]:
    score = index.score
    channels = [only_channel] if only_channel else index.pitches
    if score.drum_changes[-1][0] > 0:
        # The drums change channel during the piece, so each note has to be looked at.
        return {Lane.of(note, score) for note in score.notes if note.channel in channels}
    drums = score.drums_at(0)
    return {Lane(pitch, one in drums) for one in channels for pitch in index.pitches.get(one, ())}


def whole_kit(used: Set[Lane], height: int) -> list[Row]:
    """A row for each drum. Those in use go to the bottom if they would not be in sight together."""
    lanes = sorted(used | {Lane(pitch, drum=True) for pitch in DRUMS}, reverse=True)
    if not used <= set(lanes[-height:]):
        lanes.sort(key=used.__contains__)
    return _shared_out(lanes)


def arrange(lanes: Set[Lane], mode: RowMode, height: int = 0, middle: int = MIDDLE_C) -> list[Row]:
    """Rows from the top down, for these lanes. With none, they lie around the `middle` pitch."""
    lanes = lanes or ({Lane(middle)} if mode is RowMode.FIT else lanes)
    used = sorted((lane for lane in lanes if not lane.drum), reverse=True)
    drums = sorted((lane for lane in lanes if lane.drum), reverse=True)
    if mode is RowMode.ALL:
        return _shared_out(_chromatic(used, _PITCHES) + drums)
    if mode is RowMode.USED and (used or drums):
        return _shared_out(used + drums)
    height = max(2, height)
    if drums and not used:
        return _shared_out(drums, height)
    # A drum needs a whole row for its name, so the pitches are squeezed first.
    spare = height - (len(used) + 1) // 2
    drum_rows = _shared_out(drums, max(1, spare, height // 3))
    return _fitted(used, height - len(drum_rows)) + drum_rows


def _fitted(used: list[Lane], height: int) -> list[Row]:
    """The most legible arrangement that shows every pitch in use."""
    span = used[0].pitch - used[-1].pitch + 1 if used else 0
    if span <= height:
        return _shared_out(_chromatic(used, height))
    if len(used) <= height:
        return _shared_out(_padded(used, height))
    if span <= 2 * height:
        return _shared_out(_chromatic(used, 2 * height), height)
    return _shared_out(_padded(used, 2 * height), height)


def _padded(used: list[Lane], count: int) -> list[Lane]:
    """Spend spare room on the narrowest gaps between pitches, so that steps keep their size."""
    lanes = list(used)
    gaps = [range(low.pitch + 1, high.pitch) for high, low in pairwise(used)]
    for gap in sorted(gaps, key=len):
        lanes += map(Lane, gap[: max(0, count - len(lanes))])
    return sorted(lanes, reverse=True)


def _chromatic(used: list[Lane], count: int) -> list[Lane]:
    """`count` neighbouring pitches, with those in use in the middle."""
    count = min(count, _PITCHES)
    low, high = (used[-1].pitch, used[0].pitch) if used else (MIDDLE_C, MIDDLE_C)
    lowest = min(max(0, (low + high + 1 - count) // 2), _PITCHES - count)
    return [Lane(pitch) for pitch in reversed(range(lowest, lowest + count))]


def _shared_out(lanes: list[Lane], height: int | None = None) -> list[Row]:
    """A row for each lane, or as evenly as may be among `height` rows."""
    count = len(lanes) if height is None else min(height, len(lanes))
    return [
        tuple(lanes[row * len(lanes) // count : (row + 1) * len(lanes) // count])
        for row in range(count)
    ]
