"""The form in a space of some size: which part of it is in sight, and where its cursor is."""

from collections.abc import Sequence

from mutui.lang import Compilation, Score, Span
from mutui.lang.score.source import NOWHERE
from mutui.session.editing.chosen_bars import Stretch
from mutui.session.form.blocks import PHRASE_BARS, Block, Row, form_of
from mutui.session.roll.ruler import Window
from mutui.session.roll.scale import Scale

# In columns to the quarter note.
_CLOSEST = 4
_NARROWEST_NAMES, _WIDEST_NAMES = 12, 26


class Chart:
    """Its size includes the parts' names, but not the ruler."""

    def __init__(self) -> None:
        self.piece = Compilation()
        self.rows: Sequence[Row] = ()
        # The cursor, and the first row in sight.
        self.row = self.tick = self.top = 0
        self._width = self._height = self._left = 0
        # None fits the piece.
        self._zoom: float | None = None

    @property
    def score(self) -> Score:
        return self.piece.score

    @property
    def names_width(self) -> int:
        longest = max((len(row.name) for row in self.rows), default=0) + 5
        return min(longest, max(_NARROWEST_NAMES, min(self._width // 4, _WIDEST_NAMES)))

    @property
    def window(self) -> Window:
        score, width = self.score, max(1, self._width - self.names_width)
        # Further out than this, a phrase would have no column of its own.
        bar = score.metres[-1].bar_ticks(score.resolution)
        fitting = max(width / max(score.length, 1), 1 / (PHRASE_BARS * bar)) * score.resolution
        zoom = self._zoom or min(fitting, _CLOSEST)
        return Window(score, Scale(score.resolution, zoom), self._left, width)

    @property
    def block(self) -> Block | None:
        return self.rows[self.row].block_at(self.tick) if self.rows else None

    @property
    def bars(self) -> Stretch:
        """Those of the cursor's block, or else the cursor's own."""
        start, end = self.block[:2] if self.block else (self.tick, self.tick + 1)
        return Stretch(self.score.bars.bar_at(start), self.score.bars.bar_at(end - 1))

    @property
    def text(self) -> Span | None:
        """Where the cursor's block is written. In a silence, where the part comes in or ends."""
        blocks = self.rows[self.row].blocks if self.rows else ()
        block = next((one for one in blocks if one.end > self.tick), blocks[-1] if blocks else None)
        span = block.text_at(self.tick) if block else NOWHERE
        return None if span == NOWHERE else span

    def describe(self) -> str:
        if not self.rows:
            return "There are no notes yet"
        words = [self.block.label if self.block else "silent", str(self.bars)]
        if self.block and (span := self.text):
            words.append(f"line {self.piece.sources[span.source].locate(span.start)[0]}")
        return " · ".join([*words, self.rows[self.row].name])

    def show(self, piece: Compilation) -> None:
        channel = self.rows[self.row].channel if self.rows else None
        self.tick = self.tick * piece.score.resolution // self.score.resolution
        self.piece, self.rows = piece, form_of(piece)
        self.go_to_part(channel, self.tick)

    def resize(self, width: int, height: int) -> None:
        self._width, self._height, self._left = width, max(1, height), 0
        self.go_to(self.row, self.tick)

    def go_to(self, row: int, tick: float) -> None:
        self.row = max(0, min(row, len(self.rows) - 1))
        self.tick = max(0, min(int(tick), self.score.length - 1))
        lowest = min(self.top, self.row, len(self.rows) - self._height)
        self.top = max(0, lowest, self.row - self._height + 1)
        self.reveal(self.tick)

    def go_to_part(self, channel: int | None, tick: float) -> None:
        own = (at for at, row in enumerate(self.rows) if row.channel == channel)
        self.go_to(next(own, self.row), tick)

    def step_block(self, step: int) -> None:
        blocks = self.rows[self.row].blocks if self.rows else ()
        if step > 0:
            starts = [block.start for block in blocks if block.start > self.tick]
        else:
            starts = [block.start for block in reversed(blocks) if block.start < self.tick]
        self.go_to(self.row, starts[0] if starts else self.tick)

    def step_bars(self, count: int) -> None:
        bars = self.score.bars
        last = bars.bar_at(max(0, self.score.length - 1))
        self.go_to(self.row, bars.start_of(max(1, min(bars.bar_at(self.tick) + count, last))))

    def zoom(self, steps: int) -> None:
        """With no steps, fit the piece. The cursor keeps its column."""
        x, zoom = self.window.x(self.tick), self.window.scale.zoom * 2.0**steps
        self._zoom = None
        if steps and zoom > self.window.scale.zoom:
            self._zoom = min(zoom, _CLOSEST)
        self._left = self.window.scale.column(self.tick) - x
        self.reveal(self.tick)

    def reveal(self, tick: float) -> None:
        window = self.window
        if window.find(tick) is None:
            self._left = window.scale.column(tick) - window.width // 4
        self.scroll(0)

    def scroll(self, columns: int) -> None:
        _, scale, left, width = self.window
        self._left = max(0, min(left + columns, scale.column(self.score.length - 1) + 1 - width))
