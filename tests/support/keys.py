"""Keys that arrive together, in a small app that holds some of the IDE's widgets."""

import asyncio

from textual import events

from mutui.tui.keys.key_order import KeyOrder


async def send_together(pilot, keys):
    """As over a slow link. The app keeps them in order in the way that the IDE does."""
    app, ready = pilot.app, asyncio.Event()
    ready.set()
    order, handle = KeyOrder(app, ready), app.on_event

    async def on_event(event):
        if not order.holds_back(event):
            await handle(event)

    app.on_event = on_event
    for key in keys:
        name = {"\r": "enter", "\t": "tab"}.get(key, key)
        app.post_message(events.Key(name, key if len(key) == 1 else None))
    await pilot.pause()
    while order._waiting:
        await pilot.pause()
    del app.on_event
    await pilot.pause()
