"""The prefix key, the buttons, the focus, toasts and lyrics, in the whole IDE."""

from support.ide import running

SONG = "TEMPO 30\n3840: C3\n3840: E3\n"
PREFIX = "ctrl+backslash"


async def test_the_prefix_offers_letters_that_run_commands(write):
    async with running(write(SONG), size=(80, 24)) as ide:
        await ide.press(PREFIX)
        await ide.sees("q Quit")
        await ide.press("left_shift", "p")
        await ide.state("playing")
        await ide.press("ctrl+g", PREFIX, "o", PREFIX, "s")
        await ide.state("stopped")
        assert "Go to line" in ide.screen and len(ide.app.screen_stack) == 2
        await ide.press("escape", PREFIX, "escape", PREFIX, "y", PREFIX)
        await ide.sees("l Loop")
        await ide.click_on("l Loop ")
        await ide.sees("↻ piece")
        assert ide.editor.text == SONG and "Press a letter" not in ide.screen
        assert "No command has the letter 'y'" in ide.told


async def test_the_buttons_play_stop_and_record(write):
    async with running(write(SONG), size=(80, 24)) as ide:
        for column, state in ((1, "playing"), (1, "paused"), (4, "stopped"), (7, "counting")):
            await ide.pilot.click(ide.app.transport_bar, (column, 0))
            await ide.state(state)


async def test_only_the_pane_with_the_keys_has_a_lit_tab(write):
    async with running(write(SONG), size=(80, 24)) as ide:
        for key, tab in (("home", "song.nas"), ("f6", "Roll"), ("f2", "REPL")):
            await ide.press(key)
            edges = (ide.strips[0], ide.strips[ide.panes.status.region.y])
            assert [run.text.strip() for edge in edges for run in edge if run.style.reverse] == [
                tab
            ]


async def test_toasts_leave_a_dialogs_buttons_clear_and_the_newest_is_seen(write):
    async with running(write(SONG), size=(80, 24), toasts=True) as ide:
        ide.app.tell("early", "warning")
        await ide.press("x", "ctrl+q")
        for number in range(12):
            ide.app.tell(f"{'word ' * 20} toast {number}", "warning")
        await ide.sees("toast 11")
        assert "Save    Discard    Cancel" in ide.screen and "early" not in ide.screen
        await ide.press("escape")
        await ide.until(lambda: ide.screen.count("toast") > 2)


async def test_the_sung_line_is_shown_while_playing(write):
    song = write("X:1\nL:1\nK:C\nC8 G8|\nw:Ah vous\n", "song.abc")
    async with running(song, size=(80, 24)) as ide:
        await ide.press("f5")
        await ide.sees("♪ Ah vous")
        await ide.press("shift+f5")
        await ide.until(lambda: "♪ Ah" not in ide.screen)
