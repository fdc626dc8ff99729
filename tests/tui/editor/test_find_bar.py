import pytest
from textual import events

from support.editing import desk
from support.scores import pitches

SONG = "1: C3 c3\n1: E3 C3\n"


async def test_typing_finds_and_the_arrows_go_round_the_matches():
    async with desk(SONG) as (app, pilot):
        assert not app.shows("Find")
        app.find_bar.open()
        await pilot.press("C", "3")
        assert app.editor.selected_offsets == (3, 5) and app.shows("1 of 3")
        await pilot.press("enter", "down")
        assert app.editor.selected_offsets == (15, 17) and app.shows("3 of 3")
        await pilot.press("down", "up", "up")
        assert app.editor.selected_offsets == (6, 8)
        await pilot.press("tab", "enter")
        await pilot.pause()
        assert app.shows("2 of 2") and app.shows("[x] Aa")
        await pilot.press("shift+tab", "[")
        assert app.shows("no match")


async def test_closing_clears_the_marks_and_find_next_still_works():
    async with desk(SONG) as (app, pilot):
        app.editor.go_to(3, 5)
        app.find_bar.open()
        await pilot.pause()
        assert app.drawn_with("underline") == ["C3", "c3", "C3"]
        await pilot.press("escape")
        await pilot.pause()
        assert app.editor.has_focus and app.drawn_with("underline") == []
        app.find_bar.action_step(1)
        assert app.editor.selected_offsets == (6, 8)


async def test_replacing_one_then_all_each_as_one_undo_step():
    async with desk(SONG) as (app, pilot):
        app.find_bar.open(replace=True)
        await pilot.press(*"C3", "tab", *r"C3\1", "enter")
        assert app.editor.text == "1: C3\\1 c3\n1: E3 C3\n"
        assert app.editor.selected_text == "c3"
        await pilot.press("backspace", "backspace", "backspace", "4", "ctrl+a")
        assert app.editor.text == "1: C4\\1 C4\n1: E3 C4\n"
        assert app.heard == ["Made 3 replacements"]
        await pilot.press("escape", "ctrl+z", "ctrl+z")
        assert app.editor.text == SONG


async def test_the_count_follows_edits():
    async with desk(SONG) as (app, pilot):
        app.find_bar.open()
        await pilot.press(*"E3")
        app.editor.focus()
        await pilot.press("ctrl+end", *"E3")
        await pilot.pause()
        assert app.shows("2 found")


async def test_keys_that_arrive_together_reach_the_right_fields():
    async with desk(SONG) as (app, pilot):
        app.find_bar.open(replace=True)
        await pilot.pause()
        for key in [*"C3", "tab", *"G4", "ctrl+a"]:
            app.post_message(events.Key(key, key if len(key) == 1 else None))
        await pilot.pause()
        await pilot.pause()
        assert app.editor.text == "1: G4 G4\n1: E3 G4\n"


@pytest.mark.parametrize(
    ("selected", "replaced"),
    [
        ("2: C3\n3: C3 C3\n", [60, 62, 62, 62, 60]),
        ("3: C3 C3", [60, 60, 62, 62, 60]),
        ("C3", [62] * 5),
    ],
)
async def test_replace_all_keeps_to_the_selection(selected, replaced):
    async with desk(song := "1: C3\n2: C3\n3: C3 C3\n4: C3\n") as (app, pilot):
        start = song.index(selected)
        app.editor.go_to(start, start + len(selected))
        app.find_bar.open(replace=True)
        await pilot.press(*"C3", "tab", *"G#3")
        assert app.shows("in selection") is (selected != "C3")
        # A second replacement keeps to the same text, though that has grown.
        await pilot.press("ctrl+a", "shift+tab", "end", "backspace", "backspace", *"G#3")
        await pilot.press("tab", "end", "backspace", "backspace", "backspace", *"D3", "ctrl+a")
        assert pitches(app.editor.text, "nas") == replaced
