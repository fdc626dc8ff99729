"""The IDE with a real synth and keyboard on JACK."""

import re

from mutui.session.settings.config import load_config
from support.ide import running
from support.jack import repeating


async def test_the_output_is_picked_from_the_bar_and_remembered(write, synth):
    async with running(write("19200: C3")) as ide:
        await ide.click_on("out:")
        await ide.sees("TestSynth:in")
        await ide.press(*"tests", "enter")
        await ide.sees("out: TestSynth:in")
        await ide.press("f5")
        await ide.until(lambda: synth.pitches == [60])
        await ide.until(lambda: load_config().port == "TestSynth:in")


async def test_an_unplugged_synth_is_reported(write, plug_in):
    stage = plug_in("Stage")
    async with running(write("480: C3"), port="stage") as ide:
        stage.unplug()
        await ide.sees("no MIDI output matches 'stage'")
        assert any("Stage:in was unplugged" in told for told in ide.told)


async def test_a_keyboard_lights_the_roll_and_types_chords(write, synth, keyboard):
    async with running(write("K:G\n", "a.abc"), port="testsynth", in_port="testkeys") as ide:
        await ide.press("ctrl+end", "shift+f9")
        keyboard.send("90 3c 40", "90 41 40")
        await ide.until(lambda: ide.panes.roll._held == {60, 65})
        keyboard.send("80 3c 00", "80 41 00")
        await ide.until(lambda: ide.pitches == [60, 65])
        assert synth.pitches == [60, 65]


async def test_the_computers_keys_play_and_with_step_entry_also_write(write, synth):
    async with running(write(""), port="testsynth") as ide:
        await ide.press("f9", "a", "x", "v", "d")
        await ide.until(lambda: synth.pitches == [60, 76] and not synth.sounding)
        assert ("90 4c 73" in synth.messages, ide.editor.text) == (True, "")
        await ide.press("shift+f9", "4", "a", "space", "w", "escape")
        await ide.compiled()
        notes = [note[:3] for note in ide.transport.score.notes]
        assert notes == [(0, 240, 72), (480, 240, 73)]


async def test_a_recording_is_counted_in_quantised_and_one_undo_step(write, synth, keyboard):
    async with running(write("TEMPO 150\n"), port="testsynth", in_port="testkeys") as ide:
        await ide.command("grid")
        await ide.press(*"1/4", "enter", "ctrl+end", "f10")
        for clicks, pitch in ((5, "3c"), (7, "40")):
            await ide.until(lambda: len([p for p in synth.pitches if p > 70]) >= clicks)  # noqa: B023
            keyboard.send(f"90 {pitch} 64", f"80 {pitch} 00")
        await ide.until(lambda: 64 in synth.pitches)
        await ide.press("f10")
        await ide.until(lambda: ide.pitches == [60, 64])
        assert synth.pitches[:5] == [76, 77, 77, 77, 76]
        assert [note[:2] for note in ide.transport.score.notes] == [(0, 480), (960, 480)]
        await ide.press("ctrl+z")
        assert ide.editor.text == "TEMPO 150\n"


async def test_the_controls_panel_has_the_profiles_names_and_reaches_the_synth(write, home, synth):
    (home / "config.toml").write_text("[profiles.mini]\nchannel = 3\ncontrollers.cutoff = 43\n")
    async with running(write(""), port="testsynth") as ide:
        await ide.press("f2", *":profile mini", "enter", *":cc cutoff 90", "enter")
        await ide.command("show the controls")
        await ide.until(
            lambda: any("cutoff" in row and " 90" in row for row in ide.screen.split("\n")[:9])
        )
        await ide.press("down", "down", "down", "right", "up", "up", "right")
        await ide.until(lambda: synth.messages == ["b2 2b 5a", "b2 2b 5b", "c2 01"])


async def test_repl_lines_can_be_put_into_the_editor(write):
    async with running(write("480: C3\n")) as ide:
        await ide.press("ctrl+end", "f2", *"480: E3", "enter", *":insert", "enter")
        await ide.until(lambda: ide.pitches == [60, 64])


async def test_quitting_in_mid_take_keeps_it_and_it_fits_the_transposition(write):
    async with running(write("TEMPO 400\nTRANSPOSE 5\n")) as ide:
        await ide.press("ctrl+end", "f10")
        await ide.state("recording")
        await ide.press("a")
        await ide.until(lambda: ide.transport.status.struck >= {(1, 60)})
        await ide.press("ctrl+q")
        await ide.sees("has unsaved edits")
        await ide.until(lambda: ide.pitches == [60])


async def test_step_entry_does_not_split_a_line(write):
    async with running(write("480: C3\n")) as ide:
        await ide.press("right", "right", "shift+f9", "s")
        await ide.compiled()
        assert ide.editor.text.split("\n")[:2] == ["480: C3", "480: D3"]


async def test_lines_of_another_notation_are_inserted_at_their_own_pitch(write):
    async with running(write("TRANSPOSE 5\n")) as ide:
        await ide.press("ctrl+end", "f2", *":lang abc", "enter", "E", "enter", *":insert", "enter")
        await ide.until(lambda: ide.pitches == [64])


async def test_a_name_that_matches_several_is_asked_about_once(write, plug_in):
    first, second = plug_in("Korg A"), plug_in("Korg B")
    async with running(write("480: C3"), port="korg") as ide:
        await ide.sees("enter Choose")
        await ide.press("b", "enter")
        await ide.sees("out: Korg B:in")
        await ide.press("f5")
        await ide.until(lambda: second.pitches == [60])
        await ide.until(lambda: load_config().answers == {("output", "korg"): "Korg B:in"})
        assert not first.messages


async def test_a_bank_goes_out_with_its_progress_in_the_bar(write, synth):
    bank = [bytes([0xF0, *[number] * 998, 0xF7]) for number in range(4)]
    async with running(write(""), port="testsynth") as ide:
        ide.app.repl.enter(f":sysex {write(b''.join(bank), 'bank.syx')}")
        await ide.until(lambda: re.search(r"SysEx \d+%", ide.screen))
        await ide.until(lambda: [message for _, message in synth.timed] == bank)


async def test_the_controls_panel_forgets_a_patchs_controllers_with_the_patch(write, synth):
    async with running(write(""), port="testsynth") as ide:
        await ide.press("f2", *":cc 74 93", "enter")
        await ide.command("show the controls")
        await ide.until(lambda: re.search("cutoff .*●.* 93", ide.screen))
        assert "brightness" not in ide.screen
        await ide.press("f2", *":program 3", "enter")
        await ide.until(lambda: re.search("cutoff .*●.* –", ide.screen))


async def test_the_play_key_joins_a_master_that_is_running(write, synth, keyboard):
    async with running(write("480: C3"), port="testsynth") as ide:
        ide.transport.choose_sync("testkeys")
        with repeating(keyboard, "f8", 0.02):
            await ide.sees("locked, waiting")
            await ide.press("f5")
            await ide.until(lambda: synth.pitches == [60])
