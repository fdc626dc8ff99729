"""What is written bit by bit must add up to what a whole repaint would write."""

import asyncio
import random

import pyte
import pytest
from textual.screen import ModalScreen
from textual.widgets import Static

from mutui.themes.loader import load_themes
from mutui.tui.terminal.base_app import TerminalApp
from mutui.tui.terminal.theming import register_themes
from mutui.tui.widgets.line_widget import LineWidget, text
from support.ide import running

pytestmark = pytest.mark.usefixtures("backdrops")

SIZE = (100, 30)
SONG = "MARKER '日本語の歌' // 日本語\n" + "240: C3 E3\n240: G3\n" * 30


class Glass:
    """A terminal that is fed Textual's updates."""

    def __init__(self, app):
        self._app, self._screen = app, pyte.Screen(*app.size)
        self.written = ""
        compositor = app.screen._compositor
        waiting = set(compositor._dirty_regions)
        # A dialog's own picture of what is behind it might be out of date.
        app.screen._dirty_regions.add(app.screen.region)
        app.screen._styles_cache.clear()
        self.show(None, compositor.render_update(full=True, screen_stack=app._background_screens))
        compositor._dirty_regions |= waiting

    @classmethod
    def over(cls, app):
        glass = cls(app)
        app._display = glass.show
        return glass

    def show(self, _, update):
        if update:
            codes = update.render_segments(self._app.console)
            self.written += codes
            pyte.Stream(self._screen).feed(codes.replace("\n", "\r\n"))

    def is_right(self):
        return self.cells == Glass(self._app).cells

    @property
    def cells(self):
        width, height = self._app.size
        return [[self._screen.buffer[y][x] for x in range(width)] for y in range(height)]


class Scribbles(LineWidget):
    DEFAULT_CSS = "Scribbles { width: 24; height: 4; padding: 0 2; background: $panel; }"

    def __init__(self):
        super().__init__()
        self.words = [["ab"] * 6 for _ in range(4)]

    def parts(self, y):
        keys = ("app.muted", "app.accent", "app.error")
        return [text(word, self.themed(keys[len(word) % 3])) for word in self.words[y]]


class Boxed(ModalScreen):
    CSS = "Boxed > Static { offset: 5 2; width: 12; height: 2; }"

    def compose(self):
        yield Static("box")


class Scribbled(TerminalApp):
    CSS = "#over { position: absolute; offset: 9 1; width: 5; height: 2; layer: above; }"
    CSS += "Screen { layers: below above; }"

    def compose(self):
        register_themes(self, load_themes().themes, self.has_256_colours)
        self.scribbles = Scribbles()
        yield from (self.scribbles, Static("over", id="over"))


@pytest.mark.parametrize("colours", ["truecolor", ""])
async def test_changed_parts_of_lines_are_written_only_where_they_can_be_seen(monkeypatch, colours):
    monkeypatch.setenv("TERM", "xterm-256color")
    monkeypatch.setenv("COLORTERM", colours)
    app, chance = Scribbled(), random.Random(1)
    assert app.has_256_colours == (not colours)
    async with app.run_test(size=(30, 5)) as pilot:
        await pilot.pause()
        glass, scribbles = Glass.over(app), app.scribbles
        for turn in range(60):
            if turn == 40:
                await app.push_screen(Boxed())
                await pilot.pause()
                glass.written = ""
            words, at = chance.choice(scribbles.words), chance.randrange(7)
            words[at : at + chance.randrange(3)] = chance.sample(["ab", "c", "日本", "defg"], 1)
            scribbles.update()
            if chance.random() < 0.3:
                # This renders a line and does not show it, as when the mouse moves.
                app.screen.get_style_at(3, chance.randrange(4))
            await asyncio.sleep(0.001)
            assert glass.is_right()

        assert "box" not in glass.written
        scribbles.words[2] = ["now behind the box"]
        scribbles.update()
        await pilot.pause()
        app.screen.query_one(Static).styles.width = 1
        await pilot.pause()
        assert glass.is_right()
        await app.pop_screen()

        app.theme = next(name for name in app.available_themes if name != app.theme)
        scribbles.words[0] = ["one", "two", "six"]
        await pilot.pause()
        glass.written, scribbles.words[0][1] = "", "ten"
        scribbles.update()
        await pilot.pause()
        assert glass.is_right()
        assert [word in glass.written for word in ("one", "ten", "six")] == [False, True, False]


async def test_patches_add_up_to_the_whole_screen(tmp_path):
    song = tmp_path / "song.nas"
    song.write_text(SONG, encoding="utf-8")
    async with running(song, size=SIZE, toasts=True) as ide:
        app = ide.app
        await ide.sees("◆日本語")
        glass = Glass.over(app)

        async def seek(tick):
            app.transport.seek(tick)
            await ide.until(lambda: app.transport.tick == tick)
            await ide.pilot.pause()

        app.tell("A toast that hides\npart of the roll", "warning")
        await ide.sees("part of the roll")
        for tick in (240, 360, 3000, 480, 600, 720, 5000):
            if tick == 480:
                app.clear_notifications()
                await ide.until(lambda: "part of the roll" not in ide.screen)
            await seek(tick)
            await ide.until(glass.is_right)
            await ide.pilot.press("down", "space")
            await ide.compiled()
            await ide.until(glass.is_right)

        await seek(1200)
        await ide.until(glass.is_right)
        glass.written = ""
        await seek(1440)
        await ide.until(lambda: glass.written.count("▎") > 10)
        assert "C3" not in glass.written
