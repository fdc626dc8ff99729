"""Painting new widgets once.

Textual paints after each layout, and only then tells the widgets their sizes. So they would be
painted empty, then full, and then again if one of them has changed the layout.
"""

import asyncio
from typing import Any

from textual.screen import Screen

from mutui.tui.terminal.textual_private.compositor import SparingScreen

# In case some widget never comes to rest.
_MOST_LAYOUTS, _MOST_TURNS = 3, 20


async def paint_when_settled(screen: Screen[Any]) -> None:
    with screen.app.batch_update():
        for _ in range(_MOST_LAYOUTS):
            await _let_widgets_run(screen)
            if screen._layout_required and isinstance(screen, SparingScreen):
                screen.lay_out_unpainted()
    screen._on_timer_update()


async def _let_widgets_run(screen: Screen[Any]) -> None:
    widgets = screen.walk_children(with_self=True)
    for _ in range(_MOST_TURNS):
        await asyncio.sleep(0)
        if not any(widget.message_queue_size for widget in widgets):
            return
