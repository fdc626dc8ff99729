"""The notes in a window on the score, as cells."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cache, cached_property, partial

from rich.cells import cell_len
from rich.color import Color
from rich.style import Style

from mutui.lang.score.model import Note
from mutui.lang.score.pitch import is_black_key
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.roll.palette import Cell, Palette
from mutui.session.roll.rows import Row, halves
from mutui.session.roll.ruler import GridLine, Window, grid_lines, paint_ruler

# The block character for each set of filled quarters, by bits:
# upper left 1, upper right 2, lower left 4, lower right 8.
_QUADRANTS = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"
_SOFT, _MEDIUM = 48, 88
_GRID, _PLAYHEAD = "▏", "▎"
_MARKED, _SILENCED = "▚", "░"

# The note in each column of half a row. There is a spare column at each end, to see whether a
# note at the edge begins or ends there.
_Track = list[Note | None]


@dataclass(frozen=True)
class Picture:
    """Each part is painted when it is first asked for."""

    index: ScoreIndex
    window: Window
    rows: Sequence[Row]
    palette: Palette
    # The one channel to show, if not all.
    channel: int | None = None
    marked: Set[Note] = frozenset()
    silenced: Set[int] = frozenset()
    loop: tuple[int, int] | None = None
    # Notes that are being dragged, and how each is to be drawn instead.
    dragged: Mapping[Note, Note] = field(default_factory=dict)
    # The columns and rows of a box that is being dragged.
    box: tuple[range, range] = (range(0), range(0))
    # The ticks of the chosen bars.
    bars: tuple[int, int] | None = None

    @cached_property
    def ruler(self) -> list[Cell]:
        cells = paint_ruler(self.window, self._lines, self.palette, self.loop)
        chosen = Style(color=self.palette.colour("marked"), reverse=True)
        for x in self.window.columns(self.bars):
            cells[x] = cells[x][0], cells[x][1] + chosen
        return cells

    @cached_property
    def cells(self) -> list[list[Cell]]:
        backdrops = {dark: self._backdrop(dark) for dark in (False, True)}
        painted = []
        for y, (row, (upper, lower)) in enumerate(zip(self.rows, self._tracks, strict=True)):
            (pitch, drum), *others = row
            backdrop = backdrops[drum or (not others and is_black_key(pitch))]
            if y in self.box[1]:
                backdrop = self._boxed(backdrop)
            cells = list(backdrop)
            for x in range(self.window.width):
                if upper[x + 1] or lower[x + 1]:
                    behind = backdrop[x][1].bgcolor or self.palette.background
                    if upper is lower:
                        cells[x] = self._whole_cell(upper, x + 1, behind)
                    else:
                        cells[x] = self._split_cell(upper, lower, x + 1, behind)
            painted.append(cells)
        return painted

    def notes_at(self, x: int, row: int) -> list[Note]:
        """The notes that are drawn in a cell, from the top down."""
        if not (0 <= x < self.window.width and 0 <= row < len(self.rows)):
            return []
        return list(dict.fromkeys(note for track in self._tracks[row] if (note := track[x + 1])))

    def ruler_with_playhead(self, x: int | None) -> list[Cell]:
        if x is None:
            return self.ruler
        cells = list(self.ruler)
        # The playhead may stand on either half of a wide character.
        start = x if cells[x][0] else x - 1
        if cell_len(cells[start][0]) == 2:
            cells[start : start + 2] = [(" ", cells[start][1])] * 2
        glyph, style = cells[x]
        style += Style(color=self.palette.colour("playhead"))
        cells[x] = (
            ("▼", style) if glyph in " ·" else (glyph, style + Style(reverse=not style.reverse))
        )
        return cells

    @cached_property
    def under_playhead(self) -> Callable[[Cell], Cell]:
        """How a cell looks while the playhead is in it."""
        return cache(partial(_under_playhead, self.palette))

    @cached_property
    def _lines(self) -> list[GridLine]:
        return list(grid_lines(self.window))

    @cached_property
    def _tracks(self) -> list[tuple[_Track, _Track]]:
        window = self.window
        size = window.width + 2
        tracks = []
        by_lane: dict[tuple[int, bool], _Track] = {}
        for row in self.rows:
            upper: _Track = [None] * size
            pair = upper, upper if len(row) == 1 else upper.copy()
            tracks.append(pair)
            for track, half in zip(pair, halves(row), strict=True):
                by_lane.update(dict.fromkeys(half, track))
        notes = self.index.notes_between(window.tick(-1), window.tick(window.width + 1))
        if self.dragged:
            notes = [*(note for note in notes if note not in self.dragged), *self.dragged.values()]
        if self.channel:
            notes = [note for note in notes if note.channel == self.channel]
        if self.marked or self.silenced:
            notes.sort(key=lambda note: (note in self.marked, note.channel not in self.silenced))
        drums_at = self.index.score.drums_at
        for note in notes:
            if found := by_lane.get((note.pitch, note.channel in drums_at(note.start))):
                first, end = window.scale.extent(note)
                first, end = max(0, first - window.left + 1), min(size, end - window.left + 1)
                if first < end:
                    found[first:end] = [note] * (end - first)
        return tracks

    def _backdrop(self, dark: bool) -> list[Cell]:
        palette = self.palette
        lane = palette.colour("black_lane" if dark else "background")
        behind = [lane] * self.window.width
        looped = palette.mix(lane, palette.colour("loop"), 0.3)
        for x in self.window.columns(self.loop):
            behind[x] = looped
        for x in self.window.columns(self.bars) if not palette.flat else ():
            behind[x] = palette.mix(behind[x], palette.colour("marked"), 0.12)
        bar_line, beat_line = palette.colour("bar_line"), palette.colour("beat_line")
        cells = [(" ", palette.style(beat_line, colour)) for colour in behind]
        for x, bar in self._lines:
            if bar is not None or not palette.flat:
                cells[x] = _GRID, palette.style(bar_line if bar else beat_line, behind[x])
        return cells

    def _boxed(self, backdrop: list[Cell]) -> list[Cell]:
        palette, marked = self.palette, self.palette.colour("marked")
        behind = palette.mix(palette.background, marked, 0.2)
        inside = "·" if palette.flat else " ", palette.style(marked, behind)
        return [inside if x in self.box[0] else cell for x, cell in enumerate(backdrop)]

    def _colour(self, note: Note) -> Color:
        if note in self.marked:
            return self.palette.colour("marked")
        if note.channel in self.silenced:
            return self.palette.colour("silenced")
        return self.palette.shade(note.channel, note.velocity)

    def _is_dim(self, note: Note) -> bool:
        """Where colours cannot be mixed, the terminal can still be asked for a fainter one."""
        if not self.palette.flat or note in self.marked:
            return False
        return note.velocity < _SOFT or (self.palette.colourless and note.channel in self.silenced)

    def _whole_cell(self, track: _Track, at: int, behind: Color) -> Cell:
        """A gap at one end of each note sets it apart from a repeat."""
        note, palette = track[at], self.palette
        assert note
        if not palette.flat:
            return "█" if track[at + 1] is note else "▊", palette.style(self._colour(note), behind)
        if palette.colourless and note in self.marked:
            glyph = _MARKED
        elif track[at - 1] is not note:
            glyph = "▐"
        elif note.channel in self.silenced:
            glyph = _SILENCED
        else:
            glyph = "▒" if note.velocity < _SOFT else "▓" if note.velocity < _MEDIUM else "█"
        return glyph, palette.style(self._colour(note), behind, self._is_dim(note))

    def _split_cell(self, upper: _Track, lower: _Track, at: int, behind: Color) -> Cell:
        palette = self.palette
        above, below = upper[at], lower[at]
        # A note leaves the right half of its last cell empty.
        top = (3 if upper[at + 1] is above else 1) if above else 0
        bottom = (3 if lower[at + 1] is below else 1) if below else 0
        note = below if below in self.marked else above or below
        assert note
        if palette.colourless and note in self.marked:
            return _MARKED, palette.style(self._colour(note), behind)
        if above and below and not palette.colourless:
            high, low = self._colour(above), self._colour(below)
            if high != low and not palette.flat:
                # A cell has only two colours, so here a shadow stands in for the gap.
                high = high if top == 3 else palette.mix(high, behind, 0.4)
                low = low if bottom == 3 else palette.mix(low, behind, 0.4)
                return "▀", palette.style(high, low)
            if high != low and top == bottom == 3 and not low.is_default:
                return "▀", palette.style(high, low)
        style = palette.style(self._colour(note), behind, self._is_dim(note))
        return _QUADRANTS[top | bottom << 2], style


def _under_playhead(palette: Palette, cell: Cell) -> Cell:
    """The playhead is a line, which lights up the notes that it passes behind."""
    (glyph, style), playhead = cell, palette.colour("playhead")
    behind = style.bgcolor or palette.background
    if glyph in (" ", _GRID):
        return "┃" if palette.colourless else _PLAYHEAD, palette.style(playhead, behind)
    return glyph, palette.style(palette.mix(playhead, style.color or playhead, 0.3), behind)
