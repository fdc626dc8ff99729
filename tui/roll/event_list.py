"""The score as a list of events. It holds only the page that is in sight."""

from itertools import islice
from typing import ClassVar

from rich.style import Style
from textual import events
from textual.binding import BindingType

from mutui.lang.score.model import Marker, Note, Score
from mutui.lang.score.source import NOWHERE, Span
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.listing.events import Event, EventTable, Written, describe
from mutui.session.signals import Signal
from mutui.tui.widgets.line_widget import LineWidget, Part, fitted, text
from mutui.tui.widgets.painted_widget import key

_HEADING_ROWS = 1
_WHEEL_ROWS = 3
_CHANNEL, _LENGTH, _VALUE = 2, 6, 6
_WIDEST_NAME = 28


class EventList(LineWidget, can_focus=True):
    DEFAULT_CSS = "EventList { width: 1fr; height: 1fr; background: $background; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        key("up", "move(-1)", "Previous event", "events.up"),
        key("down", "move(1)", "Next event", "events.down"),
        key("pageup", "page(-1)", "A page earlier", "events.earlier"),
        key("pagedown", "page(1)", "A page later", "events.later"),
        key("home", "first", "First event", "events.first"),
        key("end", "last", "Last event", "events.last"),
        key("enter", "choose", "Go to the event", "events.choose"),
        key("f", "follow", "Find the playhead", "events.follow"),
    ]

    def __init__(self) -> None:
        super().__init__()
        # An event's tick and its text. Some, such as a tempo, have no text of their own.
        self.chosen: Signal[int, Span | None] = Signal()
        self._score = Score()
        self._table = EventTable(self._score)
        self._middle_c_octave = 4
        self._tick = 0
        self._playing = False
        # Whether the cursor goes with the playhead. The user's own moves put a stop to that.
        self._following = True
        self._cursor = self._top = 0
        self._page: list[Event] = []
        self._sounding: list[bool] = []

    def show(self, index: ScoreIndex, middle_c_octave: int = 4) -> None:
        self._score, self._middle_c_octave = index.score, middle_c_octave
        self._table = EventTable(index.score)
        self._catch_up()

    def set_playhead(self, tick: float, playing: bool) -> None:
        moved = int(tick) - self._tick
        if (moved, playing) == (0, self._playing):
            return
        is_jump = not self._playing or not 0 <= moved <= self._score.resolution
        self._following |= is_jump
        self._tick, self._playing = int(tick), playing
        if self.in_sight:
            before = self._cursor, self._sounding
            self._follow()
            self._sounding = [self._sounds(event) for event in self._page]
            if (self._cursor, self._sounding) != before:
                self.update()

    def parts(self, y: int) -> list[Part]:
        muted = self.themed("app.muted")
        if y < _HEADING_ROWS:
            heading = self._columns("bar", "ch", "event", "length", "value")
            return [text("  " + "".join(heading), muted + Style(bold=True))]
        row = y - _HEADING_ROWS
        if row >= len(self._page):
            return []
        event, place = self._page[row], self._top + row
        told = describe(event, self._score, self._middle_c_octave)
        position, channel, what, length, value = self._columns(
            told.position, str(told.channel or ""), told.what, told.length, told.value
        )
        colour = self.channel_style(told.channel) if told.channel else muted
        sounds = self._sounds(event)
        if isinstance(event, Note):
            style = colour + Style(bold=sounds or None)
        else:
            style = self.themed("roll.marker") if isinstance(event, Marker) else muted
        parts = [
            self.pointer(place == self._cursor),
            text("▶" if sounds else " ", self.themed("app.success")),
            text(position),
            text(channel, colour),
            text(what, style),
            text(length + value, muted),
        ]
        return self.highlighted(parts) if place == self._cursor else parts

    def _columns(
        self, position: str, channel: str, what: str, length: str, value: str
    ) -> list[str]:
        digits = max(3, len(str(self._score.bars.bar_at(self._score.length))))
        bar, colon, beat = position.partition(":")
        left = [f"{bar:>{digits}}{colon + beat:<6}", f"{channel:>{_CHANNEL}} "]
        room = min(_WIDEST_NAME + _LENGTH + _VALUE, self.size.width - 3 - len("".join(left)))
        right = [length and f"{length:>{_LENGTH}}", value and f"{value:>{_VALUE}}"]
        return [*left, fitted(what, room - len("".join(right))), *right]

    def _sounds(self, event: Event) -> bool:
        return self._playing and isinstance(event, Note) and event.start <= self._tick < event.end

    @property
    def _rows(self) -> int:
        return max(1, self.size.height - _HEADING_ROWS)

    def _catch_up(self) -> None:
        if self.in_sight:
            self._cursor = min(self._cursor, len(self._table) - 1)
            self._turn_to(self._top)
            self._follow()
            self.update()

    def _follow(self) -> None:
        """Go to the last event that has begun, or to the first that is about to."""
        if not self._following:
            return
        first, after = map(self._table.count_before, (self._tick, self._tick + 1))
        if self._playing or first == after:
            self._cursor = max(0, after - 1)
        elif not first <= self._cursor < after:
            self._cursor = first
        if not self._top <= self._cursor < self._top + self._rows:
            self._turn_to(self._cursor - self._rows // 3)

    def _turn_to(self, top: int) -> None:
        self._top = max(0, min(top, len(self._table) - self._rows))
        self._page = list(islice(self._table.starting_at(self._top), self._rows))

    def on_show(self) -> None:
        self.call_next(self._catch_up)

    def on_resize(self) -> None:
        self._catch_up()

    def action_move(self, rows: int) -> None:
        self._following = False
        self._cursor = max(0, min(self._cursor + rows, len(self._table) - 1))
        self._turn_to(max(self._cursor - self._rows + 1, min(self._top, self._cursor)))
        self.update()

    def action_page(self, pages: int) -> None:
        self.action_move(pages * self._rows)

    def action_first(self) -> None:
        self.action_move(-len(self._table))

    def action_last(self) -> None:
        self.action_move(len(self._table))

    def action_follow(self) -> None:
        self._following = True
        self._catch_up()

    def action_choose(self) -> None:
        event = next(self._table.starting_at(self._cursor))
        span = event.span if isinstance(event, Written) else NOWHERE
        self.chosen.emit(event[0], None if span == NOWHERE else span)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        row = event.get_content_offset_capture(self).y - _HEADING_ROWS
        if event.button == 1 and 0 <= row < len(self._page):
            self.action_move(self._top + row - self._cursor)
            self.action_choose()

    def on_mouse_scroll_down(self) -> None:
        self._wheel(_WHEEL_ROWS)

    def on_mouse_scroll_up(self) -> None:
        self._wheel(-_WHEEL_ROWS)

    def _wheel(self, rows: int) -> None:
        self._following = False
        self._turn_to(self._top + rows)
        self.update()
