import os
from pathlib import Path

import pytest

from mutui.lang import Options
from mutui.midi.files.writer import midi_file
from mutui.session.errors import UserError
from mutui.session.files.export import export
from mutui.session.files.loading import imported, load
from support.musicxml import document, note
from support.scores import pitches, score_of

TEXT = "TITLE '東京'\n480: C3 E3\n"
MIDI = midi_file(score_of(TEXT, "nas"))


@pytest.mark.parametrize(
    ("name", "data"), [("a.MID", MIDI), ("a.bin", MIDI), ("a.nas", MIDI), ("a.nas", TEXT.encode())]
)
def test_songs_and_midi_files_load_alike(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    score = load(tmp_path / name, None, Options()).score
    assert (score.title, [note.pitch for note in score.notes]) == ("東京", [60, 64])


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="pipes have no names here")
@pytest.mark.parametrize("data", [MIDI, TEXT.encode()], ids=["midi", "text"])
def test_a_pipe_is_read_once(data):
    reading, writing = os.pipe()
    os.write(writing, data)
    os.close(writing)
    piece = load(Path(f"/dev/fd/{reading}"), "nas", Options())
    os.close(reading)
    assert len(piece.score.notes) == 2


@pytest.mark.parametrize(
    ("data", "cause"), [(None, "no such file"), (b"text", "not a MIDI"), (MIDI[:-3], "damaged")]
)
def test_a_bad_file_gives_an_error(tmp_path, data, cause):
    path = tmp_path / "a.Midi"
    if data:
        path.write_bytes(data)
    [error] = load(path, None, Options()).errors
    assert cause in error.message


def test_a_midi_file_as_text_names_what_each_stage_lost():
    track = bytes.fromhex("00 ff0701 6c 00 ff0601 07 00 903c40 60 3c00")
    data = b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(track).to_bytes(4) + track
    _, text, (unread, unsaid) = imported(data, Path("a.mid"), None)
    assert pitches(text, "nas") == [60]
    assert "cue points" in unread
    assert "control characters" in unsaid
    with pytest.raises(UserError, match=r"a\.mid: this MIDI file is damaged"):
        imported(data[:-1], Path("a.mid"), None)


@pytest.mark.parametrize("kind", [".musicxml", ".mxl"])
def test_exported_musicxml_is_known_by_its_content(tmp_path, kind):
    (song := tmp_path / "song.nas").write_text(TEXT, encoding="utf-8")
    assert export(load(song, None, Options()), song.with_suffix(kind)) == ()
    score = load(song.with_suffix(kind).rename(tmp_path / "download"), None, Options()).score
    assert (score.title, [one.pitch for one in score.notes]) == ("東京", [60, 64])


def test_damaged_musicxml_is_an_error_of_the_piece(tmp_path):
    (path := tmp_path / "song.xml").write_text(document(note("H4")))
    assert "bar 1 of Voice" in load(path, None, Options()).errors[0].message
