"""The whole IDE under Textual's pilot, with its real engine and compiler processes."""

import asyncio
import time
from contextlib import asynccontextmanager, closing
from functools import cache
from pathlib import Path

from textual.widgets import Input

from mutui.lang import Options
from mutui.midi.engine.protocol import Wiring
from mutui.session.compiling.background import BackgroundCompiler
from mutui.session.files.document import Document
from mutui.session.playing.transport import Transport
from mutui.session.settings.config import load_config
from mutui.tui.app import MutuiApp, Setup
from support.jack import rest_after


class Ide:
    def __init__(self, app, pilot):
        self.app = app
        self.pilot = pilot
        self.press = pilot.press
        self.panes = app.panes
        self.editor = app.panes.editor
        self.transport = app.transport

    async def until(self, condition, timeout=20):
        deadline = time.monotonic() + timeout
        while True:
            started = time.monotonic()
            if condition():
                return
            assert started < deadline, f"gave up waiting; the screen is:\n{self.screen}"
            await asyncio.sleep(rest_after(started))

    async def sees(self, text):
        await self.until(lambda: text in self.screen)

    async def compiled(self):
        await self.pilot.pause()
        await self.until(lambda: self.app.workspace.versions.is_current)
        await self.pilot.pause()

    async def edited(self):
        """Wait until every edit of the music has been made or refused."""
        await self.pilot.pause()
        await self.until(lambda: self.app.workspace.edit_queue.is_idle)
        await self.pilot.pause()

    async def state(self, state):
        await self.until(lambda: self.transport.status.state == state)

    async def command(self, words):
        """Run a command through the palette."""
        await self.press("ctrl+p")
        await self.until(lambda: isinstance(self.app.focused, Input))
        # Letter by letter, the list would be drawn again for each.
        self.app.focused.value = words
        await self.press("enter")
        await self.pilot.pause()

    async def go_to(self, text, select=False):
        start = self.editor.text.index(text)
        self.editor.go_to(start, start + len(text) if select else None)
        await self.pilot.pause()

    async def click_on(self, text):
        await self.pilot.click(offset=self.place_of(text))

    def place_of(self, text):
        lines = self.screen.split("\n")
        return next((line.index(text), y) for y, line in enumerate(lines) if text in line)

    @property
    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def screen(self):
        return "\n".join(strip.text for strip in self.strips)

    @property
    def told(self):
        return [notification.message for notification in self.app._notifications]

    @property
    def pitches(self):
        return [note.pitch for note in self.transport.score.notes]


class SharedCompiler(BackgroundCompiler):
    """Starting it is a third of an IDE test's work. Its process ends with the tests' own."""

    def close(self):
        self.on_result = lambda result: None


_shared_compiler = cache(SharedCompiler)
_FIRST_FOLDER = Path.cwd()


def _compiler():
    """The shared one would look for relative paths in the folder that it was started in."""
    return _shared_compiler() if Path.cwd() == _FIRST_FOLDER else BackgroundCompiler()


@asynccontextmanager
async def running(song, size=(100, 30), port=None, in_port=None, toasts=False, **options):
    """`song` is a path or a `Document`."""
    document = song if isinstance(song, Document) else Document.open(song)
    transport = Transport(Wiring(port=port, in_port=in_port))
    app = MutuiApp(Setup(document, transport, _compiler(), load_config(), Options(**options)))
    with closing(app):
        async with app.run_test(size=size, notifications=toasts) as pilot:
            await app.assembled.wait()
            ide = Ide(app, pilot)
            await ide.compiled()
            await ide.until(lambda: transport.wait(timeout=0))
            yield ide
