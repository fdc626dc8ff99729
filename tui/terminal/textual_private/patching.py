"""Writing a widget's changed cells straight to the terminal.

Textual's own `refresh` takes three messages and a timer, and renders whole lines. A playhead, a
clock or a typed letter changes only a few cells, many times a second.
"""

import asyncio
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual.app import App
from textual.color import Color
from textual.filter import LineFilter
from textual.geometry import Region
from textual.renderables.background_screen import BackgroundScreen
from textual.strip import Strip
from textual.widget import Widget

from mutui.tui.terminal.textual_private.compositor import Sight, Written, sight_of

# Pieces of text, each in one style. It must be possible to go through them twice.
Runs = Iterable[tuple[str, Style | None] | Segment]
# Runs to write, with the column and row at which they begin.
Patch = tuple[int, int, Runs]
# Gives what differs from the widget as it was last drawn, by `render_line` or by this.
Changes = Callable[[], Iterable[Patch]]

_RESET = "\x1b[0m"


def patch_soon(widget: Widget, changes: Changes) -> None:
    """Call `changes` once the current event is dealt with. All widgets' patches make one write."""
    if widget.is_mounted:
        app = widget.app
        frame = _frames.get(app) or _frames.setdefault(app, _Frame())
        if not frame.due:
            # Unlike `call_soon`, this goes behind the messages that the event has yet to post.
            asyncio.get_running_loop().call_later(0, frame.write, app)
        frame.due[widget] = changes


def patch_now(widget: Widget) -> None:
    """Call this before rendering lines: Textual also renders some that it does not show."""
    if (frame := _frames.get(widget.app)) and widget in frame.due:
        frame.write(widget.app)


class _Look(NamedTuple):
    """What Textual does to each style on its way to the terminal."""

    filters: list[LineFilter]
    # The colour with which a dialog dims the screen behind it.
    dimming: Color | None


class _Frame:
    def __init__(self) -> None:
        self.due: dict[Widget, Changes] = {}
        self._look = _Look([], None)
        # The escape code of each style, in that look.
        self._codes: dict[Style | None, str] = {}

    def write(self, app: App[Any]) -> None:
        due, self.due = self.due, {}
        if not (app.is_running and (screens := app._screen_stack)):
            return
        try:
            patches = [patch for one in due.items() for patch in _on_screen(app, *one)]
            for dialog in screens[1:]:
                # It keeps a picture of what is behind it.
                dialog._dirty_regions.add(dialog.outer_size.region)
                dialog._styles_cache.clear()
            if patches:
                app._display(screens[-1], Written(lambda _: self._encoded(app, patches)))
        except Exception as error:
            app._handle_exception(error)

    def _encoded(self, app: App[Any], patches: list[Patch]) -> str:
        dimming = app.screen.styles.background if len(app._screen_stack) > 1 else None
        if (look := _Look(list(app.get_line_filters()), dimming)) != self._look:
            self._look, self._codes = look, {}
        written, codes = [], self._codes
        in_force: object = ()
        for x, y, runs in patches:
            written.append(f"\x1b[{y + 1};{x + 1}H")
            for run in runs:
                if (style := run[1]) is not in_force:
                    in_force = style
                    written.append(codes.get(style) or self._learn(app, style))
                written.append(run[0])
        return "".join(written) + _RESET

    def _learn(self, app: App[Any], style: Style | None) -> str:
        def filtered(segments: list[Segment]) -> list[Segment]:
            for line_filter in self._look.filters:
                segments = line_filter.apply(segments, app.screen.background_colors[1])
            return segments

        sample = filtered([Segment(" ", style)])
        if self._look.dimming is not None:
            sample = filtered([*BackgroundScreen.process_segments(sample, self._look.dimming)])
        code = self._codes[style] = _RESET + Strip(sample).render(app.console).partition(" ")[0]
        return code


_frames: WeakKeyDictionary[App[Any], _Frame] = WeakKeyDictionary()


def _on_screen(app: App[Any], widget: Widget, changes: Changes) -> Iterable[Patch]:
    """A widget's patches, placed on the screen. Those that cannot be are left to Textual."""
    if not widget.is_attached:
        return ()
    sight = None if app._batch_count else sight_of(widget, app._screen_stack)
    if not (sight or widget.region):
        # It is hidden. To refresh it would make Textual lay out the whole screen again.
        widget._styles_cache.clear()
    elif widget.outer_size.region in widget._repaint_regions:
        # All of it is out of date anyway.
        widget.refresh()
    elif sight:
        widget._styles_cache.clear()
        return _placed(changes(), sight)
    elif regions := [Region(x, y, _width(runs), 1) for x, y, runs in changes()]:
        widget.refresh(*regions)
    return ()


def _placed(patches: Iterable[Patch], sight: Sight) -> Iterator[Patch]:
    """Cut to what can be seen of the widget."""
    origin_x, origin_y = sight.content.offset
    parts = [part.intersection(sight.content).corners for part in sight.parts]
    for x, y, runs in patches:
        x, y = x + origin_x, y + origin_y
        end = x + _width(runs)
        for left, top, right, bottom in parts:
            if not top <= y < bottom or end <= left or x >= right:
                continue
            if left <= x and end <= right:
                yield x, y, runs
            else:
                strip = Strip(Segment(run[0], run[1]) for run in runs)
                yield max(x, left), y, strip.crop(max(0, left - x), right - x)


def _width(runs: Runs) -> int:
    return cell_len("".join([run[0] for run in runs]))
