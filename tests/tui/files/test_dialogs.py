import pytest

from mutui.tui.files.dialogs import OpenFile, SaveFile
from support.editing import showing


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "parts").mkdir()
    for name in ("parts/bass.nas", "Song.NAS", "[b]x.nas", "notes.txt", ".hidden.nas"):
        (tmp_path / name).touch()
    return tmp_path


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ([*"so", "enter"], "Song.NAS"),
        (["enter", "enter"], "parts/bass.nas"),
        (["enter", "up", "enter", "down", "enter"], "[b]x.nas"),
        (["p", "tab", "b", "tab", "enter"], "parts/bass.nas"),
        ([*"parts/../no", "enter"], "notes.txt"),
        ([*"~/so", "enter"], "Song.NAS"),
    ],
)
async def test_open_by_browsing_or_typing(folder, monkeypatch, keys, name):
    monkeypatch.setenv("HOME", str(folder))
    async with showing(OpenFile(folder, [".nas"])) as (app, pilot):
        assert app.shows("[b]x.nas") and not app.shows("notes") and not app.shows("hidden")
        await pilot.press(*keys)
        await pilot.pause()
        assert app.heard == [folder / name]


@pytest.mark.parametrize(
    ("typed", "complaint"), [("zz", "There is no 'zz'"), ("z" * 300, "file name")]
)
async def test_open_says_what_is_wrong(folder, typed, complaint):
    async with showing(OpenFile(folder)) as (app, pilot):
        app.focused.value = typed
        await pilot.press("enter")
        await pilot.pause()
        assert app.shows(complaint) and app.heard == []


@pytest.mark.parametrize(
    ("keys", "heard"),
    [
        (["enter"], ["new.nas"]),
        ([*"So", "enter"], ["So.nas"]),
        (["down", "down", "enter", "enter"], ["parts/new.nas"]),
        ([*"parts/bass", "enter", "enter"], []),
        ([*"parts/bass", "enter", "r"], ["parts/bass.nas"]),
        ([*"no/x", "enter"], []),
    ],
)
async def test_save_asks_before_replacing(folder, keys, heard):
    async with showing(SaveFile(folder, "new.nas", [".nas"])) as (app, pilot):
        await pilot.press(*keys)
        await pilot.pause()
        assert app.heard == [folder / name for name in heard]
