"""The form's tab, in the whole IDE."""

from support.ide import running

SONG = """PATTERN beat
  1920: C1
END
PART '[b]Bass'
1920: C2
1920: D2
MARKER 'chorus'
1920: E2
1920: F2
CHANNEL 10
EXPAND beat TIMES 4
"""


async def test_keys_and_mouse_go_to_the_text_and_choose_bars(write):
    async with running(write(SONG), size=(120, 24)) as ide:
        space = ide.app.workspace
        assert not ide.panes.form._chart.rows and not space.versions.good.piece.written
        await ide.press("ctrl+backslash", "F")
        await ide.sees("beat ×4")
        await ide.press("down", "right", "space")
        await ide.sees("bars 3-4 chosen · B · bars 3-4 · line 8 · [b]Bass")
        await ide.press("escape", "down", "enter")
        assert SONG[ide.editor.cursor_offset :].startswith("EXPAND") and ide.editor.has_focus
        await ide.go_to("D2")
        await ide.sees("A · bars 1-2 · line 6")
        x, y = ide.place_of("beat ×4")
        await ide.pilot.mouse_down(offset=(x, y))
        await ide.pilot.hover(offset=(x + 15, y))
        await ide.pilot.mouse_up(offset=(x + 15, y))
        assert space.chosen_bars.stretch == (1, 2)


async def test_an_empty_song_has_an_empty_form(write):
    async with running(write("")) as ide:
        await ide.press("ctrl+backslash", "F", "down", "right", "end", "plus", "space", "enter")
        await ide.sees("There are no notes yet")
