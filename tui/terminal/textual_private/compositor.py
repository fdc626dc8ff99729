"""Repainting only what has changed.

For any change, Textual renders every widget between the changes, hidden or not, and writes each
line from its widget's left edge. While a song plays, that was most of the IDE's work.
"""

from collections.abc import Iterable, Iterator

from rich.console import Console
from rich.segment import Segment
from textual._compositor import ChopsUpdate, Compositor
from textual.geometry import Region
from textual.screen import Screen
from textual.strip import Strip
from textual.widget import Widget

from mutui.tui.widgets.overlaid_widget import OverlaidWidget, Patch, Span

# The layer that is drawn over everything else, toasts too.
TOP_LAYER = "_tooltips"


class SparingScreen(Screen[None]):
    def __init__(self) -> None:
        super().__init__(id="_default")
        self._compositor = _SparingCompositor()


class _Patches(ChopsUpdate):
    def __init__(self, patches: list[Patch]) -> None:
        super().__init__([], [], [])
        self._patches = patches

    def render_segments(self, console: Console) -> str:
        segments = []
        for x, y, found in self._patches:
            segments += [Segment(f"\x1b[{y + 1};{x + 1}H"), *found]
        return Strip(segments).render(console)


class _SparingCompositor(Compositor):
    _laid_out: object = None

    def render_partial_update(self) -> ChopsUpdate | None:
        dirty, self._dirty_regions = self._dirty_regions, set()
        if self._laid_out is not self.visible_widgets:
            self._laid_out, self._in_sight = self.visible_widgets, list(self._find_in_sight())
        patches: list[Patch] = []
        for widget, region, shown, parts in self._in_sight:
            if any(map(shown.overlaps, dirty)):
                patches += _patches(widget, region, shown, parts, dirty)
        return _Patches(patches) if patches else None

    def _find_in_sight(self) -> Iterator[tuple[Widget, Region, Region, list[Region]]]:
        """Each widget, its region, that region clipped, and the parts that nothing hides."""
        free = [self.size.region]
        for widget, (region, clip) in self.visible_widgets.items():
            shown = region.intersection(clip)
            if parts := [part for one in free if (part := one.intersection(shown)).area]:
                yield widget, region, shown, parts
                free = [rest for one in free for rest in _without(one, shown) if rest.area]


def _patches(
    widget: Widget, region: Region, shown: Region, parts: list[Region], dirty: set[Region]
) -> Iterator[Patch]:
    if isinstance(widget, OverlaidWidget) and parts == [region]:
        within = (one.translate(-region.offset) for one in dirty)
        for x, y, segments in widget.patches(_spans(region.reset_offset, within)):
            yield region.x + x, region.y + y, segments
    elif rows := [(part, y) for part in parts for y, _, _ in _spans(part, dirty)]:
        lines = widget.render_lines(shown.translate(-region.offset))
        for part, y in rows:
            yield part.x, y, list(lines[y - shown.y].crop(part.x - shown.x, part.right - shown.x))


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


def _spans(part: Region, dirty: Iterable[Region]) -> list[Span]:
    """Each row of a part that is dirty, with the columns from and up to which it is."""
    rows: dict[int, tuple[int, int]] = {}
    for region in filter(part.overlaps, dirty):
        left, top, right, bottom = part.intersection(region).corners
        for y in range(top, bottom):
            first, end = rows.get(y, (left, right))
            rows[y] = min(first, left), max(end, right)
    return [(y, *rows[y]) for y in sorted(rows)]
