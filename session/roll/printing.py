"""The whole roll, wrapped into systems like a page of music."""

from bisect import bisect_left
from collections.abc import Iterator
from operator import attrgetter

from rich.segment import Segment

from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.roll.keyboard import Keyboard
from mutui.session.roll.palette import Palette, segments
from mutui.session.roll.picture import Picture
from mutui.session.roll.rows import Lane, RowMode, arrange, lanes_in_use
from mutui.session.roll.ruler import Window
from mutui.session.roll.scale import Scale, fitting_zoom

_NARROWEST = 8


def systems(
    index: ScoreIndex, middle_c_octave: int, width: int, palette: Palette
) -> Iterator[list[list[Segment]]]:
    """The lines of each system: whole bars, with a row for each pitch in them.

    Systems with no notes are left out; the bar numbers show where.
    """
    score = index.score
    keyboard = Keyboard(arrange(lanes_in_use(index), RowMode.USED), middle_c_octave, width)
    room = max(_NARROWEST, width - keyboard.width)
    scale = Scale(score.resolution, fitting_zoom(score, room))
    left = 0
    while (tick := _next_sound(index, scale.tick(left))) is not None:
        bar_line = scale.column(score.bars.start_of(score.bars.bar_at(tick)))
        if scale.column(tick) >= left + room:
            left = max(bar_line, scale.column(tick) - room + 1)
        right = scale.column(score.bars.start_of(score.bars.bar_at(scale.tick(left + room))))
        if not left < right <= left + room:
            right = left + room
        right = min(right, scale.column(score.length - 1) + 1)
        window = Window(score, scale, left, right - left)
        if notes := index.notes_between(window.tick(0), window.tick(window.width)):
            lanes = {Lane.of(note, score) for note in notes}
            picture = Picture(index, window, arrange(lanes, RowMode.USED), palette)
            yield _lines(picture, keyboard)
        left = right


def _next_sound(index: ScoreIndex, tick: int) -> int | None:
    if index.notes_between(tick, tick + 1):
        return tick
    notes = index.score.notes
    place = bisect_left(notes, tick, key=attrgetter("start"))
    return notes[place].start if place < len(notes) else None


def _lines(picture: Picture, keyboard: Keyboard) -> list[list[Segment]]:
    lines = [[Segment(" " * keyboard.width), *segments(picture.ruler)]]
    for row, cells in zip(picture.rows, picture.cells, strict=True):
        lines.append(keyboard.paint(row, picture.palette) + segments(cells))
    return lines
