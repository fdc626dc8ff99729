"""Bar lines and beats: the grid behind the notes, and the ruler above them."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from rich.cells import cell_len
from rich.style import Style

from mutui.lang.reading.text import printable
from mutui.lang.score.model import Score
from mutui.session.roll.palette import Cell, Palette
from mutui.session.roll.scale import Scale

_LEAST_BAR_GAP = 4
_LEAST_BEAT_GAP = 4


class Window(NamedTuple):
    """`width` columns of a score, from the column `left`."""

    score: Score
    scale: Scale
    left: int
    width: int

    def x(self, tick: float) -> int:
        return self.scale.column(tick) - self.left

    def find(self, tick: float) -> int | None:
        """A tick's column, if that is in sight."""
        x = self.x(tick)
        return x if 0 <= x < self.width else None

    def tick(self, x: int) -> int:
        return self.scale.tick(self.left + x)

    def columns(self, ticks: tuple[int, int] | None) -> range:
        """The columns in sight that a range of ticks touches."""
        if ticks is None:
            return range(0)
        return range(max(0, self.x(ticks[0])), min(self.width, self.x(ticks[1] - 1) + 1))


class GridLine(NamedTuple):
    """`bar` is None for a beat."""

    x: int
    bar: int | None


def grid_lines(window: Window) -> Iterator[GridLine]:
    """A line for each beat if there is room, or else for each bar or every few bars."""
    bars, resolution = window.score.bars, window.score.resolution
    line = -1
    for x, (start, end) in enumerate(pairwise(map(window.tick, range(window.width + 1)))):
        metre = bars.metre_at(start)
        if line < start:
            line = bars.next_line(start)
        if line < end:
            every = 1
            while window.scale.column(every * metre.bar_ticks(resolution)) < _LEAST_BAR_GAP:
                every *= 2
            bar = bars.bar_at(line)
            if (bar - 1) % every == 0:
                yield GridLine(x, bar)
            continue
        beat = metre.beat_ticks(resolution)
        if metre.numerator % 3 == 0 and metre.denominator >= 8:
            beat *= 3
        if (
            window.scale.column(beat) >= _LEAST_BEAT_GAP
            and (metre.tick - start) % beat < end - start
        ):
            yield GridLine(x, None)


def paint_ruler(
    window: Window, lines: list[GridLine], palette: Palette, loop: tuple[int, int] | None
) -> list[Cell]:
    plain = palette.style(palette.colour("label"), palette.colour("ruler"))
    number = plain + Style(bold=True)
    marker = number + Style(color=palette.colour("marker"))
    cells = [(" ", plain)] * window.width
    labels = {x: str(bar) for x, bar in lines if bar is not None}
    if 0 not in labels and min(labels, default=window.width) > window.width // 2:
        labels[0] = f"‹{window.score.bars.bar_at(window.tick(0))}"
    names = _marker_names(window)
    for x, bar in lines:
        if bar is None:
            cells[x] = "·", plain
    free = 0
    for x in sorted(labels.keys() | names.keys()):
        at = max(x, free)
        if x in labels and x >= free and x + len(labels[x]) <= window.width:
            at = free = write(cells, x, window.width, labels[x], number) + 1
        if x in names:
            limit = min((later for later in names if later > x), default=window.width + 1) - 1
            free = write(cells, at, limit, f"◆{names[x]}", marker) + 1
    looped = Style(bgcolor=palette.colour("loop"), underline=palette.colourless or None)
    if palette.flat:
        looped += Style(color=palette.colour("white_key"))
    for x in window.columns(loop):
        cells[x] = cells[x][0], cells[x][1] + looped
    return cells


def _marker_names(window: Window) -> dict[int, str]:
    markers, names = window.score.markers, {}
    place = bisect_left(markers, window.tick(0), key=attrgetter("tick"))
    while place < len(markers) and (x := window.x(markers[place].tick)) < window.width:
        names[x] = printable(markers[place].text[: window.width])
        place = bisect_left(markers, window.tick(x + 1), place + 1, key=attrgetter("tick"))
    return names


def write(cells: list[Cell], x: int, limit: int, text: str, style: Style) -> int:
    """Write as much as fits before the column `limit`, and return the column after it."""
    for character in text:
        width = cell_len(character)
        if x + width > limit:
            break
        cells[x : x + width] = [(character, style), ("", style)][:width]
        x += width
    return x
