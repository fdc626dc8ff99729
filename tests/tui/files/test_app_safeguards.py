"""Nothing is misnamed, overwritten or misread without a word."""

from contextlib import closing

import mido
import pytest

from mutui.lang import compile_text
from mutui.midi.files.writer import midi_file
from mutui.session.files.document import Document
from mutui.session.files.recovery import Recovery
from support.ide import running
from support.scores import pitches

TUNE = "X:1\nK:C\nCE|\n"


async def save_as(ide, name):
    await ide.command("save as")
    await ide.sees("tab Complete")
    await ide.press(*name, "enter")


def leave_edits(path, text):
    document = Document.open(path)
    document.text = text
    with closing(Recovery()) as recovery:
        recovery.note(document)


async def test_save_as_another_notation_asks_and_writes_nothing(write, tmp_path):
    async with running(write("480: C3\n")) as ide:
        await save_as(ide, "x.abc")
        await ide.sees("x.abc would be ABC, and this text is NAMIDI")
        await ide.press("enter")
        await ide.sees("tab Complete")
        await ide.press(*"x.nas", "enter")
        await ide.until((tmp_path / "x.nas").exists)
        assert not (tmp_path / "x.abc").exists()


@pytest.mark.parametrize("text", ["", TUNE], ids=["empty", "pasted"])
async def test_text_that_is_empty_or_in_that_notation_takes_the_name(write, tmp_path, text):
    async with running(write(text)) as ide:
        await save_as(ide, "x.abc")
        await ide.sees("abc›")
        assert (tmp_path / "x.abc").read_text() == text
        await ide.until(lambda: ide.pitches == ([60, 64] if text else []))


async def test_save_as_converts_where_it_can(write, tmp_path):
    async with running(song := write(TUNE, "a.abc")) as ide:
        for name in ("x.nas", "x.mid", "x.wav"):
            await save_as(ide, name)
            await ide.sees("Go back    Convert")
            await ide.press("c")
            await ide.until((tmp_path / name).exists)
        assert ide.app.files.document.path == song
    assert pitches((tmp_path / "x.nas").read_text(), "nas") == [60, 64]
    assert [m.note for m in mido.MidiFile(tmp_path / "x.mid") if m.type == "note_on"] == [60, 64]
    assert (tmp_path / "x.wav").read_bytes().startswith(b"RIFF")


async def test_a_midi_file_is_offered_only_its_own_edits(write, tmp_path):
    data = midi_file(compile_text("480: C3", "nas").score)
    (tmp_path / "old").mkdir()
    leave_edits(path := write(data, "set.mid"), "480: E3\n")
    leave_edits(write(data, "old/set.mid"), "480: F3\n")
    leave_edits(write("480: C3\n"), "480: G3\n")
    async with running(path) as ide:
        await ide.sees("set.nas has edits")
        await ide.press("r")
        await ide.until(lambda: ide.pitches == [64])


async def test_a_draft_restored_over_a_changed_file_is_saved_only_after_asking(write):
    leave_edits(path := write("480: C3\n"), "480: E3\n")
    path.write_text("480: G3\n")
    # The second round restores the copy that the first has left.
    for answer, saved in (("escape", "480: G3\n"), ("k", "480: E3\n")):
        async with running(path) as ide:
            await ide.sees("changed since")
            await ide.press("r")
            await ide.until(lambda: ide.pitches == [64])
            await ide.press("ctrl+s")
            await ide.sees("Changed on disk")
            await ide.press(answer)
            await ide.until(lambda: path.read_text() == saved)  # noqa: B023


async def test_names_in_a_legacy_encoding_are_told_of(write, home):
    files = {
        "config.toml": '# Привет\nin_port = "Клавиши"\n',
        "themes/mine.toml": '[syntax]\nnote = "красный"\n',
        "profiles/mine.toml": 'name = "Поливокс"\n',
    }
    for name, text in files.items():
        (home / name).parent.mkdir(exist_ok=True)
        (home / name).write_text(text, "cp1251")
    async with running(write(""), size=(200, 50)) as ide:
        for place in ("config.toml:2", "mine.toml:2"):
            assert any(f"{place}: the file is not UTF-8" in told for told in ide.told)
        await ide.press("f2", *":profile mine", "enter")
        await ide.sees("mine.toml:1: the file is not UTF-8")


async def test_export_suggests_the_title_and_asks_before_it_replaces_an_aux(write, tmp_path):
    tune = "X:1\nT:Low Road\nK:C\n%%MIDI program 73\n_E2|\n\n"
    aux = write("// mine\n", "x.aux")
    async with running(write(tune * 2, "book.abc")) as ide:
        await ide.command("export")
        await ide.sees("Low Road.mid")
        await ide.press(*"x.mux", "enter")
        await ide.sees("needs its instruments")
        assert aux.read_text() == "// mine\n"
        await ide.press("r")
        await ide.until((tmp_path / "x.mux").exists)
    assert "flute" in aux.read_text() and "Eb" in (tmp_path / "x.mux").read_text()
