import random
from contextlib import asynccontextmanager
from dataclasses import replace

import pytest

from mutui.lang.score.model import Marker, Score
from mutui.session.compiling.score_index import ScoreIndex
from mutui.tui.roll.widget import PianoRoll
from support.roll_scores import BAR, BEAT, band, note, score_with
from support.widget_host import hosting

SCALE = score_with(note(beat, 1, 60 + beat % 8) for beat in range(160))
# At 40 columns: the keyboard's width, and a bar's.
LEFT, BAR_WIDTH = 7, 8


@asynccontextmanager
async def showing(score=SCALE, size=(40, 13)):
    roll = PianoRoll()
    async with hosting(roll, size) as (host, pilot):
        roll.show(ScoreIndex(score), 3, fit=True)
        await pilot.pause()
        yield roll, host, pilot


def bars(host):
    return [int(word) for word in host.lines()[0].replace("▼", " ").split() if word.isdigit()]


def names(host):
    return [line.split()[0] for line in host.lines()[1:] if line]


async def test_it_opens_with_pitch_names_drum_names_and_markers():
    async with showing(band(), (80, 46)) as (_, host, _):
        assert "1 ◆Intro" in host.lines()[0] and "3 ◆Verse" in host.lines()[0]
        assert {"A4", "C3", "F1"} <= set(names(host))
        assert names(host)[-3:] == ["Closed", "Snare", "Kick"]


async def test_a_piece_too_wide_for_half_blocks_is_fitted_page_by_page():
    rising = score_with(note(beat, 1, 20 + beat) for beat in range(90))
    async with showing(rising) as (roll, host, pilot):
        # The first page has G#-1 to C1, in the middle of 24 half rows.
        assert (names(host)[0], names(host)[-1]) == ("D1", "F-1")
        roll.set_playhead(16 * BAR, True)
        await pilot.pause()
        assert (names(host)[0], names(host)[-1]) == ("G6", "A4")


async def test_the_playhead_repaints_only_its_columns_and_leaves_no_trail():
    async with showing() as (roll, host, pilot):
        roll.set_playhead(BEAT, True)
        await pilot.pause()
        host.repainted.clear()
        roll.set_playhead(BEAT + 100, True)
        await pilot.pause()
        assert host.repainted == []
        roll.set_playhead(BEAT + 240, True)
        await pilot.pause()
        assert {(area.x, area.width) for area in host.repainted[0] if area.y} == {(9, 1), (10, 1)}
        assert host.find("▼") == (10, 0)
        assert {line.index("▎") for line in host.lines() if "▎" in line} == {10}


async def test_the_playhead_on_half_of_a_wide_character_moves_nothing_else():
    async with showing(replace(SCALE, markers=(Marker(0, "日本"),))) as (roll, host, pilot):
        for column, ruler in ((3, "1 ◆▼ 本"), (4, "1 ◆ ▼本"), (7, "1 ◆日本▼")):
            roll.set_playhead(column * BAR // BAR_WIDTH, True)
            await pilot.pause()
            assert host.lines()[0][LEFT:].startswith(ruler)


async def test_it_follows_the_playhead_unless_scrolled_away():
    async with showing() as (roll, host, pilot):
        for beat in range(18):
            roll.set_playhead(beat * BEAT, True)
        await pilot.pause()
        assert bars(host)[0] == 5
        await pilot.press("home")
        roll.set_playhead(18 * BEAT, True)
        await pilot.pause()
        assert bars(host)[0] == 1
        await pilot.press("f", "f")
        assert bars(host)[0] == 5


async def test_keys_scroll_and_zoom_and_an_edit_keeps_the_view():
    async with showing() as (roll, host, pilot):
        await pilot.press("plus")
        assert bars(host) == [1, 2, 3]
        await pilot.press("minus", "right", "right")
        assert bars(host)[0] == 2
        await pilot.press("end")
        assert 40 in bars(host)
        before = host.lines()
        roll.show(ScoreIndex(SCALE), 3, fit=False)
        await pilot.pause()
        assert host.lines() == before


async def test_one_channel_alone_and_all_rows():
    async with showing(band()) as (_, host, pilot):
        await pilot.press("c", "c", "c", "c")
        assert "ch 10 1" in host.lines()[0]
        assert names(host)[-6:] == ["Snare", "Clap", "Snare", "Side", "Kick", "Kick"]
        await pilot.press("c", "v", "v", *["up"] * 60)
        assert names(host)[:2] == ["G8", "F#8"]


async def test_the_ruler_seeks_on_a_click_and_loops_on_a_drag():
    async with showing() as (roll, host, pilot):
        await pilot.click(roll, (LEFT + BAR_WIDTH + 2, 0))
        await pilot.mouse_down(roll, (LEFT + 2 * BAR_WIDTH + 1, 0))
        await pilot.hover(roll, (LEFT + BAR_WIDTH + 3, 1))
        await pilot.mouse_up(roll, (LEFT + BAR_WIDTH + 3, 1))
        assert host.emitted["seek_wanted"] == [BAR + BEAT]
        assert host.emitted["loop_wanted"] == [(BAR, 3 * BAR)]


async def test_keys_move_by_bars_and_set_the_loop():
    async with showing() as (roll, host, pilot):
        roll.set_playhead(BAR + 5, False)
        await pilot.press("shift+right", "left_square_bracket")
        roll.set_loop((BAR, 2 * BAR))
        roll.set_playhead(3 * BAR, False)
        await pilot.press("right_square_bracket")
        assert host.emitted["seek_wanted"] == [2 * BAR]
        assert host.emitted["loop_wanted"] == [(BAR, 2 * BAR), (BAR, 4 * BAR)]


@pytest.mark.parametrize(("playing", "first_bar"), [(False, 26), (True, 1)])
async def test_marked_notes_are_scrolled_to_only_when_stopped(playing, first_bar):
    async with showing() as (roll, host, pilot):
        roll.set_playhead(0, playing)
        roll.set_marked([SCALE.notes[101]])
        await pilot.pause()
        assert bars(host)[0] == first_bar


async def test_held_keys_light_up_and_one_with_no_row_is_named():
    async with showing() as (roll, host, pilot):
        before = host.strips()
        roll.set_held({62, 24})
        await pilot.pause()
        changed = [y for y, strip in enumerate(host.strips()) if strip != before[y]]
        assert changed == [0, host.find("D3")[1]] and "C0" in host.lines()[0]


async def test_a_new_theme_shows_at_once():
    async with showing() as (_, host, pilot):
        host.theme = "light"
        await pilot.pause()
        assert {segment.style.bgcolor.name for segment in host.strips()[2]} & {"#fbfaf7"}


async def test_with_no_color_even_the_playhead_is_grey(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with showing() as (_, host, _):
        colours = {part.style.color for strip in host.strips() for part in strip} - {None}
        assert all(len(set(colour.triplet)) == 1 for colour in colours)
        assert host.find("┃")[0] == LEFT


async def test_hidden_it_repaints_nothing_and_catches_up_when_shown():
    async with showing() as (roll, host, pilot):
        roll.display = False
        await pilot.pause()
        host.repainted.clear()
        roll.set_playhead(BEAT, True)
        roll.set_playhead(20 * BAR, True)
        await pilot.pause()
        assert host.repainted == []
        roll.display = True
        await pilot.pause()
        assert bars(host)[0] == 21


@pytest.mark.parametrize("score", [Score(), band(2)], ids=["empty", "band"])
async def test_any_key_works_at_any_size(score):
    chance = random.Random(3)
    async with showing(score) as (roll, host, pilot):
        for size in ((1, 1), (9, 2), (12, 3), (160, 50)):
            await pilot.resize_terminal(*size)
            for binding in chance.sample(roll.BINDINGS, len(roll.BINDINGS)):
                await roll.run_action(binding.action)
                assert {strip.cell_length for strip in host.strips()} == {size[0]}
