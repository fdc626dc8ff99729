"""Repainting only the widgets that have changed, where they can be seen.

For any change, Textual renders every widget between the changes, hidden or not.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from rich.console import Console, RenderableType
from textual._compositor import ChopsUpdate, Compositor
from textual._context import visible_screen_stack
from textual.geometry import Region
from textual.screen import Screen
from textual.strip import Strip
from textual.widget import Widget

# The layer that is drawn over everything else, toasts too.
TOP_LAYER = "_tooltips"


class Sight(NamedTuple):
    """Where a widget is on the screen."""

    region: Region
    content: Region
    # The region as its container clips it, and the parts of that which no other widget hides.
    shown: Region
    parts: list[Region]


class SparingScreen(Screen[None]):
    def __init__(self) -> None:
        super().__init__(id="_default")
        self._compositor = _SparingCompositor()
        self._paints = True

    def lay_out_unpainted(self) -> None:
        self._layout_required = self._paints = False
        try:
            self._refresh_layout()
        finally:
            self._paints = True

    def _compositor_refresh(self) -> None:
        if self._paints:
            super()._compositor_refresh()


def sight_of(widget: Widget, screens: list[Screen[Any]]) -> Sight | None:
    """For a widget that shows on a `SparingScreen`, with at most one dialog over that."""
    compositor = screens[0]._compositor
    if not isinstance(compositor, _SparingCompositor) or len(screens) > 2:
        return None
    sight = compositor.sights.get(widget)
    if not sight or len(screens) == 1:
        return sight
    dialog, parts = screens[1], sight.parts
    if dialog not in dialog._compositor.visible_widgets:
        return None
    for cover, (region, clip) in dialog._compositor.visible_widgets.items():
        if cover is not dialog or dialog.styles.background.a == 1:
            parts = _without(parts, region.intersection(clip))
    return sight._replace(parts=parts)


class Written(ChopsUpdate):
    """An update of the screen. `text` gives the very text that the terminal is to get."""

    def __init__(self, text: Callable[[Console], str]) -> None:
        super().__init__([], [], [])
        self._text = text

    def render_segments(self, console: Console) -> str:
        return self._text(console)


class _SparingCompositor(Compositor):
    _laid_out: object = None

    @property
    def sights(self) -> dict[Widget, Sight]:
        if self._laid_out is not self.visible_widgets:
            self._laid_out, self._sights = self.visible_widgets, dict(self._find_sights())
        return self._sights

    def render_update(
        self,
        full: bool = False,
        screen_stack: list[Screen[Any]] | None = None,
        simplify: bool = False,
    ) -> RenderableType | None:
        """Textual's own renders every widget once all is dirty. Only screenshots need `full`."""
        visible_screen_stack.set(screen_stack or [])
        return self.render_full_update(simplify) if full else self.render_partial_update()

    def render_partial_update(self) -> ChopsUpdate | None:
        dirty, self._dirty_regions = self._dirty_regions, set()
        lines = [line for one in self.sights.items() for line in _dirty_lines(*one, dirty)]

        def text(console: Console) -> str:
            return "".join(f"\x1b[{y + 1};{x + 1}H{line.render(console)}" for x, y, line in lines)

        return Written(text) if lines else None

    def _find_sights(self) -> Iterator[tuple[Widget, Sight]]:
        free = [self.size.region]
        for widget, (region, clip) in self.visible_widgets.items():
            shown = region.intersection(clip)
            if parts := [part for one in free if (part := one.intersection(shown)).area]:
                yield widget, Sight(region, region.shrink(widget.styles.gutter), shown, parts)
                free = _without(free, shown)


def _dirty_lines(
    widget: Widget, sight: Sight, dirty: set[Region]
) -> Iterator[tuple[int, int, Strip]]:
    region, _, shown, parts = sight
    if rows := [(part, y) for part in parts for y in _dirty_rows(part, dirty)]:
        lines = widget.render_lines(shown.translate(-region.offset))
        for part, y in rows:
            yield part.x, y, lines[y - shown.y].crop(part.x - shown.x, part.right - shown.x)


def _dirty_rows(part: Region, dirty: set[Region]) -> list[int]:
    touching = filter(part.overlaps, dirty)
    return sorted({y for region in touching for y in part.intersection(region).line_range})


def _without(regions: list[Region], hole: Region) -> list[Region]:
    return [rest for region in regions for rest in _around(region, hole) if rest.area]


def _around(region: Region, hole: Region) -> list[Region]:
    hole = hole.intersection(region)
    if not hole.area:
        return [region]
    return [
        Region.from_corners(region.x, region.y, region.right, hole.y),
        Region.from_corners(region.x, hole.y, hole.x, hole.bottom),
        Region.from_corners(hole.right, hole.y, region.right, hole.bottom),
        Region.from_corners(region.x, hole.bottom, region.right, region.bottom),
    ]
