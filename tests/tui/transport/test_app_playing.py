"""Text, roll and sound as one."""

import pytest

from mutui.lang.reading.registry import NOTATIONS
from mutui.session.files.document import Document
from support.ide import running

SONG = """\
TEMPO 30
PATTERN riff
  960: C3
  960: D3
END
EXPAND riff
MARKER 'Chorus'
1920: G3
EXPAND riff
MARKER 'End'
1920: B3
"""
BOOK = 'X:1\nT:First\nK:C\n"C"CDEF GABc|\n\nX:7\nT:Second\nK:C\nGG|\n'


def lit_text(ide):
    return {ide.editor.text[start:end] for start, end in ide.editor._sounding[0]}


async def test_play_pause_and_stop(write):
    async with running(write(SONG)) as ide:
        for key in ("f5", "ctrl+r"):
            await ide.press(key)
            await ide.until(lambda: ide.transport.status.beat > 0)
            await ide.state("playing")
            await ide.press(key)
            await ide.state("paused")
            await ide.press("shift+f5")
            await ide.state("stopped")


@pytest.mark.parametrize("lang", NOTATIONS)
async def test_every_notation_plays_lights_its_text_and_works_in_the_repl(lang, synth):
    notation = NOTATIONS[lang]
    async with running(Document.example(notation), size=(80, 24), port="testsynth") as ide:
        await ide.press("f2", *notation.reader.sample_entry, "enter")
        await ide.until(lambda: synth.pitches)
        await ide.press("f5")
        await ide.until(lambda: lit_text(ide))
        assert ide.transport.status.playing


async def test_a_sounding_note_lights_up_inside_its_pattern_with_the_call(write):
    async with running(write(SONG)) as ide:
        await ide.press("f5")
        await ide.until(lambda: lit_text(ide) == {"C3", "EXPAND riff"})
        await ide.press("f5")
        await ide.until(lambda: not lit_text(ide))


async def test_following_scrolls_to_the_playing_text_and_leaves_the_cursor(write):
    async with running(write("\n" * 200 + "19200: F#3")) as ide:
        await ide.press("f5")
        await ide.state("playing")
        assert "19200" not in ide.screen
        await ide.command("follow")
        await ide.sees("19200: F#3")
        assert ide.editor.cursor_offset == 0


async def test_errors_are_listed_and_lead_to_their_place_while_the_last_good_version_plays(write):
    async with running(write("19200: C3\n480: D3\n")) as ide:
        await ide.press("ctrl+end", *"VOLUME 300", "enter", *"480: H3", "ctrl+home")
        await ide.sees("2 errors")
        await ide.compiled()
        await ide.press("f4", "f4")
        assert ide.editor.cursor_location == (3, 5)
        await ide.press("f5")
        await ide.state("playing")
        assert ide.pitches == [60, 62]


async def test_a_song_that_has_never_compiled_says_why_it_does_not_play(write):
    async with running(write("480: H3")) as ide:
        await ide.press("f5")
        await ide.until(lambda: "Nothing can play until the errors are mended" in ide.told)


async def test_a_newer_edit_cancels_a_compile_that_is_running(write):
    async with running(write("number n = 0;\n", "song.mux")) as ide:
        results = []
        ide.app.workspace.versions.take, take = (
            lambda result: (results.append(result), take(result)),
            ide.app.workspace.versions.take,
        )
        ide.editor.replace_all(
            "number n = 0; for number i in 0->999 { for number j in 0->9999 { n = n + 1; } }"
        )
        await ide.pilot.pause()
        ide.editor.replace_all("play [E] on piano;")
        await ide.compiled()
        assert [result.piece.ok for result in results] == [True]
        assert ide.pitches == [64]


async def test_the_status_line_explains_the_note_at_the_cursor_and_the_roll_marks_it(write):
    async with running(write(SONG)) as ide:
        await ide.go_to("D3")
        await ide.sees("D3 · at 1:3 · 2 beats · velocity 100 · ch 1 · plays 2 times")
        assert sorted(note.start for note in ide.panes.roll._marked) == [960, 4800]


async def test_clicking_a_note_moves_the_cursor_to_its_text_and_sounds_it(write, synth):
    async with running(write("PROGRAM 9\n1920: G3\n1920: C3"), port="testsynth") as ide:
        roll = ide.panes.roll.region
        row = next(y for y, line in enumerate(ide.screen.split("\n")) if "G3 " in line[roll.x :])
        await ide.pilot.click(offset=(roll.x + 12, row))
        await ide.until(lambda: synth.messages[:2] == ["c0 08", "90 43 64"])
        assert ide.editor.cursor_location == (1, 6)


@pytest.mark.parametrize(("text", "beat"), [("1920: G3", 4), ("D3", 2), ("MARKER 'End'", 12)])
async def test_f8_plays_from_the_cursor(write, text, beat):
    async with running(write(SONG)) as ide:
        await ide.go_to(text)
        await ide.press("f8")
        await ide.state("playing")
        assert beat <= ide.transport.status.beat < beat + 2


@pytest.mark.parametrize(
    ("text", "ticks"), [("G3\nEXPAND riff", (1920, 5760)), ("C3\n  960: D3", (0, 1920))]
)
async def test_f8_loops_the_selection(write, text, ticks):
    async with running(write(SONG)) as ide:
        await ide.go_to(text, select=True)
        await ide.press("f8")
        await ide.state("playing")
        assert ide.transport.loop_ticks == ticks


async def test_jumping_by_marker_and_bar_and_looping_a_section(write):
    async with running(write(SONG)) as ide:
        for key, beat in [("alt+down", 4), ("alt+down", 12), ("alt+left", 8), ("alt+up", 4)]:
            await ide.press(key)
            await ide.until(lambda: ide.transport.status.beat == beat)  # noqa: B023
        for shown in ("↻ piece", "↻ bars 2-3", "↻ off"):
            await ide.press("ctrl+l")
            await ide.sees(shown)


async def test_dragging_on_the_ruler_loops_and_clicking_the_progress_bar_seeks(write):
    async with running(write(SONG)) as ide:
        x, y = ide.place_of("◆Chorus")
        await ide.pilot.mouse_down(offset=(x, y))
        await ide.pilot.hover(offset=(x + 3, y))
        await ide.pilot.mouse_up(offset=(x + 3, y))
        await ide.sees("↻ bar 2")
        x, y = ide.place_of("──  ♩")
        await ide.pilot.click(offset=(x - 2, y))
        await ide.until(lambda: ide.transport.status.beat > 12)


async def test_speed_transposition_and_metronome_change_the_sound_and_not_the_text(write, synth):
    async with running(write(SONG), port="testsynth") as ide:
        await ide.press("ctrl+up", "ctrl+up", "ctrl+shift+up", "shift+f8", "f5")
        await ide.until(lambda: synth.pitches[:2] == [61, 76])
        await ide.sees("♩=33  ×1.1  +1 st")
        assert ide.editor.text == SONG


async def test_the_mixer_mutes_and_its_fader_holds(write, synth):
    song = "VOLUME 80\n19200: C3\nCHANNEL 2\n19200: E3"
    async with running(write(song), port="testsynth") as ide:
        await ide.command("show the mixer")
        await ide.press("left", "down", "m", "f5")
        await ide.until(lambda: synth.pitches)
        assert synth.messages == ["b0 07 4c", "b0 07 4c", "90 3c 64"]


async def test_the_tune_under_the_cursor_is_the_one_that_plays(write):
    async with running(write(BOOK, "book.abc"), tune=7) as ide:
        assert (ide.pitches, ide.editor.cursor_location) == ([67, 67], (5, 0))
        await ide.press("ctrl+home")
        await ide.until(lambda: len(ide.pitches) == 8)
        await ide.command("accompany")
        await ide.until(lambda: len(ide.pitches) > 8)
        await ide.press("ctrl+t", *"sec", "enter")
        await ide.until(lambda: ide.pitches == [67, 67])


async def test_a_question_is_asked_until_it_is_answered_and_then_remembered(write):
    async with running(write('play [C] + getInt("How far?") on piano;\n', "song.mux")) as ide:
        await ide.sees("The piece asks")
        await ide.press(*"far", "enter")
        await ide.sees("'far'")
        await ide.press("7", "enter")
        await ide.until(lambda: ide.pitches == [67])
        await ide.press("ctrl+end", *"play [C] on bass;")
        await ide.compiled()
        assert sorted(ide.pitches) == [60, 67]


async def test_title_and_description_are_shown_as_text(write):
    song = "|>TITULO [bold]A\x1b[31m;\n|>AUTOR Bo;\n|>DESC A slow air;\n|>C 4 500;"
    async with running(write(song, "a.jrmi")) as ide:
        assert "a.jrmi  [bold]A␛[31m — Bo" in ide.screen
        assert " A slow air " in ide.screen.split("\n")[ide.panes.status.region.y]


async def test_between_tunes_the_tune_stays_and_a_broken_one_does_not_play_another(write):
    async with running(write(BOOK + "\nX:8\nK:C\nC,,,,,,,,|\n", "book.abc"), tune=7) as ide:
        await ide.press("up")
        await ide.compiled()
        assert ide.pitches == [67, 67]
        await ide.go_to("X:8")
        await ide.sees("1 error")
        await ide.press("f5")
        await ide.until(lambda: "Nothing can play until the errors are mended" in ide.told)


async def test_a_loop_goes_on_while_all_its_text_is_cut_and_put_back(write, synth):
    async with running(write("TEMPO 480\n480: C3\n"), port="testsynth") as ide:
        await ide.press("ctrl+l", "f5")
        await ide.state("playing")
        ide.editor.replace_all("")
        await ide.compiled()
        await ide.until(lambda: not ide.transport.status.levels)
        heard = len(synth.pitches)
        await ide.press("ctrl+z")
        await ide.until(lambda: len(synth.pitches) > heard + 2)
