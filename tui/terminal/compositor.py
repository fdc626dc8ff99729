"""Repainting only what has changed. It uses private parts of Textual, as textual_private does.

For any change, Textual renders every widget between the changes, hidden or not, and writes each
line from its widget's left edge. While a song plays, that was most of the IDE's work.
"""

from collections.abc import Iterable, Iterator

from rich.console import Console
from textual._compositor import ChopsUpdate, Compositor
from textual.geometry import Region
from textual.screen import Screen
from textual.strip import Strip
from textual.widget import Widget


class SparingScreen(Screen[None]):
    def __init__(self) -> None:
        super().__init__(id="_default")
        self._compositor = _SparingCompositor()


class _Patches(ChopsUpdate):
    """Parts of lines, each with its column and row."""

    def __init__(self, patches: list[tuple[int, int, Strip]]) -> None:
        super().__init__([], [], [])
        self._patches = patches

    def render_segments(self, console: Console) -> str:
        return "".join(
            f"\x1b[{y + 1};{x + 1}H{strip.render(console)}" for x, y, strip in self._patches
        )


class _SparingCompositor(Compositor):
    _laid_out: object = None

    def render_partial_update(self) -> ChopsUpdate | None:
        dirty, self._dirty_regions = self._dirty_regions, set()
        if self._laid_out is not self.visible_widgets:
            self._laid_out, self._in_sight = self.visible_widgets, list(self._find_in_sight())
        patches = []
        for widget, region, shown, parts in self._in_sight:
            if spans := [(part, span) for part in parts for span in _spans(part, dirty)]:
                lines = widget.render_lines(shown.translate(-region.offset))
                for part, (y, left, right) in spans:
                    line = lines[y - shown.y].crop(part.x - shown.x, part.right - shown.x)
                    x, strip = _whole_segments(line, left - part.x, right - part.x)
                    patches.append((part.x + x, y, strip))
        return _Patches(patches) if patches else None

    def _find_in_sight(self) -> Iterator[tuple[Widget, Region, Region, list[Region]]]:
        """Each widget, its region, that region clipped, and the parts that nothing hides."""
        free = [self.size.region]
        for widget, (region, clip) in self.visible_widgets.items():
            shown = region.intersection(clip)
            if parts := [part for one in free if (part := one.intersection(shown)).area]:
                yield widget, region, shown, parts
                free = [rest for one in free for rest in _without(one, shown) if rest.area]


def _without(region: Region, hole: Region) -> list[Region]:
    hole = hole.intersection(region)
    if not hole.area:
        return [region]
    return [
        Region.from_corners(region.x, region.y, region.right, hole.y),
        Region.from_corners(region.x, hole.y, hole.x, hole.bottom),
        Region.from_corners(hole.right, hole.y, region.right, hole.bottom),
        Region.from_corners(region.x, hole.bottom, region.right, region.bottom),
    ]


def _spans(part: Region, dirty: Iterable[Region]) -> list[tuple[int, int, int]]:
    """Each row of a part that is dirty, with the columns from and up to which it is."""
    rows: dict[int, tuple[int, int]] = {}
    for region in filter(part.overlaps, dirty):
        left, top, right, bottom = part.intersection(region).corners
        for y in range(top, bottom):
            first, end = rows.get(y, (left, right))
            rows[y] = min(first, left), max(end, right)
    return [(y, *rows[y]) for y in sorted(rows)]


def _whole_segments(line: Strip, left: int, right: int) -> tuple[int, Strip]:
    """Those that reach into these columns, and where they begin. A cut could halve a character."""
    if right - left == line.cell_length:
        return 0, line
    start = x = 0
    found = []
    for segment in line:
        if x >= right:
            break
        x += segment.cell_length
        if x > left:
            found.append(segment)
        else:
            start = x
    return start, Strip(found)
