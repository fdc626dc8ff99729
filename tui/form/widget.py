"""The form: a row for each part, with its blocks. It does nothing while it is out of sight."""

from collections.abc import Callable
from functools import cached_property
from typing import ClassVar

from rich.style import Style
from textual import events
from textual.binding import BindingType

from mutui.lang import Compilation
from mutui.session.form.chart import Chart
from mutui.session.form.painting import row_cells, ruler_cells
from mutui.session.roll.palette import Cell, Palette, segments
from mutui.session.workspace import Workspace
from mutui.tui.roll.bar_keys import BAR_KEYS, BarActions
from mutui.tui.terminal.theming import current_theme
from mutui.tui.widgets.line_widget import LineWidget, Part, fitted, text
from mutui.tui.widgets.painted_widget import key

_WHEEL_COLUMNS = 4


class Form(BarActions, LineWidget, can_focus=True):
    DEFAULT_CSS = "Form { width: 1fr; height: 1fr; background: $background; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        key("up", "part(-1)", "Previous part", "form.up"),
        key("down", "part(1)", "Next part", "form.down"),
        key("left", "block(-1)", "Previous block", "form.left"),
        key("right", "block(1)", "Next block", "form.right"),
        key("shift+left", "bars(-1)", "A bar back", "form.previous_bar"),
        key("shift+right", "bars(1)", "A bar on", "form.next_bar"),
        key("home", "edge(0)", "First bar", "form.start"),
        key("end", "edge(1)", "Last bar", "form.end"),
        key("plus,equals_sign", "zoom(1)", "Zoom in", "form.zoom_in"),
        key("minus", "zoom(-1)", "Zoom out", "form.zoom_out"),
        key("f", "fit", "Fit the piece, and find the playhead", "form.fit"),
        key("enter", "go_to_text", "Go to the block's text", "form.text"),
        key("space", "choose_block", "Choose the block's bars", "form.choose"),
        key("escape", "choose_none", "Choose no bars", "form.no_bars"),
        *BAR_KEYS,
        key("ctrl+z", "app.undo_edit", "Undo", "form.undo"),
        key("ctrl+y", "app.redo_edit", "Redo", "form.redo"),
    ]

    def __init__(self, workspace: Workspace, go_to_editor: Callable[[], None]) -> None:
        super().__init__()
        self._space, self._go_to_editor = workspace, go_to_editor
        self._chosen, self._bars = workspace.chosen_bars, workspace.bar_edits
        self._chart = Chart()
        self._playhead = 0.0
        # The tick at which the mouse was pressed.
        self._pressed: int | None = None
        workspace.selection.changed.connect(self._follow)
        self._chosen.changed.connect(self.update)

    @property
    def chart(self) -> Chart:
        """Of the version that plays. It is worked out when it is first asked for."""
        good = self._space.versions.good
        if (piece := good.piece if good else _NO_PIECE) is not self._chart.piece:
            self._chart.show(piece)
        return self._chart

    def set_playhead(self, tick: float) -> None:
        before, self._playhead = self._playhead, tick
        if self.in_sight and (window := self.chart.window).x(tick) != window.x(before):
            if window.find(tick) is None and window.find(before) is not None:
                self.chart.reveal(tick)
            self.update()

    def _follow(self) -> None:
        """While the user is in the text, the cursor shows where that is in the form."""
        if not self.in_sight:
            return
        if not self.has_focus and (note := self._space.selection.lead):
            self.chart.go_to_part(note.channel, note.start)
        self.update()

    # Drawing

    def parts(self, y: int) -> list[Part]:
        chart = self.chart
        place, width = chart.top + y - 1, chart.names_width
        if y == 0:
            cells = self._ruler(chart)
            return [text(" " * width, Style(bgcolor=self._palette.colour("ruler"))), _part(cells)]
        if y == min(self.size.height - 1, len(chart.rows) + 1):
            chosen = f"{self._chosen.stretch} chosen · " if self._chosen.stretch else ""
            about = fitted(f" {chosen}{chart.describe()}", self.size.width)
            return [text(about, self.themed("app.muted"))]
        if place >= len(chart.rows):
            return []
        row, is_here = chart.rows[place], place == chart.row
        cursor = chart.tick if is_here else None
        return [
            self.pointer(is_here),
            text(f"{row.channel or '':>2} ", self.channel_style(row.channel or 1)),
            text(fitted(row.name, width - 5) + " ", Style(bold=is_here)),
            _part(row_cells(row, chart.window, self._palette, self._chosen.ticks, cursor)),
        ]

    def _ruler(self, chart: Chart) -> list[Cell]:
        cells = ruler_cells(chart.window, self._palette, self._chosen.ticks)
        if (x := chart.window.find(self._playhead)) is not None:
            lit = Style(color=self._palette.colour("playhead"), reverse=cells[x][0] != " ")
            cells[x] = cells[x][0].strip() or "▼", cells[x][1] + lit
        return cells

    @cached_property
    def _palette(self) -> Palette:
        return Palette(current_theme(self.app), self.app.no_color)

    def notify_style_update(self) -> None:
        vars(self).pop("_palette", None)
        super().notify_style_update()

    def on_show(self) -> None:
        # Only the written layer tells which call has played a note.
        self._space.versions.keep_written(self, True)
        self.call_next(self._follow)

    def on_hide(self) -> None:
        self._space.versions.keep_written(self, False)

    def on_resize(self) -> None:
        self._chart.resize(self.size.width, self.size.height - 2)

    def on_focus(self) -> None:
        self.update()

    def on_blur(self) -> None:
        self.update()

    # Keys

    def _here(self) -> float:
        return self.chart.tick

    def action_part(self, step: int) -> None:
        self.chart.go_to(self.chart.row + step, self.chart.tick)
        self.update()

    def action_block(self, step: int) -> None:
        self.chart.step_block(step)
        self.update()

    def action_bars(self, count: int) -> None:
        self.chart.step_bars(count)
        self.update()

    def action_edge(self, share: int) -> None:
        self.chart.go_to(self.chart.row, share * self.chart.score.length)
        self.action_bars(0)

    def action_zoom(self, steps: int) -> None:
        self.chart.zoom(steps)
        self.update()

    def action_fit(self) -> None:
        self.chart.go_to(self.chart.row, self._playhead)
        self.action_zoom(0)

    def action_go_to_text(self) -> None:
        if self._show_text():
            self._go_to_editor()

    def action_choose_block(self) -> None:
        """With bars chosen already, the choice grows to take the block in."""
        bars = [*self.chart.bars, *(self._chosen.stretch or ())]
        self._chosen.choose(min(bars), max(bars))

    def action_choose_none(self) -> None:
        self._chosen.clear()

    def _show_text(self) -> bool:
        """A song that is stopped goes there too. One that plays is not disturbed."""
        chart, transport = self.chart, self._space.transport
        if not transport.status.playing:
            transport.seek(chart.tick)
        if span := chart.text:
            self._space.selection.go_to_played(span)
        return bool(span)

    # The mouse

    def _tick_at(self, event: events.MouseEvent) -> int:
        x = event.get_content_offset_capture(self).x - self.chart.names_width
        return self.chart.window.tick(max(0, x))

    def on_mouse_down(self, event: events.MouseDown) -> None:
        chart, (x, y) = self.chart, event.get_content_offset_capture(self)
        place = chart.top + y - 1 if y else chart.row
        if event.button != 1 or place >= len(chart.rows) or y == self.size.height - 1:
            return
        if x < chart.names_width:
            chart.go_to(place, chart.tick)
        else:
            self._pressed = tick = self._tick_at(event)
            self.capture_mouse()
            # A column may begin in one block and show the next.
            last = chart.window.tick(x - chart.names_width + 1) - 1
            block, bars = chart.rows[place].block_at(last), chart.score.bars
            line = bars.start_of(bars.bar_at(tick))
            chart.go_to(place, max(line, block.start) if block and y else line)
            if y:
                self._show_text()
            else:
                self._space.transport.seek(chart.tick)
        self.update()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self._pressed is not None and (tick := self._tick_at(event)) != self._pressed:
            self.chart.reveal(tick)
            self._chosen.choose_ticks(self._pressed, tick)

    def on_mouse_up(self) -> None:
        self._pressed = None
        self.release_mouse()

    def on_click(self, event: events.Click) -> None:
        if event.chain == 2 and event.y:
            self.action_go_to_text()

    def on_mouse_scroll_down(self, event: events.MouseEvent) -> None:
        self._wheel(event, 1)

    def on_mouse_scroll_up(self, event: events.MouseEvent) -> None:
        self._wheel(event, -1)

    def _wheel(self, event: events.MouseEvent, step: int) -> None:
        if event.ctrl:
            self.chart.zoom(-step)
        else:
            self.chart.scroll(step * _WHEEL_COLUMNS)
        self.update()


_NO_PIECE = Compilation()


def _part(cells: list[Cell]) -> Part:
    return Part(segments(cells))
