"""Keeps keys that arrive together, as over a slow link, in the order in which they were typed.

Textual gives each widget a queue of its own. So a shortcut would overtake the text before it,
and the text after it would go to the widget that had the focus before the shortcut moved it.
"""

import asyncio
from collections import deque
from contextlib import suppress
from typing import Any

from textual import events
from textual.app import App
from textual.message_pump import MessagePump
from textual.widgets import TextArea

# A key can run a binding, which posts a message, which schedules a callback. So the queues must be
# found empty this many times before the key counts as dealt with.
_CALM_ROUNDS = 2
_PATIENCE = 1.0
# After a pause this long, the queues are checked ahead of the next key, which then need not wait.
_PAUSE = 0.06


class KeyOrder:
    def __init__(self, app: App[Any], ready: asyncio.Event) -> None:
        """No key or click is let through until `ready` is set."""
        self._ready = ready
        self._app = app
        self._waiting: deque[events.Event] = deque()
        self._released: events.Event | None = None
        self._is_typing = False
        self._feeder: asyncio.Task[None] | None = None
        # Whether every key and click so far is known to have had its effect.
        self._is_calm = False
        self._calming: asyncio.TimerHandle | asyncio.Task[None] | None = None

    def holds_back(self, event: events.Event) -> bool:
        """A key that is held is posted to the app again once those before it have had effect."""
        if isinstance(event, events.MouseEvent):
            if isinstance(event, events.MouseDown | events.MouseUp):
                self._expect_effects()
            return not self._ready.is_set()
        if not isinstance(event, events.Key | events.Paste) or event.is_forwarded:
            return False
        is_text = isinstance(event, events.Paste) or event.is_printable
        may_pass = not self._waiting and (self._is_calm or self._follows_text(event))
        if event is self._released or may_pass:
            self._expect_effects()
            self._is_typing = is_text and isinstance(self._app.focused, TextArea)
            return False
        self._waiting.append(event)
        if len(self._waiting) == 1:
            self._feeder = asyncio.create_task(self._feed())
        return True

    def end_typing(self) -> None:
        """The last character was a command, so what follows must wait for its effect."""
        self._is_typing = False

    def _follows_text(self, event: events.Event) -> bool:
        """Whether the key joins the text before it in one widget's queue, and so needs no wait."""
        if not (self._is_typing and isinstance(event, events.Key)):
            return False
        return event.is_printable or event.key in getattr(self._app.focused, "QUEUED_KEYS", ())

    def _expect_effects(self) -> None:
        self._is_calm = False
        if self._calming:
            self._calming.cancel()
        self._calming = asyncio.get_running_loop().call_later(_PAUSE, self._begin_calming)

    def _begin_calming(self) -> None:
        self._calming = asyncio.create_task(self._calm_down())

    async def _calm_down(self) -> None:
        await self._ready.wait()
        await self._settle()
        self._is_calm = True

    async def _feed(self) -> None:
        await self._ready.wait()
        while self._waiting:
            event = self._waiting[0]
            if not self._follows_text(event):
                await self._settle()
            self._released = event
            self._app.post_message(event)
            await _emptied(self._app)
            self._waiting.popleft()

    async def _settle(self) -> None:
        app, calm_rounds = self._app, 0
        while calm_rounds < _CALM_ROUNDS and app.screen_stack:
            before = app.screen, app.focused
            for node in (app.focused or app.screen).ancestors_with_self:
                await _emptied(node)
            is_calm = app.screen_stack and before == (app.screen, app.focused)
            calm_rounds = calm_rounds + 1 if is_calm else 0


async def _emptied(pump: MessagePump) -> None:
    """Wait until all that is in a queue now has been dealt with."""
    done = asyncio.Event()
    if pump.call_later(done.set):
        # A widget that is being removed drops what is left in its queue.
        deadline = asyncio.get_running_loop().time() + _PATIENCE
        while (
            not done.is_set() and pump.is_running and asyncio.get_running_loop().time() < deadline
        ):
            with suppress(TimeoutError):
                async with asyncio.timeout(0.01):
                    await done.wait()
