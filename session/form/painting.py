"""The form's ruler and rows, as cells."""

from dataclasses import replace

from rich.style import Style

from mutui.session.form.blocks import Row
from mutui.session.roll.palette import Cell, Palette
from mutui.session.roll.ruler import Window, grid_lines, paint_ruler, write

# Neighbouring blocks are told apart by the shades of these two velocities.
_SHADES = 127, 72

_Ticks = tuple[int, int] | None


def ruler_cells(window: Window, palette: Palette, chosen: _Ticks) -> list[Cell]:
    """The markers are left out, since they have a row."""
    bare = window._replace(score=replace(window.score, markers=()))
    if chosen and window.x(chosen[0]) < (end := window.x(chosen[1])):
        chosen = chosen[0], window.tick(end)
    return paint_ruler(bare, list(grid_lines(bare)), palette, chosen)


def row_cells(
    row: Row, window: Window, palette: Palette, chosen: _Ticks, cursor: int | None
) -> list[Cell]:
    """`cursor` is a tick, if the cursor is in this row."""
    cells = [(" ", palette.style(palette.colour("label"), palette.background))] * window.width
    lit = _columns(*chosen, window) if chosen else range(0)
    for x in lit:
        cells[x] = " ", palette.style(palette.colour("label"), palette.colour("loop"))
    here = None if cursor is None else row.block_at(cursor)
    # The cursor's block comes last, in case it has to share a column.
    for number, block in sorted(enumerate(row.blocks), key=lambda found: found[1] is here):
        if columns := _columns(block.start, block.end, window):
            style = _style(row, palette, number, block is here)
            cells[columns.start : columns.stop] = [(" ━"[palette.flat], style)] * len(columns)
            fits = len(block.label) <= len(columns)
            write(cells, columns.start, columns.stop, block.label if fits else block.name, style)
    for x in lit:
        cells[x] = cells[x][0], cells[x][1] + Style(underline=True)
    if cursor is not None and (at := window.find(cursor)) is not None and cells[at][0] in (*" ━",):
        cells[at] = "▏", cells[at][1] + Style(color=None if here else palette.colour("marked"))
    return cells


def _columns(start: int, end: int, window: Window) -> range:
    first = window.x(start)
    return range(max(0, first), min(window.width, max(first + 1, window.x(end))))


def _style(row: Row, palette: Palette, number: int, is_here: bool) -> Style:
    if row.channel:
        colour = palette.shade(row.channel, _SHADES[number % 2])
    else:
        colour = palette.mix(palette.colour("marker"), palette.background, number % 2 / 4)
    if palette.flat:
        return Style(color=colour, reverse=is_here)
    return palette.style(palette.background, palette.colour("marked") if is_here else colour)
