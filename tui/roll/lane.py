"""The lane under the roll, in which velocities or one controller are seen and drawn."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import ClassVar

from rich.style import Style
from textual import events
from textual.binding import BindingType

from mutui.lang.writing.strokes import Point, value_along
from mutui.session.roll.lane import (
    VELOCITY,
    Graph,
    Subject,
    edit_for,
    glyph,
    straightened,
    subjects,
)
from mutui.session.roll.palette import Cell, segments
from mutui.session.signals import Signal
from mutui.session.workspace import Workspace
from mutui.tui.dialogs.conversation import Conversation
from mutui.tui.dialogs.pick import Item, Pick
from mutui.tui.roll.widget import PianoRoll
from mutui.tui.widgets.line_widget import LineWidget, Part, fitted, text
from mutui.tui.widgets.painted_widget import key

# The pen's steps are in 128ths of the range.
_STEP = 8


class Lane(LineWidget, can_focus=True):
    """It has the roll's columns. Its first line says what it shows, and where the pen is."""

    DEFAULT_CSS = "Lane { height: 30%; min-height: 4; max-height: 10; background: $background; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        key("left", "step(-1)", "Pen to the previous note or grid line", "lane.left"),
        key("right", "step(1)", "Pen to the next note or grid line", "lane.right"),
        key("shift+left", "bar(-1)", "Pen a bar back", "lane.previous_bar"),
        key("shift+right", "bar(1)", "Pen a bar on", "lane.next_bar"),
        key("up", f"lift({_STEP})", "Pen up", "lane.up"),
        key("down", f"lift(-{_STEP})", "Pen down", "lane.down"),
        key("shift+up", "lift(1)", "Pen up a little", "lane.fine_up"),
        key("shift+down", "lift(-1)", "Pen down a little", "lane.fine_down"),
        key("pageup", "lift(128)", "Pen to the top", "lane.top"),
        key("pagedown", "lift(-128)", "Pen to the bottom", "lane.bottom"),
        key("space", "point", "Set the value at the pen", "lane.point"),
        key("enter", "line", "Draw a line to the pen", "lane.line"),
        key("x,delete", "erase", "Erase the values up to the pen", "lane.erase"),
        key("w", "choose", "Choose what the lane shows", "lane.subject"),
        key("c", "next_channel", "Show the next channel alone", "lane.channel"),
        key("escape", "leave", "Back to the roll", "lane.leave"),
        key("e", "close", "Close the lane", "lane.close"),
        key("ctrl+z", "app.undo_edit", "Undo", "lane.undo"),
        key("ctrl+y", "app.redo_edit", "Redo", "lane.redo"),
    ]

    def __init__(self, roll: PianoRoll, space: Workspace, leave: Callable[[bool], None]) -> None:
        """`leave` gives the roll the keys, and is told whether the lane is to stay open."""
        super().__init__()
        self.subject_wanted: Signal[()] = Signal()
        self._roll, self._edits, self._leave = roll, space.edits, leave
        self._versions = space.versions
        self._subject = VELOCITY
        self._graph = Graph(roll.viewport.index, 1, VELOCITY)
        self._columns: list[int | None] | None = None
        self._pen: Point = Fraction(0), VELOCITY.usual
        # The point that was drawn last, from which the next line goes.
        self._anchor: Point | None = None
        # What the mouse has drawn, by column, until its edit has been made.
        self._stroke: dict[int, int] = {}
        roll.redrawn.connect(self._redraw)
        space.edit_queue.finished.connect(self._end_stroke)

    @property
    def graph(self) -> Graph:
        """Of the channel that is shown alone, or else of the note that was last chosen."""
        view, old, lead = self._roll.viewport, self._graph, self._edits.selection.lead
        usual = old.channel if old.channel in view.index.pitches else min(view.index.pitches or [1])
        channel = view.channel or (lead.channel if lead and not self.has_focus else usual)
        if (view.index, channel, self._subject) != (old.index, old.channel, old.subject):
            self._graph, self._columns = Graph(view.index, channel, self._subject), None
            if (channel, self._subject) != (old.channel, old.subject):
                self._anchor = None
        return self._graph

    @property
    def _tick(self) -> int:
        return round(self._pen[0] * self._roll.viewport.index.score.resolution)

    def _redraw(self) -> None:
        self._columns = None
        self.update()

    # Drawing

    def parts(self, y: int) -> list[Part]:
        graph, view, rows = self.graph, self._roll.viewport, self.size.height - 1
        if y == 0:
            return [text(fitted(self._title(graph), self.size.width), self._title_style)]
        if self._columns is None:
            self._columns = graph.columns(view.window)
        subject, row, colour = graph.subject, rows - y, self.channel_style(graph.channel)
        cells: list[Cell] = [(glyph(subject, one, row, rows), colour) for one in self._columns]
        lit = self.themed("roll.marked")
        for x, value in self._preview().items():
            if 0 <= x < len(cells) and (subject != VELOCITY or self._columns[x] is not None):
                cells[x] = glyph(subject, value, row, rows), lit
        if self.has_focus and (at := view.window.find(self._tick)) is not None:
            is_tip = row == round(subject.share(self._pen[1]) * (rows - 1))
            if is_tip or cells[at][0] == " ":
                cells[at] = "◆" if is_tip else "┊", self.themed("roll.playhead")
        label = {0: subject.values[0], rows - 1: subject.values[-1]}.get(row, "")
        width = view.keyboard.width
        scale = f"{label} ".rjust(width) if len(str(label)) < width else " " * width
        return [text(scale, self.themed("app.muted")), Part(segments(cells))]

    @property
    def _title_style(self) -> Style:
        colour = self.themed("app.primary" if self.has_focus else "roll.label", bold=self.has_focus)
        return colour + Style(bgcolor=self.themed("roll.ruler").color)

    def _title(self, graph: Graph) -> str:
        words = f" {graph.subject} ▾ ch {graph.channel}"
        if self.has_focus:
            bar, beat = graph.index.score.bars.position(self._tick)
            now = graph.value_at(self._tick)
            words += f" · {bar}:{beat} · {'' if now is None else f'{now} '}→ {self._pen[1]}"
            words += " · Space sets" + ", Enter draws a line" * bool(self._anchor)
        return words

    def _preview(self) -> dict[int, int]:
        """The mouse's stroke, with the columns that it has skipped."""
        points = [(Fraction(x), value) for x, value in sorted(self._stroke.items())]
        columns = range(min(self._stroke), max(self._stroke) + 1) if points else ()
        return {x: value_along(points, Fraction(x)) for x in columns}

    def on_focus(self) -> None:
        self._versions.keep_written(self, True)
        window, lead = self._roll.viewport.window, self._edits.selection.lead
        if not self._stroke and (lead or window.find(self._tick) is None):
            is_seen = lead and window.find(lead.start) is not None
            self._move(lead.start if lead and is_seen else window.tick(0), takes_value=True)
        self._redraw()

    def on_blur(self) -> None:
        self._versions.keep_written(self, False)
        self._redraw()

    def on_show(self) -> None:
        self._columns = None

    # Keys

    def _move(self, tick: int, takes_value: bool = False) -> None:
        graph = self.graph
        value = self._pen[1]
        if takes_value:
            value = graph.subject.usual if (now := graph.value_at(tick)) is None else now
        self._pen = Fraction(tick, graph.index.score.resolution), value
        self._roll.turn_to(tick)

    def action_step(self, step: int) -> None:
        self._move(self.graph.neighbour(self._tick, step, self._edits.grid()))

    def action_bar(self, step: int) -> None:
        score = self.graph.index.score
        bar = score.bars.bar_at(self._tick - (step < 0)) + (step > 0)
        self._move(min(score.bars.start_of(max(1, bar)), score.length))

    def action_lift(self, steps: int) -> None:
        subject = self._subject
        self._pen = self._pen[0], subject.within(self._pen[1] + steps * len(subject.values) / 128)
        self.update()

    def action_point(self) -> None:
        self._draw([self._pen])

    def action_line(self) -> None:
        self._draw(self._to_pen())

    def action_erase(self) -> None:
        self._draw(self._to_pen(), erases=True)

    def _to_pen(self) -> list[Point]:
        return sorted(dict([self._anchor or self._pen, self._pen]).items())

    def _draw(self, points: Sequence[Point], erases: bool = False) -> None:
        channel, subject = self.graph.channel, self._subject
        self._anchor = self._pen
        self._edits.queue.submit(
            lambda version: edit_for(version.piece.score, channel, subject, points, erases),
            f"{'Erased' if erases else 'Drew'} the {subject} of channel {channel}",
        )

    def action_choose(self) -> None:
        self.subject_wanted.emit()

    async def choose_subject(self, user: Conversation) -> None:
        graph = self.graph
        items: list[Item[Subject]] = [
            Item(one, f"{one}", f"{one.controller or ''}" + "  in use" * is_used)
            for one, is_used in subjects(graph.index.score, graph.channel)
        ]
        if subject := await user.ask(Pick("Show in the lane", items, current=self._subject)):
            self._subject = subject
            self._move(self._tick, takes_value=True)

    def action_next_channel(self) -> None:
        self._roll.action_next_channel()

    def action_leave(self) -> None:
        self._leave(True)

    def action_close(self) -> None:
        self._leave(False)

    # The mouse

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if event.button == 1 and event.y == 0:
            self.action_choose()
        elif event.button == 1 and event.x >= self._roll.viewport.keyboard.width:
            self._stroke = {}
            self.capture_mouse()
            self._reach(event)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self.app.mouse_captured is self:
            self._reach(event)

    def _reach(self, event: events.MouseEvent) -> None:
        view, (x, y) = self._roll.viewport, event.get_content_offset_capture(self)
        window, rows = view.window, self.size.height - 1
        x = max(0, min(x - view.keyboard.width, window.width - 1, window.x(window.score.length)))
        # Going back rubs out what was drawn there before.
        last = next(reversed(self._stroke), x)
        self._stroke = {
            at: v for at, v in self._stroke.items() if not min(x, last) < at < max(x, last)
        }
        self._stroke.pop(x, None)
        self._stroke[x] = value = self._subject.at_share((rows - y) / max(1, rows - 1))
        self._pen = self._beat(x), value
        self.update()

    def on_mouse_up(self) -> None:
        if self.app.mouse_captured is not self:
            return
        self.release_mouse()
        points = [(self._beat(x), value) for x, value in sorted(self._stroke.items())]
        # The mouse knows only whole rows, so a slope comes as stairs.
        row = len(self._subject.values) / max(1, self.size.height - 2)
        points = straightened(sorted(dict(points).items()), row * 0.9)
        if self._subject == VELOCITY:
            # A note may begin anywhere in the last column.
            resolution = self.graph.index.score.resolution
            end = self._beat(max(self._stroke) + 1) - Fraction(1, 2 * resolution)
            points.append((max(end, points[-1][0] + Fraction(1, 4 * resolution)), points[-1][1]))
        self._draw(points)

    def _beat(self, x: int) -> Fraction:
        window = self._roll.viewport.window
        return Fraction(window.tick(x), window.score.resolution)

    def _end_stroke(self, _: object) -> None:
        if self._stroke and self.app.mouse_captured is not self:
            self._stroke = {}
        self._redraw()
