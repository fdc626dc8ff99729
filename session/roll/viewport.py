"""Which part of a score is in sight, and how scrolling, zooming and following change that."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from operator import attrgetter

from mutui.lang.reading.text import printable
from mutui.lang.score.general_midi import middle_pitch
from mutui.lang.score.model import Note, Score
from mutui.lang.score.pitch import MIDDLE_C
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.roll.keyboard import Keyboard
from mutui.session.roll.rows import Lane, Row, RowMode, arrange, is_crowded, lanes_in_use, whole_kit
from mutui.session.roll.ruler import Window
from mutui.session.roll.scale import ZOOMS, Scale, fitting_zoom, whole_zoom


class Viewport:
    """The part of the roll that is in sight. Its size includes the keyboard, but not the ruler."""

    def __init__(self) -> None:
        self.index = ScoreIndex(Score())
        # The one channel to show, if not all.
        self.channel: int | None = None
        self.mode = RowMode.FIT
        self._middle_c_octave = 4
        self._note_names: Mapping[str, int] = {}
        self._named_channel: int | None = None
        self._width = self._height = 0
        self._left = self._top = 0
        self._zoom: float = 4
        self._zoomed_by_user = self._shows_all = False
        # The ticks of the page that crowded rows were last fitted to.
        self._fitted_page: tuple[int, int] | None = None
        self._arrange()

    @property
    def window(self) -> Window:
        score = self.index.score
        width = max(1, self._width - self.keyboard.width)
        return Window(score, Scale(score.resolution, self._zoom), self._left, width)

    @property
    def rows(self) -> Sequence[Row]:
        if self._is_crowded:
            self._fit_page()
        return self._rows[self._top : self._top + self._height]

    @property
    def heading(self) -> str:
        """The part that is shown alone."""
        if not self.channel:
            return ""
        name = printable(dict(self.index.score.names).get(self.channel, ""))
        return f"{self.channel} {name}" if name else f"ch {self.channel}"

    @property
    def scrolls_rows(self) -> bool:
        return self.mode is not RowMode.FIT or len(self._rows) > self._height

    def show(self, index: ScoreIndex, middle_c_octave: int, holds_rows: bool = False) -> None:
        """With `holds_rows`, the rows stay as they are for as long as every note has one."""
        was_empty, heading = not self.index.score.notes, self.heading
        self.index, self._middle_c_octave = index, middle_c_octave
        if self.channel not in index.parts:
            self.channel = None
        lanes = {lane for row in self._rows for lane in row}
        holds_rows &= heading == self.heading
        if holds_rows and (self._is_crowded or lanes_in_use(index, self.channel) <= lanes):
            self._fitted_page = None
        else:
            self._arrange()
        if was_empty:
            self._fit_zoom()

    def name_notes(self, names: Mapping[str, int], channel: int | None) -> None:
        """They name the drums' rows, and the others if all of those are this channel's."""
        self._note_names, self._named_channel = names, channel
        self._arrange()

    def resize(self, width: int, height: int) -> None:
        self._width, self._height = width, height
        self._arrange()
        self._fit_zoom()
        if self._shows_kit:
            self._rearrange()

    def fit(self, may_show_all: bool = False) -> None:
        """If it `may_show_all`, it goes to and fro between the whole piece and legible notes."""
        self._shows_all = may_show_all and (self._zoomed_by_user or not self._sees_all)
        self.mode, self._zoomed_by_user = RowMode.FIT, False
        self._rearrange()
        self._fit_zoom()
        if self._shows_all:
            self._left = 0

    def show_channel(self, channel: int | None) -> None:
        self.channel = channel if channel in self.index.parts else None
        self._rearrange()

    def set_mode(self, mode: RowMode) -> None:
        self.mode = mode
        self._rearrange()

    def scroll(self, columns: int = 0, rows: int = 0) -> None:
        """Stop a little past the piece's end, unless the playhead has led further already."""
        window = self.window
        last = window.scale.column(self.index.score.length) - window.width * 3 // 4
        self._left = max(0, min(self._left + columns, max(last, self._left)))
        self._top = max(0, min(self._top + rows, len(self._rows) - self._height))

    def zoom(self, steps: int, x: int) -> None:
        """Zoom in or out, keeping in place the music that is in column `x`."""
        place = max(0, min(ZOOMS.index(self._zoom) + steps, len(ZOOMS) - 1))
        self._zoomed_by_user = True
        self._set_zoom(ZOOMS[place], x)

    def sees(self, tick: float) -> bool:
        return self.window.find(tick) is not None

    def turn_to(self, tick: float) -> None:
        """Bring a tick into sight, on a page that begins at its bar line if that is near."""
        if not self.sees(tick):
            score, scale, _, width = self.window
            column = scale.column(tick)
            line = scale.column(score.bars.start_of(score.bars.bar_at(tick)))
            self._left = line if column - line < width * 3 // 4 else column - width // 8

    def reveal(self, notes: Sequence[Note]) -> None:
        """Bring the nearest of these notes into sight, unless it is there."""
        window = self.window
        start, end = window.tick(0), window.tick(window.width)
        shown = [note for note in notes if self.channel in (None, note.channel)]
        if not shown:
            return
        note = min(shown, key=lambda note: max(0, start - note.end + 1, note.start - end + 1))
        if note.end <= start or note.start >= end:
            self.turn_to(note.start)
        lane = Lane.of(note, self.index.score)
        if not any(lane in row for row in self.rows):
            self._centre_on(lane)

    def neighbour(self, origin: Note | float, step: int) -> Note | None:
        """The next note that is shown (`step` 1) or the previous (-1), from a note or a tick."""
        notes, start = self.index.score.notes, attrgetter("start")
        tick = origin.start if isinstance(origin, Note) else origin
        first = bisect_left(notes, tick, key=start)
        chord = range(first, bisect_right(notes, tick, key=start))
        # Copies of a note count as one, or there would be no getting past them.
        same = [at for at in chord if notes[at] == origin]
        if step > 0:
            places = range(same[-1] + 1 if same else first, len(notes))
        elif not (first or isinstance(origin, Note)):
            # Nothing comes before the start, so this is the short way to the last note.
            places = range(len(notes) - 1, -1, -1)
        else:
            places = range((same[0] if same else first) - 1, -1, -1)
        return next((notes[at] for at in places if self.channel in (None, notes[at].channel)), None)

    @property
    def _sees_all(self) -> bool:
        return not self._left and self.window.x(self.index.score.length) <= self.window.width

    @property
    def _shows_kit(self) -> bool:
        return self.channel in self.index.score.drums_at(0) and self.mode is not RowMode.USED

    def _arrange(self) -> None:
        lanes = lanes_in_use(self.index, self.channel)
        if self._shows_kit:
            self._rows = whole_kit(lanes, self._height)
        else:
            self._rows = arrange(lanes, self.mode, self._height, self._middle_pitch())
        self._is_crowded = is_crowded(self._rows)
        self._fitted_page = None
        self.keyboard = Keyboard(
            self._rows, self._middle_c_octave, self._width, self._own_names(), self.heading
        )
        self.scroll()

    def _middle_pitch(self) -> int:
        if not self.channel:
            return MIDDLE_C
        return middle_pitch(self.index.settings_at(self.channel, 0).program)

    def _own_names(self) -> dict[Lane, str]:
        shown = {self.channel} if self.channel else set(self.index.pitches)
        pitched = shown - self.index.score.drums_at(0)
        return {
            Lane(pitch, is_drum): printable(name)
            for name, pitch in reversed([*self._note_names.items()])
            for is_drum in {True, pitched != {self._named_channel}}
        }

    def _fit_page(self) -> None:
        """Where the piece has too many pitches to tell apart, make room for those in sight."""
        window = self.window
        page = window.tick(0), window.tick(window.width)
        if page == self._fitted_page:
            return
        self._fitted_page = page
        notes = [n for n in self.index.notes_between(*page) if self.channel in (None, n.channel)]
        lanes = {lane for row in self._rows for lane in row}
        wanted = {Lane.of(note, self.index.score) for note in notes}
        if wanted and (is_crowded(self._rows) or not wanted <= lanes):
            self._rows = arrange(wanted, self.mode, self._height)

    def _rearrange(self) -> None:
        self._arrange()
        if self._shows_kit:
            self.scroll(rows=len(self._rows))
        elif channel := self.channel or min(self.index.pitches, default=0):
            pitches = self.index.pitches.get(channel, [self._middle_pitch()])
            self._centre_on(Lane(pitches[len(pitches) // 2]))

    def _centre_on(self, lane: Lane) -> None:
        for place, row in enumerate(self._rows):
            if lane in row:
                self.scroll(rows=place - self._height // 2 - self._top)

    def _fit_zoom(self) -> None:
        if not self._zoomed_by_user:
            zoom_for = whole_zoom if self._shows_all else fitting_zoom
            self._set_zoom(zoom_for(self.index.score, self.window.width), 0)

    def _set_zoom(self, zoom: float, x: int) -> None:
        self._left = max(0, int((self._left + x) * zoom / self._zoom) - x)
        self._zoom = zoom
