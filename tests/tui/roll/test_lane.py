"""The lane under the roll, in the whole IDE."""

from textual.widgets import Input

from support.ide import running

SONG = "480: C3\n480: D3\n480: E3\n480: F3\n"


async def test_keys_draw_velocities_and_the_mouse_a_ramp(write):
    async with running(write(SONG), size=(120, 40)) as ide:
        lane = ide.panes.lane
        assert not lane.display
        await ide.press("f6", "e", *["down"] * 3, "space", *["right"] * 3, *["up"] * 3, "enter")
        await ide.edited()
        assert [note.velocity for note in ide.transport.score.notes] == [76, 84, 92, 100]
        await ide.press("ctrl+z", "ctrl+z", "w")
        await ide.until(lambda: isinstance(ide.app.focused, Input))
        await ide.press(*"pan", "enter")
        await ide.sees("pan ▾ ch 1")
        view, rows = ide.panes.roll.viewport, lane.size.height - 1
        left, width = view.keyboard.width, view.window.x(960)
        await ide.pilot.mouse_down(lane, offset=(left, rows))
        await ide.pilot.hover(lane, offset=(left + width // 2, rows // 2 + 1))
        await ide.pilot.hover(lane, offset=(left + width, 1))
        await ide.pilot.mouse_up(lane, offset=(left + width, 1))
        await ide.edited()
        assert ide.editor.text == "RAMP PAN -64 TO +63 OVER 960\n" + SONG
        await ide.press("shift+left", "x")
        await ide.edited()
        assert ide.editor.text == SONG
        await ide.press("e")
        assert ide.panes.roll.has_focus and not lane.display
