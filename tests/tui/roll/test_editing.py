"""Editing in the roll, in the whole IDE."""

from textual.geometry import Offset

from support.ide import running
from support.jack import eventually

SONG = "960: C3 // first\n960: E3\n960: G3\n"


def cell(ide, pitch, beat):
    """Where on the screen a pitch is at some beat."""
    roll = ide.panes.roll
    view = roll._view
    row = next(y for y, lanes in enumerate(view.rows) if lanes[0].pitch == pitch)
    return roll.region.offset + Offset(view.keyboard.width + view.window.x(beat * 480), row + 1)


def timed(ide):
    return [note[:3] for note in ide.transport.score.notes]


async def test_keys_edit_the_chosen_note_and_each_edit_is_one_undo_step(write):
    async with running(write("//\n" * 60 + SONG), size=(80, 24)) as ide:
        await ide.press("f6", *"nnkkkkjKJHHLl.,,")
        await ide.edited()
        assert ide.transport.score.notes[1][:4] == (1080, 840, 67, 92)
        assert "V=92" in ide.screen and "G3 · at 1:3" in ide.screen
        await ide.press(*["ctrl+z"] * 13)
        await ide.edited()
        assert ide.pitches == [60, 65, 67]
        await ide.press("p", "h")
        await ide.sees("Not changed: ")
        await ide.press("x", "n", "enter")
        await ide.until(lambda: ide.pitches == [65, 67] and ide.transport.tick == 960)


async def test_the_mouse_boxes_drags_stretches_and_adds(write):
    async with running(write(SONG), size=(120, 30)) as ide:

        async def drag(start, end):
            await ide.pilot.mouse_down(offset=cell(ide, *start))
            await ide.pilot.hover(offset=cell(ide, *end))
            during = ide.screen
            await ide.pilot.mouse_up(offset=cell(ide, *end))
            await ide.edited()
            return during

        await drag((69, 5), (63, 3))
        during = await drag((64, 2), (65, 3))
        assert "F3 · at 1:4" in during and "960: E3" in during
        assert timed(ide) == [(0, 960, 60), (1440, 960, 65), (2400, 960, 68)]
        await drag((60, 1.99), (60, 0.99))
        await ide.pilot.double_click(offset=cell(ide, 62, 2))
        await ide.edited()
        assert timed(ide)[:2] == [(0, 480, 60), (960, 480, 62)]
        assert "// first" in ide.editor.text


async def test_the_palette_rewrites_and_an_included_note_opens_its_file(write):
    write("//\n480: D3\n", "part.nas")
    async with running(write(SONG), size=(80, 24)) as ide:
        await ide.command("text by semitones")
        await ide.press(*"-12", "enter")
        await ide.sees("Transposed the whole piece")
        assert ide.editor.text == SONG.replace("3", "2")
        ide.editor.replace_all("INCLUDE 'part.nas'\n")
        await ide.compiled()
        await ide.press("ctrl+s", "f6", "n", "k")
        await ide.sees("In another file")
        await ide.press("enter")
        await ide.until(lambda: ide.editor.cursor_location == (1, 5))
        assert ide.app.files.document.name == "part.nas"


def test_a_note_dragged_in_a_real_terminal_is_heard_at_a_real_port(write, terminal, synth):
    song = write("480: C3 // first\n")
    screen = terminal(song, "--port", "testsynth")
    screen.wait_for("TestSynth")
    x, y = screen.place_of("██▊")
    screen.drag((x, y), (x, y - 2))
    screen.wait_for("480: D3 // first")
    eventually(lambda: synth.pitches[-1:] == [62])
    synth.wait_for_silence()
    before = len(synth.pitches)
    screen.press("f5")
    assert set(synth.wait_for_notes(before + 1)[before:]) == {62}
    screen.type("kk")
    screen.press("ctrl+s")
    eventually(lambda: song.read_text() == "480: E3 // first\n")
