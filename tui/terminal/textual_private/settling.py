"""Painting new widgets once.

Textual paints after each layout, and only then tells the widgets their sizes. So they would be
painted empty, then full, and then again if one of them has changed the layout.
"""

import asyncio
from typing import Any

from textual.screen import Screen

# In case some widget never comes to rest.
_MOST_LAYOUTS, _MOST_TURNS = 3, 20


async def paint_when_settled(screen: Screen[Any]) -> None:
    with screen.app.batch_update():
        for _ in range(_MOST_LAYOUTS):
            await _let_widgets_run(screen)
            if screen._layout_required:
                _lay_out(screen)
    screen._on_timer_update()


def _lay_out(screen: Screen[Any]) -> None:
    screen._layout_required = False
    vars(screen)["_compositor_refresh"] = lambda: None
    try:
        screen._refresh_layout()
    finally:
        del vars(screen)["_compositor_refresh"]


async def _let_widgets_run(screen: Screen[Any]) -> None:
    widgets = screen.walk_children(with_self=True)
    for _ in range(_MOST_TURNS):
        await asyncio.sleep(0)
        if not any(widget.message_queue_size for widget in widgets):
            return
