"""What dragging the mouse in the roll means, and how that looks before the button is let go."""

from collections.abc import Mapping, Set
from fractions import Fraction
from math import ceil, floor
from types import MappingProxyType
from typing import NamedTuple

from mutui.lang.score.model import Note
from mutui.session.roll.rows import Lane
from mutui.session.roll.viewport import Viewport

_HIGHEST_PITCH = 127


class Preview(NamedTuple):
    """The parts of a `Picture` that a drag changes."""

    marked: Set[Note]
    dragged: Mapping[Note, Note] = MappingProxyType({})
    box: tuple[range, range] = (range(0), range(0))


class BoxDrag:
    """Columns are kept from the piece's start, as the roll may scroll during a drag."""

    def __init__(self, view: Viewport, x: int, row: int) -> None:
        self._view = view
        self._from = self._to = view.window.left + x, row

    def reach(self, x: int, row: int) -> None:
        self._to = self._view.window.left + x, row

    @property
    def notes(self) -> list[Note]:
        if self._from == self._to:
            return []
        view, (columns, rows) = self._view, self._box
        lanes = {lane for y, row in enumerate(view.rows) if y in rows for lane in row}
        ticks = view.window.tick(columns.start), view.window.tick(columns.stop)
        return [
            note
            for note in view.index.notes_between(*ticks)
            if view.channel in (None, note.channel) and Lane.of(note, view.index.score) in lanes
        ]

    @property
    def preview(self) -> Preview:
        return Preview(frozenset(self.notes), box=self._box)

    @property
    def _box(self) -> tuple[range, range]:
        first, last = sorted(at[0] - self._view.window.left for at in (self._from, self._to))
        top, bottom = sorted(at[1] for at in (self._from, self._to))
        return range(first, last + 1), range(top, bottom + 1)


class NoteDrag:
    """`notes` all follow the one that is `held`, by whole steps of the grid."""

    def __init__(
        self, view: Viewport, held: Note, notes: Set[Note], grid: Fraction, x: int, row: int
    ) -> None:
        self.held = held
        self.semitones = 0
        # How far the notes have moved, or how much they have grown, in quarter notes.
        self.later = self.longer = Fraction(0)
        self._view, self._notes, self._grid = view, {held, *notes}, grid
        self._score = view.index.score
        self._column, self._row = view.window.left + x, row
        first, end = view.window.scale.extent(held)
        self._holds_end = first < self._column == end - 1
        self._lane = Lane.of(held, self._score)
        lanes = view.rows[row]
        self._half = lanes.index(self._lane) if self._lane in lanes else 0
        # Among other notes, drums keep their rows.
        self._pitched = {note for note in self._notes if not Lane.of(note, self._score).drum}

    @property
    def has_moved(self) -> bool:
        return bool(self.semitones or self.later or self.longer)

    def reach(self, x: int, row: int) -> None:
        window, grid, notes = self._view.window, self._grid, self._notes
        columns = window.left + x - self._column
        steps = int(abs(columns) / Fraction(window.scale.zoom) / grid + Fraction(1, 2))
        steps *= 1 if columns > 0 else -1
        step = grid * self._score.resolution
        self.later = self.longer = Fraction(0)
        if self._holds_end:
            self.longer = grid * max(steps, 1 - ceil(min(note.length for note in notes) / step))
        else:
            self.later = grid * max(steps, -floor(min(note.start for note in notes) / step))
        is_mixed = 0 < len(self._pitched) < len(notes)
        if (self._holds_end and steps) or (is_mixed and (self.later or self._lane.drum)):
            self.semitones = 0
        else:
            pitches = [note.pitch for note in self._pitched or notes]
            wanted = self._pitch_at(row) - self.held.pitch
            self.semitones = max(-min(pitches), min(wanted, _HIGHEST_PITCH - max(pitches)))

    def moved(self, note: Note) -> Note:
        resolution = self._score.resolution
        return note._replace(
            start=note.start + round(self.later * resolution),
            length=note.length + round(self.longer * resolution),
            pitch=note.pitch + self.semitones * (note in self._pitched or not self._pitched),
        )

    @property
    def preview(self) -> Preview:
        dragged = {note: self.moved(note) for note in self._notes}
        return Preview(frozenset(dragged.values()), dragged)

    def _pitch_at(self, row: int) -> int:
        """Beyond the rows of pitches, each further row is a semitone."""
        rows = self._view.rows
        own = [y for y, lanes in enumerate(rows) if lanes[0].drum == self._lane.drum]
        if not own or row == self._row:
            return self.held.pitch
        nearest = min(max(row, own[0]), own[-1])
        lane = rows[nearest][min(self._half, len(rows[nearest]) - 1)]
        return lane.pitch if lane.drum else lane.pitch + nearest - row
