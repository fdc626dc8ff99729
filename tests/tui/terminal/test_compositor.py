"""What is written bit by bit must add up to what a whole repaint would write."""

import pyte
import pytest

from support.ide import running

SIZE = (100, 30)
SONG = "MARKER '日本語の歌' // 日本語\n" + "240: C3 E3\n240: G3\n" * 30


class Glass:
    """A terminal that is fed Textual's updates."""

    def __init__(self, app):
        self._console, self._screen = app.console, pyte.Screen(*SIZE)
        self.written = ""
        self.show(None, app.screen._compositor.render_full_update())

    def show(self, _, update):
        if update:
            text = update.render_segments(self._console)
            self.written += text
            pyte.Stream(self._screen).feed(text.replace("\n", "\r\n"))

    @property
    def cells(self):
        return [[self._screen.buffer[y][x] for x in range(SIZE[0])] for y in range(SIZE[1])]


@pytest.mark.parametrize("environment", [{}, {"COLORTERM": "", "TERM": "xterm-256color"}])
async def test_patches_add_up_to_the_whole_screen(tmp_path, monkeypatch, environment):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    song = tmp_path / "song.nas"
    song.write_text(SONG, encoding="utf-8")
    async with running(song, size=SIZE, toasts=True) as ide:
        app = ide.app
        await ide.sees("◆日本語")
        glass = Glass(app)
        app._display = glass.show

        def is_right():
            compositor = app.screen._compositor
            waiting = set(compositor._dirty_regions)
            whole = Glass(app).cells
            compositor._dirty_regions |= waiting
            return glass.cells == whole

        async def seek(tick):
            app.transport.seek(tick)
            await ide.until(lambda: app.transport.tick == tick)
            await ide.pilot.pause()

        app.tell("A toast that hides\npart of the roll", "warning")
        await ide.sees("part of the roll")
        for tick in (240, 360, 3000) if environment else (240, 360, 3000, 480, 600, 720, 5000):
            if tick == 480:
                app.clear_notifications()
                await ide.until(lambda: "part of the roll" not in ide.screen)
            await seek(tick)
            await ide.until(is_right)
            await ide.pilot.press("down", "space")
            await ide.compiled()
            await ide.until(is_right)

        await seek(1200)
        await ide.until(is_right)
        glass.written = ""
        await seek(1440)
        await ide.until(lambda: glass.written.count("▎") > 10)
        assert "C3" not in glass.written
