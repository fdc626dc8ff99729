"""Panes, keys, themes, help and the editor's commands."""

import re
from pathlib import Path

import pytest

from mutui.session.settings.config import load_config
from mutui.tui.keys.commands import GROUPS, LETTERS
from mutui.tui.keys.key_names import key_names
from support.ide import running

SONG = "PATTERN riff\n480: C3\nEND\nEXPAND riff\n"


async def test_panes_are_resized_hidden_and_maximised_by_keys(write):
    async with running(write(SONG), size=(80, 24)) as ide:
        editor, roll, repl = ide.editor, ide.panes.roll, ide.panes.repl
        await ide.press("alt+shift+right", "alt+shift+up")
        assert (editor.region.width, roll.region.width, repl.region.height) == (44, 35, 4)
        await ide.press("shift+f7")
        assert (editor.region.width, "Mixer" in ide.screen) == (80, False)
        await ide.press("f6", "shift+f6")
        assert (roll.region.width, roll.has_focus, "nas›" in ide.screen) == (80, True, False)
        await ide.press("f2")
        assert repl.region.height > 18
        await ide.press("shift+f6", "f2")
        assert (editor.region.width, editor.has_focus) == (44, True)


async def test_the_divider_can_be_dragged(write):
    async with running(write(SONG), size=(80, 24)) as ide:
        await ide.pilot.mouse_down(offset=(40, 5))
        await ide.pilot.hover(offset=(30, 5))
        await ide.pilot.mouse_up(offset=(30, 5))
        assert ide.editor.region.width == 30


async def test_f7_goes_through_the_views(write):
    async with running(write(SONG), size=(80, 24)) as ide:
        for words in ("length", "instrument", "modulation"):
            await ide.press("f7")
            await ide.sees(words)


async def test_the_editors_commands(write):
    async with running(write(SONG)) as ide:
        await ide.press("ctrl+g", "4", "enter", "end", "ctrl+right_square_bracket")
        assert ide.editor.cursor_location == (0, 8)
        await ide.press("down", "ctrl+underscore")
        assert ide.editor.text.split("\n")[1] == "// 480: C3"
        await ide.press("ctrl+z", "ctrl+f", *"riff", "tab", *"hook", "ctrl+a", "escape")
        assert ide.editor.text == SONG.replace("riff", "hook")
        await ide.compiled()
        await ide.press("ctrl+end", *"EXPAND ho", "tab")
        assert ide.editor.text.endswith("EXPAND hook\nEXPAND hook")


async def test_a_pane_that_is_first_needed_as_the_app_ends_is_left_out(write):
    async with running(write(SONG)) as ide:
        ide.app.exit()
        ide.panes.mount_problems()
        await ide.panes._find(0)
        assert not ide.panes.query("Problems, FindBar")


async def test_help_shows_the_keys_and_the_notations_page(write):
    async with running(write("cde", "a.mml"), size=(80, 24)) as ide:
        await ide.press("f1")
        assert re.search(r"F5  Ctrl\+R +Play or pause", ide.screen)
        await ide.press("tab")
        assert ".mml" in ide.screen
        await ide.press("escape")
        assert ide.editor.has_focus


async def test_a_theme_is_switched_live_and_remembered(write):
    async with running(write(SONG)) as ide:
        before = list(ide.strips[3])
        await ide.command("theme")
        await ide.press(*"light", "enter")
        await ide.until(lambda: load_config().theme == "light")
        assert list(ide.strips[3]) != before
    async with running(write(SONG)) as ide:
        assert ide.app.theme == "light"


async def test_keys_can_be_remapped_and_mistakes_are_named(write, home):
    settings = (
        'theme = "nope"\n[keys]\nloop = "f5"\nplya = "f9"\n"mixer.mute" = "x"\nsave = "ctrl+banana"'
    )
    (home / "config.toml").write_text(settings)
    async with running(write(SONG)) as ide:
        await ide.press("f5")
        await ide.sees("↻ piece")
        assert all(words in ide.screen for words in ("^R Play", "^S Save"))
        assert any(":6: 'ctrl+banana' is not a key" in told for told in ide.told)
        await ide.command("show the mixer")
        await ide.press("x")
        assert ide.transport.playback.muted == {1}
        assert any("config.toml:1: there is no theme 'nope'" in told for told in ide.told)
        assert any(":4: no command is called 'plya'; did you mean 'play'?" in t for t in ide.told)


@pytest.mark.parametrize("size", [(80, 24), (20, 6)])
async def test_every_command_can_be_run_and_cancelled(write, size, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with running(write(SONG), size=size) as ide:
        for name in [name for name in ide.app.keymap.commands if name != "quit"]:
            before = ide.app.screen, ide.app.focused
            ide.app.action_command(name)
            await ide.pilot.pause()
            # These two pop-ups take no focus. Most other commands leave nothing to cancel.
            if name in ("prefix", "complete") or (ide.app.screen, ide.app.focused) != before:
                await ide.press("escape")
        assert ide.app.is_running


def test_the_manual_lists_every_command_with_its_keys():
    page = (Path(__file__).parents[3] / "docs/reference/keys.md").read_text(encoding="utf-8")
    letters = {name: "space" if letter == " " else f"`{letter}`" for letter, name, _ in LETTERS}
    for command in (command for group in GROUPS.values() for command in group):
        keys = ", ".join(key_names(command.keys))
        letter = letters.get(command.id, "")
        assert f"| {keys} | {letter} | {command.title.rstrip('…')} | `{command.id}` |" in page


async def test_the_palette_has_the_panes_actions_too(write):
    async with running(write(SONG)) as ide:
        await ide.command("mixer solo")
        await ide.until(lambda: ide.transport.playback.soloed == {1})


async def test_the_repl_makes_room_for_a_long_reply_until_it_is_left(write):
    async with running(write(SONG), size=(80, 24)) as ide:
        await ide.press("f2", *":help", "enter")
        await ide.until(lambda: ide.panes.repl.region.height == 16)
        await ide.press("f2")
        await ide.until(lambda: ide.panes.repl.region.height == 3)


async def test_a_definition_in_another_file_and_the_way_back(write):
    write("\nPATTERN riff\n480: C3\nEND\n", "part.nas")
    async with running(write("INCLUDE 'part.nas'\nEXPAND riff")) as ide:
        await ide.press("ctrl+end", "ctrl+right_square_bracket")
        await ide.until(lambda: ide.editor.cursor_location == (1, 8))
        await ide.press("ctrl+b")
        await ide.until(lambda: ide.editor.cursor_location == (1, 11))
        assert ide.app.files.document.name == "song.nas"
