"""The piano roll as something to look at: its picture, its scrolling and its ruler."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import BindingType
from textual.geometry import Offset
from textual.strip import Strip

from mutui.lang.score.model import Note
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.editing.navigation import neighbouring_bar
from mutui.session.roll.gestures import Preview
from mutui.session.roll.keyboard import fitted_label
from mutui.session.roll.palette import Cell, Palette, segments
from mutui.session.roll.picture import Picture
from mutui.session.roll.rows import Lane, RowMode
from mutui.session.roll.viewport import Viewport
from mutui.session.signals import Signal
from mutui.tui.terminal.textual_private.patching import Patch
from mutui.tui.terminal.theming import current_theme
from mutui.tui.widgets.painted_widget import PaintedWidget, key

_RULER_ROWS = 1
_SCROLL_COLUMNS = 4

# The keyboard's part of a line, and the picture's.
_Line = tuple[list[Segment], list[Cell]]


class PianoRoll(PaintedWidget, can_focus=True):
    DEFAULT_CSS = "PianoRoll { width: 1fr; height: 1fr; background: $background; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        key("left", f"pan(-{_SCROLL_COLUMNS}, 0)", "Scroll left", "roll.left"),
        key("right", f"pan({_SCROLL_COLUMNS}, 0)", "Scroll right", "roll.right"),
        key("up", "pan(0, -1)", "Scroll up", "roll.up"),
        key("down", "pan(0, 1)", "Scroll down", "roll.down"),
        key("pageup", "page(-1)", "A page earlier", "roll.earlier"),
        key("pagedown", "page(1)", "A page later", "roll.later"),
        key("home", "start", "Scroll to the start", "roll.start"),
        key("end", "end", "Scroll to the end", "roll.end"),
        key("plus,equals_sign", "zoom(1)", "Zoom in", "roll.zoom_in"),
        key("minus", "zoom(-1)", "Zoom out", "roll.zoom_out"),
        key("f", "fit", "Fit the whole piece, or go back to its notes", "roll.fit"),
        key("v", "next_rows", "Rows: fitted, pitches in use, or all", "roll.rows"),
        key("c", "next_channel", "Show the next channel alone", "roll.channel"),
        key("e", "lane", "To the lane for velocities and controllers", "roll.lane"),
        key("shift+left", "seek_bar(-1)", "Move the playhead a bar back", "roll.previous_bar"),
        key("shift+right", "seek_bar(1)", "Move the playhead a bar on", "roll.next_bar"),
        key("left_square_bracket", "loop_from", "Loop from the playhead's bar", "roll.loop_from"),
        key("right_square_bracket", "loop_to", "Loop to the playhead's bar", "roll.loop_to"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.redrawn: Signal[()] = Signal()
        self.lane_wanted: Signal[()] = Signal()
        self.seek_wanted: Signal[int] = Signal()
        self.loop_wanted: Signal[int, int] = Signal()
        self._view = Viewport()
        self._tick = 0.0
        self._playing = False
        self._marked: frozenset[Note] = frozenset()
        self._lead: Note | None = None
        # What is drawn while the mouse drags notes or a box.
        self._preview: Preview | None = None
        self._silenced: frozenset[int] = frozenset()
        self._held: frozenset[int] = frozenset()
        self._looped: tuple[int, int] | None = None
        self._chosen_bars: tuple[int, int] | None = None
        # The tick at which the ruler was pressed, and the bars dragged over since.
        self._pressed: int | None = None
        self._dragged: tuple[int, int] | None = None
        # As they were last drawn: each line without the playhead, and the playhead's column.
        self._drawn: dict[int, _Line] = {}
        self._drawn_playhead: int | None = None
        self._are_lines_in_doubt = False

    @property
    def viewport(self) -> Viewport:
        return self._view

    def turn_to(self, tick: int) -> None:
        self._view.turn_to(tick)
        self._redraw()

    def show(self, index: ScoreIndex, middle_c_octave: int = 4, fit: bool = False) -> None:
        """With `fit`, start afresh, as for another piece. Without, keep the place and zoom."""
        self._view.show(index, middle_c_octave, holds_rows=self.has_focus)
        if fit:
            self._marked, self._lead = frozenset(), None
            self._view.show_channel(None)
            self._view.fit()
            self._view.turn_to(0)
        self._redraw()

    def name_notes(self, names: Mapping[str, int], channel: int | None) -> None:
        self._view.name_notes(names, channel)
        self._redraw()

    def set_playhead(self, tick: float, playing: bool) -> None:
        """The roll turns its pages to follow, unless the user has scrolled elsewhere."""
        window, before = self._view.window, self._tick
        steady = playing and self._playing and 0 <= tick - before <= window.score.resolution
        started = playing and not self._playing
        self._tick, self._playing = tick, playing
        was_at, is_at = window.find(before), window.find(tick)
        follows = was_at is not None if steady else started or tick != before
        if follows and is_at is None and not self._preview:
            self._view.turn_to(tick)
            self._redraw()
        elif is_at != was_at:
            self.update()

    def set_marked(self, notes: Iterable[Note]) -> None:
        in_order = list(notes)
        marked, self._lead = frozenset(in_order), next(iter(in_order), None)
        if marked != self._marked:
            self._marked = marked
            if not self._playing:
                self._view.reveal(in_order)
            self._redraw()

    def set_loop(self, ticks: tuple[int, int] | None) -> None:
        if ticks != self._looped:
            self._looped = ticks
            self._redraw()

    def set_held(self, pitches: Iterable[int]) -> None:
        held = frozenset(pitches)
        if held != self._held:
            self._held, self._are_lines_in_doubt = held, True
            self.update()

    def set_silenced(self, channels: Iterable[int]) -> None:
        silenced = frozenset(channels)
        if silenced != self._silenced:
            self._silenced = silenced
            self._redraw()

    @property
    def channel(self) -> int | None:
        """The one that is shown alone."""
        return self._view.channel

    def show_channel(self, channel: int | None) -> None:
        """Show one channel alone, or all."""
        self._view.show_channel(channel)
        self._redraw()

    def render_line(self, y: int) -> Strip:
        self._drawn[y] = self._line(y)
        self._drawn_playhead = self._picture.window.find(self._tick)
        return Strip(self._with_playhead(y))

    def changes(self) -> Iterator[Patch]:
        picture = self._picture
        was_at, self._drawn_playhead = self._drawn_playhead, picture.window.find(self._tick)
        if self._are_lines_in_doubt:
            self._are_lines_in_doubt = False
            # Most edits leave most lines as they were.
            for y, drawn in self._drawn.items():
                if (line := self._line(y)) != drawn:
                    self._drawn[y] = line
                    yield 0, y, self._with_playhead(y)
        if was_at != self._drawn_playhead:
            yield from self._move_playhead(was_at, self._drawn_playhead)

    def _move_playhead(self, was_at: int | None, is_at: int | None) -> Iterator[Patch]:
        picture, left = self._picture, self._view.keyboard.width
        # A single column of the ruler could be half of a wide character.
        yield left, 0, segments(picture.ruler_with_playhead(is_at))
        if was_at is not None and was_at < picture.window.width:
            for y, cells in enumerate(picture.cells, _RULER_ROWS):
                yield left + was_at, y, [cells[was_at]]
        if is_at is not None:
            for y, cells in enumerate(picture.cells, _RULER_ROWS):
                yield left + is_at, y, [picture.under_playhead(cells[is_at])]

    def _line(self, y: int) -> _Line:
        picture, row = self._picture, y - _RULER_ROWS
        if row < 0:
            return [self._corner()], picture.ruler
        if row < len(picture.rows):
            keys = self._view.keyboard.paint(picture.rows[row], self._palette, self._held)
            return keys, picture.cells[row]
        return [Segment(" " * self.size.width, Style(bgcolor=self._palette.background))], []

    def _with_playhead(self, y: int) -> list[Segment]:
        (keys, cells), x = self._drawn[y], self._drawn_playhead
        if y < _RULER_ROWS:
            cells = self._picture.ruler_with_playhead(x)
        elif cells and x is not None:
            cells = [*cells[:x], self._picture.under_playhead(cells[x]), *cells[x + 1 :]]
        return keys + segments(cells)

    @cached_property
    def _palette(self) -> Palette:
        return Palette(current_theme(self.app), self.app.no_color)

    @cached_property
    def _picture(self) -> Picture:
        view, preview = self._view, self._preview or Preview(self._marked)
        return Picture(
            view.index,
            view.window,
            view.rows,
            self._palette,
            view.channel,
            preview.marked,
            self._silenced,
            self._dragged or self._looped,
            preview.dragged,
            preview.box,
            self._chosen_bars,
        )

    def _corner(self) -> Segment:
        """Says what the rows cannot: a held key that has none, or the channel shown alone."""
        view, palette = self._view, self._palette
        unseen = self._held and self._held - {lane.pitch for row in view.rows for lane in row}
        if unseen:
            text, colour = view.keyboard.name(Lane(max(unseen))), palette.colour("held")
        elif view.channel:
            text, colour = view.heading, palette.shade(view.channel, 127)
        else:
            text = "" if view.mode is RowMode.FIT else view.mode.value
            colour = palette.colour("label")
        text = fitted_label(text, view.keyboard.width)
        return Segment(text, palette.style(colour, palette.colour("ruler")))

    def _redraw(self) -> None:
        vars(self).pop("_picture", None)
        self._are_lines_in_doubt = True
        self.update()
        self.redrawn.emit()

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, self._retheme, immediate=True)

    def _retheme(self, _: object) -> None:
        vars(self).pop("_palette", None)
        self._redraw()

    def on_resize(self) -> None:
        width, height = self.size
        followed = self._view.sees(self._tick)
        self._view.resize(width, max(0, height - _RULER_ROWS))
        if followed:
            self._view.turn_to(self._tick)
        self._drawn.clear()
        self.refresh()
        self._redraw()

    def action_pan(self, columns: int, rows: int) -> None:
        self._view.scroll(columns, rows)
        self._redraw()

    def action_page(self, pages: int) -> None:
        self.action_pan(pages * self._view.window.width, 0)

    def action_start(self) -> None:
        self.action_pan(-self._view.window.left, 0)

    def action_end(self) -> None:
        self.action_pan(self._view.window.x(self._view.index.score.length), 0)

    def action_zoom(self, steps: int) -> None:
        lead = self._lead if self.has_focus and not self._playing else None
        tick = lead.start if lead else self._tick
        self._view.zoom(steps, self._view.window.x(tick) if self._view.sees(tick) else 0)
        self._redraw()

    def action_fit(self) -> None:
        self._view.fit(may_show_all=True)
        self._view.turn_to(self._tick)
        self._redraw()

    def action_next_rows(self) -> None:
        modes = list(RowMode)
        self._view.set_mode(modes[(modes.index(self._view.mode) + 1) % len(modes)])
        self._redraw()

    def action_next_channel(self) -> None:
        later = (other for other in self._view.index.parts if other > (self._view.channel or 0))
        self.show_channel(next(later, None))

    def action_lane(self) -> None:
        self.lane_wanted.emit()

    def action_seek_bar(self, step: int) -> None:
        tick = neighbouring_bar(self._view.index.score, int(self._tick), step)
        if tick is not None:
            self.seek_wanted.emit(tick)

    def action_loop_from(self) -> None:
        last = self._looped[1] - 1 if self._looped else 0
        self._request_loop(self._bars_over(self._tick, max(self._tick, last)))

    def action_loop_to(self) -> None:
        first = self._looped[0] if self._looped else 0
        self._request_loop(self._bars_over(min(self._tick, first), self._tick))

    def _bars_over(self, one: float, other: float) -> tuple[int, int]:
        """The whole bars from one tick to another, as far as the piece goes."""
        score = self._view.index.score
        first, last = sorted(
            score.bars.bar_at(max(0, min(tick, score.length - 1))) for tick in (one, other)
        )
        return score.bars.start_of(first), min(score.bars.start_of(last + 1), score.length)

    def _request_loop(self, ticks: tuple[int, int]) -> None:
        if ticks[0] < ticks[1]:
            self.loop_wanted.emit(*ticks)

    def _place(self, event: events.MouseEvent) -> Offset:
        """The column and row of the notes that the mouse is at."""
        return event.get_content_offset_capture(self) - (self._view.keyboard.width, _RULER_ROWS)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        x, row = self._place(event)
        if event.button == 1 and x >= 0 and row == -_RULER_ROWS:
            self._pressed = self._view.window.tick(x)
            self.capture_mouse()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self._pressed is None:
            return
        x, window = self._place(event).x, self._view.window
        # A hand that slips by one column still meant a click.
        if self._dragged or abs(x - window.x(self._pressed)) > 1:
            self._dragged = self._bars_over(self._pressed, window.tick(x))
            self._scroll_at_edge(x)

    def _scroll_at_edge(self, x: int) -> None:
        self.action_pan(_SCROLL_COLUMNS * ((x >= self._view.window.width - 1) - (x < 0)), 0)

    def _take_bars(self, ticks: tuple[int, int], event: events.MouseUp) -> None:
        """The mouse has been dragged over them on the ruler."""
        self._request_loop(ticks)

    def on_mouse_up(self, event: events.MouseUp) -> None:
        if self._pressed is None:
            return
        if self._dragged:
            self._take_bars(self._dragged, event)
        else:
            self.seek_wanted.emit(min(self._pressed, self._view.index.score.length))
        self._pressed = self._dragged = None
        self.release_mouse()
        self._redraw()

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._wheel(event, 1)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._wheel(event, -1)

    def on_mouse_scroll_right(self) -> None:
        self.action_pan(_SCROLL_COLUMNS, 0)

    def on_mouse_scroll_left(self) -> None:
        self.action_pan(-_SCROLL_COLUMNS, 0)

    def _wheel(self, event: events.MouseEvent, step: int) -> None:
        event.stop()
        if event.ctrl:
            self._view.zoom(-step, max(0, self._place(event).x))
            self._redraw()
        elif event.shift or not self._view.scrolls_rows:
            self.action_pan(step * _SCROLL_COLUMNS, 0)
        else:
            self.action_pan(0, step)
