"""Spares the tests work that checks nothing. conftest.py applies it to all of them."""

import asyncio
import gc
import os
from functools import cache

import pytest
from textual import events
from textual.css.stylesheet import Stylesheet
from textual.pilot import Pilot
from textual.renderables.background_screen import BackgroundScreen
from textual.renderables.blank import Blank
from textual.widgets import Input, TextArea

from mutui.tui.terminal.textual_private.keys import key_of

# numpy's idle threads spin, and so take cores from the tests that run beside them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Textual makes objects by the million. Garbage is collected between tests, not during them.
gc.set_threshold(2_000_000, 1000, 1000)

_parse_rules = Stylesheet._parse_rules
_press = Pilot.press
_resize = Pilot.resize_terminal
_wait_for_screen = Pilot._wait_for_screen


@cache
def _parsed_with(variables):
    return {}


def _parse_rules_once(sheet, *source, **options):
    """Each app would parse the same styles again."""
    sheet._parse_cache = _parsed_with(frozenset(sheet._variables.items()))
    try:
        return _parse_rules(sheet, *source, **options)
    finally:
        sheet._parse_cache = {}


async def _press_words_at_once(pilot, *keys):
    """The pilot waits for two idle spells after each key. Within a typed word it need not."""
    for key, following in zip(keys, (*keys[1:], ""), strict=False):
        if len(key) == len(following) == 1 and isinstance(pilot.app.focused, Input | TextArea):
            pilot.app.post_message(events.Key(key_of(key), key))
        else:
            await _press(pilot, key)


async def _resize_and_wait(pilot, width, height):
    """Textual resizes on a timer, which the pilot's own wait can miss on a busy machine."""
    await _resize(pilot, width, height)
    async with asyncio.timeout(20):
        while pilot.app.screen._compositor.size != (width, height):
            await pilot.pause()
    await pilot.pause()


async def _wait_if_busy(pilot, **options):
    """The pilot sends each widget a message and waits for the answers, even when all are idle."""
    app = pilot.app
    pumps = [app, *app.screen.walk_children(with_self=True)] if app.screen_stack else []
    queues = [pump._message_queue for pump in pumps]
    is_idle = queues and all(queue.empty() and queue.ready_event._waiters for queue in queues)
    return is_idle or await _wait_for_screen(pilot, **options)


@pytest.fixture(scope="session", autouse=True)
def _quick():
    # Otherwise a collection would walk through all the tests.
    gc.freeze()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Stylesheet, "_parse_rules", _parse_rules_once)
        patch.setattr(Pilot, "press", _press_words_at_once)
        patch.setattr(Pilot, "resize_terminal", _resize_and_wait)
        patch.setattr(Pilot, "_wait_for_screen", _wait_if_busy)
        patch.setattr("textual.screen.BackgroundScreen", lambda screen, tint: Blank(tint))
        yield
    # pytest collects garbage before it exits.
    gc.freeze()


@pytest.fixture
def backdrops(monkeypatch):
    """The dimmed screen shows around a dialog. That is costly, so other tests have it blank."""
    monkeypatch.setattr("textual.screen.BackgroundScreen", BackgroundScreen)


def pytest_runtest_logfinish():
    """What a test has made is garbage now. Freed at once, its memory serves the next test."""
    gc.collect(0)
