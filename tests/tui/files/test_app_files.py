"""No lost work."""

import mido
import pytest

from mutui.lang.reading.registry import DEFAULT
from mutui.session.files.document import Document
from support.ide import running


async def test_saving_keeps_encoding_and_line_ends_and_clears_the_mark(write):
    path = write("TITLE 'Café'\r\n480: C3\r\n".encode("cp1252"))
    async with running(path) as ide:
        await ide.press("ctrl+end", *"480: D3")
        await ide.sees("song.nas ●")
        await ide.press("ctrl+s")
        await ide.until(lambda: "song.nas ●" not in ide.screen)
    assert path.read_bytes() == "TITLE 'Café'\r\n480: C3\r\n480: D3".encode("cp1252")


async def test_text_that_no_longer_fits_the_encoding_is_saved_only_as_utf8(write):
    path = write(b"// caf\xe9\n")
    async with running(path) as ide:
        ide.editor.replace_offsets(0, 0, "// 歌\n")
        await ide.press("ctrl+s")
        await ide.sees("which has no '歌'")
        assert path.read_bytes() == b"// caf\xe9\n"
        await ide.press("s")
        await ide.until(lambda: path.read_bytes() == "// 歌\n// café\n".encode())


async def test_a_failed_save_is_told_and_keeps_the_text(write, tmp_path):
    async with running(tmp_path / "folder" / "new.nas") as ide:
        write("in the way", "folder")
        await ide.press(*"480: C3", "ctrl+s")
        await ide.until(lambda: any("not a directory" in told for told in ide.told))
        assert (ide.editor.text, ide.app.files.document.dirty) == ("480: C3", True)


async def test_quitting_asks_only_about_unsaved_edits(write):
    path = write("480: C3\n")
    async with running(path) as ide:
        await ide.press("ctrl+q")
        await ide.until(lambda: ide.app._exit)
    async with running(path) as ide:
        await ide.press(*"// ", "ctrl+q")
        await ide.sees("has unsaved edits")
        await ide.press("escape", "ctrl+q")
        await ide.sees("has unsaved edits")
        await ide.press("s")
        await ide.until(lambda: ide.app._exit)
    assert path.read_text() == "// 480: C3\n"


async def test_a_change_on_disk_reloads_a_clean_text_and_can_be_undone(write):
    async with running(write("480: C3\n")) as ide:
        write("480: G3\n")
        await ide.until(lambda: ide.pitches == [67])
        assert not ide.app.files.document.dirty
        await ide.press("ctrl+z")
        assert ide.editor.text == "480: C3\n"


@pytest.mark.parametrize(
    ("answer", "saved"), [("Keep mine", " 480: C3\n"), ("Reload", "480: G3\n")]
)
async def test_a_change_on_disk_asks_about_an_edited_text(write, answer, saved):
    path = write("480: C3\n")
    async with running(path) as ide:
        await ide.press("space")
        write("480: G3\n")
        await ide.sees("Changed on disk")
        await ide.click_on(f"{answer}  ")
        await ide.until(lambda: len(ide.app.screen_stack) == 1)
        await ide.press("ctrl+s")
        await ide.sees("Saved")
    assert path.read_text() == saved


@pytest.mark.parametrize(
    ("main", "text", "other", "before", "after"),
    [
        ("song.nas", "INCLUDE 'part.nas'", "part.nas", "480: C3", "480: D3"),
        ("song.mux", "play [hit] on piano;", "song.aux", "hit = C4;", "hit = D4;"),
    ],
)
async def test_a_change_to_a_file_that_the_song_reads_is_heard(
    write, main, text, other, before, after
):
    write(before, other)
    async with running(write(text, main)) as ide:
        write(after, other)
        await ide.until(lambda: ide.pitches == [62])


async def test_an_error_in_the_aux_file_opens_it_there(write):
    write("BPM = 90;\ninstrument x: 999;\n", "song.aux")
    async with running(write("play [C] on piano;", "song.mux")) as ide:
        await ide.sees("song.aux:2:")
        await ide.press("f4")
        await ide.until(lambda: ide.app.files.document.name == "song.aux")
        await ide.press("delete")
        await ide.until(lambda: ide.pitches == [60])


async def test_edits_that_were_never_saved_are_offered_next_time(write):
    path = write("480: C3\n")
    async with running(path) as ide:
        await ide.press("ctrl+end", *"480: E3")
    async with running(path) as ide:
        await ide.sees("song.nas has edits from")
        await ide.press(*"480:D3", "r")
        await ide.until(lambda: ide.pitches == [60, 64])
    assert path.read_text() == "480: C3\n"


async def test_new_save_as_export_and_open(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with running(Document.example(DEFAULT)) as ide:
        await ide.press("ctrl+n", *"abc", "enter")
        await ide.sees("untitled.abc")
        await ide.press("ctrl+s", *"air", "enter")
        await ide.until((tmp_path / "air.abc").exists)
        await ide.command("export")
        await ide.sees("air.mid")
        await ide.press("enter")
        await ide.until((tmp_path / "air.mid").exists)
        pitches = ide.pitches
        assert [m.note for m in mido.MidiFile("air.mid") if m.type == "note_on"] == pitches
        await ide.press("ctrl+o", *"air.mid", "enter")
        await ide.sees("air.nas")
        await ide.compiled()
        assert (ide.pitches, ide.app.files.document.path) == (pitches, None)
