"""Parts in the whole IDE: adding, naming, hearing and drawing in them."""

from support.ide import running


async def double_click(ide, label, columns):
    x, y = ide.place_of(label)
    await ide.pilot.click(offset=(x + len(label) + columns, y), times=2)
    await ide.edited()


async def test_parts_are_added_and_drawn_in_from_an_empty_file(tmp_path, synth):
    (path := tmp_path / "song.nas").write_text("")
    async with running(path, size=(80, 24), port="testsynth") as ide:
        await ide.command("Add a part")
        await ide.sees("Acoustic Grand Piano")
        await ide.press("enter", "enter")
        await ide.sees("10 Drums 1")
        await double_click(ide, " Kick 2 ", 0)
        await ide.press("A", *"fing")
        await ide.until(lambda: "c0 21" in synth.messages and 40 in synth.pitches)
        await ide.press("enter", *"Low", "enter")
        await ide.sees("1 Low 1")
        await double_click(ide, " E1 ", 3)
        assert ide.editor.text == (
            "CHANNEL 10\nPART 'Drums'\nPERCUSSION ON\n120: B0\n1800:\n\n"
            "CHANNEL 1\nPART 'Low'\nPROGRAM 34\n480: E1\n1440:\n"
        )
        await ide.press("P", "down", "enter")
        await ide.sees("PROGRAM 35")
        await ide.press("ctrl+z")
        await ide.sees("PROGRAM 34")
        await ide.press("O", *"testsynth", "enter")
        await ide.sees("SYNTH 'Test")
        await ide.command("Show the mixer")
        await ide.sees("1 Low · ")


async def test_a_note_goes_to_the_channel_that_is_shown_and_c_finds_empty_parts(tmp_path):
    (path := tmp_path / "song.nas").write_text("480: C3\nCHANNEL 10\n480: C1\nCHANNEL 11\n")
    async with running(path) as ide:
        await ide.press("f6", "c", "c")
        await double_click(ide, " Clap ", 9)
        assert [note.channel for note in ide.transport.score.notes if note.pitch == 39] == [10]
        await ide.press("c")
        await ide.sees("ch 11 1")


async def test_go_to_bar_moves_the_cursor_and_f_shows_all_bars(tmp_path):
    tune = "X:1\nL:1/8\nM:4/4\nK:C\n|:" + "CDEF GABc|" * 7 + "e8:|\n"
    (path := tmp_path / "tune.abc").write_text(tune)
    async with running(path, size=(80, 24)) as ide:
        await ide.command("Go to bar")
        await ide.press("1", "6", "enter")
        await ide.sees("at 16:1 · printed bar 8, 2nd time")
        assert ide.editor.cursor_offset == tune.index("e8")
        await ide.press("f6", "f")
        await ide.until(lambda: "1   3   5   7   9   11  13  15" in ide.screen)


async def test_an_empty_abc_file_takes_a_part_although_it_is_no_tune_yet(tmp_path):
    (path := tmp_path / "tune.abc").write_text("")
    async with running(path) as ide:
        await ide.command("Show the mixer")
        await ide.press("A", "enter", "enter")
        await ide.sees("10 Drums 1")
        await ide.press("a", "A", "down", "enter", "enter")
        await ide.sees("1 Bright")
        await ide.press("a")
        await ide.edited()
        assert ide.editor.text.startswith("X:1\n")
        assert sorted(note.channel for note in ide.transport.score.notes) == [1, 10]
        assert 36 in ide.pitches
