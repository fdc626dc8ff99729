"""A set in the IDE: its loops in the roll and the mixer, and under the Play key."""

from support.ide import running

SET = "mutui set 1\nloop bass 480: C2\nloop lead CHANNEL 2 1920: A4\nend\n"


async def test_a_set_is_shown_played_mixed_and_edited(write, tmp_path):
    (tmp_path / "gig.mutui").write_text(SET)
    async with running(write("")) as ide:
        panes, transport = ide.panes, ide.transport
        assert not panes.loop_roll.display
        panes.repl.submit(f":load {tmp_path / 'gig.mutui'}")
        await ide.sees("2 loops")
        await ide.sees("A4")
        assert panes.loop_roll.display and not transport.live_loops
        await ide.press("f5")
        await ide.until(lambda: transport.status.loop_beats.keys() == {"bass", "lead"})
        panes.show_view("Mixer")
        await ide.sees("↻ lead")
        await ide.press("down", "m", "right")
        await ide.until(lambda: transport.playback.faders == {(2, 7): 104})
        assert transport.loop_mix("lead").muted and not transport.playback.muted
        panes.repl.submit(":loop bass")
        await ide.until(lambda: panes.repl.input.text == ":loop bass 480: C2")
        await ide.press("f5")
        await ide.until(lambda: not transport.status.loops)


async def test_a_set_is_chosen_in_the_open_dialog_and_starts_with_the_song(write, tmp_path):
    (tmp_path / "gig.mutui").write_text(SET)
    async with running(write("96000: C3")) as ide:
        await ide.press("ctrl+o")
        await ide.sees("gig.mutui")
        await ide.press("g", "i", "g", "enter")
        await ide.sees("2 loops")
        await ide.press("f5")
        await ide.until(lambda: "bass" in ide.transport.status.loop_beats)
        notes = ide.transport.performed().notes
        assert {note.pitch for note in notes if note.start == 0} == {48, 60, 81}


async def test_drum_loops_take_only_the_rows_that_they_need(write):
    async with running(write("480: C3"), size=(80, 24)) as ide:
        song, loops = ide.panes.roll, ide.panes.loop_roll
        ide.panes.repl.submit(':loop a "bd sd"')
        await ide.sees("Snare")
        await ide.until(lambda: loops.size.height == 3 and song.size.height > 10)
        ide.panes.repl.submit(':loop b "C2"')
        await ide.until(lambda: loops.size.height > 3)
