"""Takes, steps and inserted loops are at the right time and on the right channel."""

import pytest

from support.ide import running


def notes(ide):
    return [(note.start, note.pitch, note.channel) for note in ide.transport.score.notes]


@pytest.mark.parametrize(
    ("song", "bar"),
    [
        ("CHANNEL 2\n1920: C2\n1920: D2\n", 3),
        ("7680: C2\nCHANNEL 2\n", 3),
        ("CHANNEL 2\n1920: C2\n1920: D2\n", 2),
    ],
    ids=["after the channel's notes", "on an empty channel", "over the channel's notes"],
)
async def test_a_take_is_heard_on_its_channel_and_written_in_its_bar(
    write, synth, keyboard, song, bar
):
    async with running(write(song), port="testsynth", in_port="testkeys") as ide:
        before, text, start = notes(ide), ide.editor.text, (bar - 1) * 1920
        ide.transport.seek(start)
        await ide.press("ctrl+end", "f10")
        await ide.state("recording")
        keyboard.send("90 43 64", "80 43 00")
        await ide.until(lambda: "91 43 64" in synth.messages)
        await ide.press("f10")
        await ide.until(lambda: 67 in ide.pitches)
        ((tick, _, channel),) = set(notes(ide)) - set(before)
        assert (tick // 1920 + 1, channel, len(notes(ide))) == (bar, 2, len(before) + 1)
        assert ide.transport.playback.thru_channel is None
        await ide.press("ctrl+z")
        assert ide.editor.text == text


async def test_round_a_loop_each_pass_is_heard_again_and_added(write, synth, keyboard):
    song = "X:1\nM:4/4\nL:1/4\nQ:1/4=240\nK:C\nC,4|\n"
    async with running(write(song, "a.abc"), port="testsynth", in_port="testkeys") as ide:
        await ide.go_to("C,4", select=True)
        await ide.press("f8", "f10")
        await ide.state("recording")
        for key in ("43", "47"):
            keyboard.send(f"90 {key} 64", f"80 {key} 00")
            await ide.until(lambda key=key: synth.messages.count(f"90 {key} 64") > 1)
        await ide.press("f10")
        await ide.until(lambda: sorted(ide.pitches) == [48, 67, 71])
        assert all(tick < 1920 and channel == 1 for tick, _, channel in notes(ide))
        await ide.press("ctrl+z")
        assert ide.editor.text == song


async def test_a_take_that_ends_in_the_count_in_writes_nothing(write):
    async with running(write("TEMPO 20\n3840: C2\n")) as ide:
        ide.transport.seek(1920)
        await ide.press("ctrl+end", "f10")
        await ide.state("counting")
        await ide.press("a", "f10")
        await ide.until(lambda: any("Nothing was played" in told for told in ide.told))
        assert not ide.app.files.document.dirty


async def test_step_entry_is_heard_on_the_channel_that_it_writes_to(write, synth):
    async with running(write(song := "CHANNEL 3\n"), port="testsynth") as ide:
        await ide.press("shift+f9")
        ide.editor.go_to(len(song))
        await ide.sees("ch 3")
        await ide.press("a")
        await ide.until(lambda: notes(ide) == [(0, 60, 3)] and "92 3c 64" in synth.messages)


async def test_an_inserted_drum_loop_leaves_the_next_loop_off_the_drums(write):
    async with running(write("")) as ide:
        await ide.press("f2")
        for entry in (":loop kick CHANNEL 10 480: C1", ":loop lead 720: G3"):
            await ide.press(*entry, "enter")
        await ide.press(*":insert kick", "enter", *":insert lead", "enter")
        await ide.until(lambda: len(ide.pitches) == 2)
        assert sorted(notes(ide)) == [(0, 36, 10), (0, 67, 1)]


async def test_f8_loops_the_whole_selection_past_its_ornaments(write):
    async with running(write("X:1\nL:1/4\nK:C\nC ~D TE PF|GABc|d4|\n", "a.abc")) as ide:
        await ide.go_to("C ~D TE PF|GABc|", select=True)
        await ide.press("f8")
        await ide.sees("bars 1-2")
        assert ide.transport.loop_ticks == (0, 8 * ide.transport.score.resolution)
