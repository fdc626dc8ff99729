"""A TextArea that is addressed by offsets, and draws only what is in view."""

import sys
from collections.abc import Iterable, Iterator

from textual.geometry import Region, Size
from textual.reactive import reactive
from textual.scroll_view import ScrollView
from textual.strip import Strip
from textual.timer import Timer
from textual.widgets.text_area import DocumentNavigator, Location, Selection

from mutui.lang.reading.diagnostics import Diagnostic
from mutui.lang.reading.lexing import LineLexer
from mutui.tui.editor import cells
from mutui.tui.editor.buffer import Buffer
from mutui.tui.editor.highlighter import Highlighter
from mutui.tui.editor.marks import Mark, Ranges
from mutui.tui.editor.painter import Painter, Window
from mutui.tui.terminal.textual_private.patching import Patch, patch_now, patch_soon
from mutui.tui.terminal.textual_private.text_area import BareTextArea
from mutui.tui.terminal.theming import current_theme

_UNDO_STEPS = 10_000
_WIDTH_STEP = 32
# Lexing that is too slow for a key's echo waits for a pause in typing, then goes on in slices.
_TYPING_PAUSE = 0.25
_BETWEEN_SLICES = 0.005


class TextView(BareTextArea):
    """Where a method takes a `revision`, its offsets are of the text as it was then."""

    # TextArea's repaints every line whenever the cursor moves.
    selection = reactive(Selection(), init=False, always_update=True, repaint=False)

    def __init__(self, text: str = "") -> None:
        self._buffer = Buffer(self._edited)
        self._highlighter = Highlighter(self._buffer.lines)
        self._marked: dict[Mark, Ranges] = {}
        self._sounding: tuple[set[tuple[int, int]], int | None] = (set(), None)
        self._painter: Painter | None = None
        self._lexing_timer: Timer | None = None
        # The cells of the text that are in view, and what each line of the screen shows of them.
        self._view = Region()
        self._gutter_cells = 0
        self._cursor_row = 0
        self._cursor_spans: list[tuple[Location, Location, Mark]] = []
        self._painted: dict[int, Window | None] = {}
        # The rows of the text that may look different from when they were last drawn.
        self._doubtful: set[range] = set()
        super().__init__(text, soft_wrap=False, show_line_numbers=True, max_checkpoints=_UNDO_STEPS)
        # A blinking cursor would keep an idle program busy.
        self.cursor_blink = False

    @property
    def revision(self) -> int:
        """Changes with every edit. Record it beside the text that is given to the compiler."""
        return self._buffer.revisions.current

    def offset_now(self, offset: int, revision: int | None) -> int:
        return self._buffer.revisions.since(revision).offset_now(offset)

    def offset_then(self, offset: int, revision: int | None) -> int:
        return self._buffer.revisions.since(revision).offset_then(offset)

    def span_now(self, start: int, end: int, revision: int | None) -> tuple[int, int] | None:
        """None if all of its text has been deleted."""
        return self._buffer.revisions.since(revision).span_now(start, end)

    @property
    def cursor_offset(self) -> int:
        return self._buffer.offset(self.cursor_location)

    @property
    def selected_offsets(self) -> tuple[int, int]:
        """In order. With nothing selected, both are the cursor's."""
        start, end = sorted(map(self._buffer.offset, self.selection))
        return start, end

    def go_to(self, offset: int, end: int | None = None, revision: int | None = None) -> None:
        """Put the cursor at `offset`, and select from there to `end`."""
        span = self.span_now(offset, offset if end is None else end, revision)
        start, end = span or (self.offset_now(offset, revision),) * 2
        self._bring_into_view(start, end)
        self.selection = Selection(self._buffer.location(end), self._buffer.location(start))
        self.record_cursor_width()
        self.history.checkpoint()

    def go_to_line(self, number: int) -> None:
        """Lines count from 1. A number past the end means the last."""
        self.go_to(self._buffer.offset((min(max(number, 1), self._buffer.line_count) - 1, 0)))

    def reveal(self, offset: int, revision: int | None = None) -> None:
        """Scroll to a place that is out of view, leaving the cursor where it is."""
        offset = self.offset_now(offset, revision)
        self._bring_into_view(offset, offset)

    def show_diagnostics(
        self,
        diagnostics: Iterable[Diagnostic],
        revision: int | None = None,
        source: str | None = None,
    ) -> None:
        """If `source` names this text, those of other files are left out."""
        own = [found for found in diagnostics if source in (None, found.span.source)]
        for severity, mark in (("error", Mark.ERROR), ("warning", Mark.WARNING)):
            spans = [found.span[1:] for found in own if found.severity == severity]
            self._mark(mark, spans, revision)

    def show_matches(self, ranges: Iterable[tuple[int, int]]) -> None:
        self._mark(Mark.MATCH, ranges, None)

    def show_changed(self, ranges: Iterable[tuple[int, int]]) -> None:
        self._mark(Mark.CHANGED, ranges, None)

    def show_sounding(self, ranges: Iterable[tuple[int, int]], revision: int | None = None) -> None:
        """Light these (start, end) ranges. It is cheap to call for every frame."""
        sounding = set(ranges), self.revision if revision is None else revision
        if sounding != self._sounding:
            self._sounding = sounding
            self._mark(Mark.SOUNDING, *sounding)

    def take_text(self, text: str) -> None:
        """One buffer serves throughout, so revisions keep counting."""
        self.document = self._buffer
        self.wrapped_document = cells.Unwrapped(self._buffer)
        self.navigator = DocumentNavigator(self.wrapped_document)
        if text != self._buffer.text:
            self._buffer.replace_range((0, 0), self._buffer.end, text)

    def measure_text(self) -> Size:
        # Each new size lays the whole screen out again, so the width moves in steps.
        width, height = self._buffer.get_size(cells.TAB_WIDTH)
        width += self.gutter_width + 1
        fits = width < self.container_size.width
        return Size(0 if fits else width - width % -_WIDTH_STEP, height)

    def watch_selection(self) -> None:
        self._repaint_soon()

    def find_matching_bracket(self, bracket: str, search_from: Location) -> Location | None:
        return self._buffer.partner(bracket, search_from)

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._painter = None

    def render_lines(self, crop: Region) -> list[Strip]:
        patch_now(self)
        self._prepare()
        # TextArea's own method only sets up a theme that is not used here.
        return ScrollView.render_lines(self, crop)

    def render_line(self, y: int) -> Strip:
        window = self._painted[y] = self._window(y)
        painter = self._current_painter()
        return painter.line(window) if window else Strip.blank(self.size.width, painter.base)

    def _current_painter(self) -> Painter:
        theme = current_theme(self.app)
        if self._painter is None or self._painter.theme is not theme:
            self._painter = Painter(theme, self.rich_style, self._highlighter.tokens)
        return self._painter

    def _use_lexer(self, lexer: LineLexer) -> None:
        self._highlighter = Highlighter(self._buffer.lines, lexer)
        self._painter = None
        self.refresh()

    def _edited(self, start: Location, old_end: Location, new_end: Location) -> None:
        self._highlighter.edited(start, old_end, new_end)
        self._stop_lexing()
        self._repaint_soon()

    def _mark(self, mark: Mark, ranges: Iterable[tuple[int, int]], revision: int | None) -> None:
        before, now = self._marked.get(mark), Ranges(self._buffer.revisions, ranges, revision)
        self._marked[mark] = now
        self._marked = {mark: marked for mark, marked in self._marked.items() if marked}
        buffer, view = self._buffer, self._view
        top, bottom = (min(row, buffer.line_count - 1) for row in (view.y, view.bottom))
        first, end = buffer.offset((top, 0)), buffer.offset((bottom, 0)) + len(buffer[bottom]) + 1
        was_seen = before.within(first, end) if before else ()
        for start, stop in set(now.within(first, end)).symmetric_difference(was_seen):
            self._repaint_soon(range(buffer.location(start)[0], buffer.location(stop - 1)[0] + 1))

    @property
    def _text_width(self) -> int:
        return max(1, self.scrollable_content_region.width - self.gutter_width)

    def _prepare(self) -> None:
        """Look up, once, what all the lines need."""
        self._view = Region(*self.scroll_offset, self._text_width, self.size.height)
        self._gutter_cells, self._cursor_row = self.gutter_width, self.cursor_location[0]
        start, end = sorted(self.selection)
        self._cursor_spans = [(start, end, Mark.SELECTION)] if start != end else []
        for place, mark in (
            (self.matching_bracket_location, Mark.BRACKET),
            (self.cursor_location, Mark.CURSOR),
        ):
            if place and self.has_focus:
                self._cursor_spans.append((place, (place[0], place[1] + 1), mark))
        if not self._lexing_timer and not self._highlighter.settle(self._view.bottom):
            self._lex_later(_TYPING_PAUSE)

    def _repaint_soon(self, rows: range = range(sys.maxsize)) -> None:
        self._doubtful.add(rows)
        patch_soon(self, self._changes)

    def _changes(self) -> Iterator[Patch]:
        doubtful, self._doubtful = self._doubtful, set()
        self._prepare()
        top, bottom = self._view.line_span
        rows = {
            row for one in doubtful for row in range(max(one.start, top), min(one.stop, bottom))
        }
        for y in sorted(row - top for row in rows):
            if self._window(y) != self._painted.get(y):
                yield 0, y, self.render_line(y)

    def _bring_into_view(self, start: int, end: int) -> None:
        x, y = self.wrapped_document.location_to_offset(self._buffer.location(start))
        left, top = self.scroll_offset
        width, height = self._text_width, self.scrollable_content_region.height
        if not top <= y < top + height:
            top = y - height // 3
        right = x + min(max(end - start, 3), width // 2)
        if x < left or right > left + width:
            left = 0 if right <= width else x - width // 4
        if (left, top) != self.scroll_offset:
            self.scroll_to(left, top, animate=False, force=True)

    def _lex_later(self, delay: float) -> None:
        self._lexing_timer = self.set_timer(delay, self._lex_a_slice)

    def _stop_lexing(self) -> None:
        if self._lexing_timer:
            self._lexing_timer.stop()
            self._lexing_timer = None

    def _lex_a_slice(self) -> None:
        self._stop_lexing()
        if self._highlighter.settle(self._view.bottom, insist=True):
            self._repaint_soon()
        else:
            self._lex_later(_BETWEEN_SLICES)

    def _window(self, y: int) -> Window | None:
        left, top, width, _ = self._view
        row = top + y
        if row >= self._buffer.line_count:
            return None
        line = self._buffer[row]
        # One more cell stands for the line's end, where the cursor and marks can be too.
        starts = cells.cell_starts(line)
        first, last = cells.column_at(line, left), cells.column_at(line, left + width) + 1
        line_start = self._buffer.offset((row, 0))
        origin, end = line_start + first, line_start + last

        line_marks = Mark.CURSOR_LINE if row == self._cursor_row else Mark(0)
        marks = [
            (max(start - first, 0), stop - first, mark)
            for start, stop, mark in self._cursor_marks(row)
            if stop > first
        ]
        for mark, ranges in self._marked.items():
            marks += [(a - origin, b - origin, mark) for a, b in ranges.within(origin, end)]
            in_gutter = mark in (Mark.ERROR, Mark.WARNING)
            if in_gutter and any(ranges.within(line_start, line_start + len(line) + 1)):
                line_marks |= mark
        return Window(
            row + 1,
            self._gutter_cells,
            line_marks,
            line[first:last].ljust(last - first),
            self._highlighter.kinds(row)[first : min(last, len(line))],
            tuple(cell - left for cell in starts[first : last + 1]),
            tuple(marks),
            width,
        )

    def _cursor_marks(self, row: int) -> Iterable[tuple[int, int, Mark]]:
        for (top, left), (bottom, right), mark in self._cursor_spans:
            if top <= row <= bottom:
                end = right if row == bottom else len(self._buffer[row]) + 1
                yield left if row == top else 0, end, mark
