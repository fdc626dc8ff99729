import pytest

from mutui.tui.dialogs import choose
from mutui.tui.dialogs.ask import Ask
from mutui.tui.dialogs.choose import Choose
from mutui.tui.dialogs.pick import Item, Pick
from support.editing import showing

ANSWERS = {"save": "Save", "as": "Save as", "drop": "Discard"}
PORTS = [Item(0, "USB [bold]Synth\x1b", "port"), Item(1, "Synth", "built in"), (2, "Piano")]


async def test_ask_keeps_asking_until_the_answer_will_do():
    dialog = Ask("[b]Line", "Which [i]?", validate=lambda v: None if v.isdigit() else f"[{v}] no")
    async with showing(dialog) as (app, pilot):
        await pilot.press("x", "enter")
        await pilot.pause()
        assert app.shows("[b]Line") and app.shows("Which [i]?") and app.shows("[x] no")
        await pilot.press("backspace", "7", "enter")
        assert app.heard == ["7"]


@pytest.mark.parametrize(
    ("keys", "answer"),
    [
        (["enter"], "save"),
        (["a"], "as"),
        (["D"], "drop"),
        (["left", "enter"], "drop"),
        (["escape"], None),
    ],
)
async def test_choose(keys, answer):
    async with showing(Choose("Unsaved edits", "Save them?", ANSWERS)) as (app, pilot):
        await pilot.press(*keys)
        await pilot.pause()
        assert app.heard == [answer]


async def test_an_interruption_is_not_answered_by_keys_meant_for_the_text(monkeypatch):
    now = 0
    monkeypatch.setattr(choose, "monotonic", lambda: now)
    async with showing(Choose("Changed", "Well?", ANSWERS, interrupts=True)) as (app, pilot):
        for key in ("d", "enter", "s"):
            now += 0.4
            await pilot.press(key)
        assert app.heard == []
        now += 1
        await pilot.press("right", "enter")
        await pilot.pause()
        assert app.heard == ["as"]


@pytest.mark.parametrize(
    ("keys", "heard"),
    [
        (["enter"], [2]),
        (["up", "up", "up", "enter"], [0]),
        ([*"syn", "enter"], [1]),
        ([*"port syn", "enter"], [0]),
        ([*"zz", "down", "enter"], []),
        (["escape"], [None]),
    ],
)
async def test_pick(keys, heard):
    async with showing(Pick("Output", PORTS, current=2)) as (app, pilot):
        assert app.shows("USB [bold]Synth␛  ") and app.shows("  port") and app.shows("● Piano")
        await pilot.press(*keys)
        await pilot.pause()
        assert app.heard == heard


async def test_pick_previews_and_fits_a_long_list_on_a_small_screen():
    seen = []
    dialog = Pick("Tune", [(n, f"Tune {n}") for n in range(99)], current=70, preview=seen.append)
    async with showing(dialog) as (app, pilot):
        assert app.shows("● Tune 70") and app.shows("esc Cancel")
        await pilot.press("down")
        await pilot.pause()
        assert seen[-1] == 71
