"""Exporting in each format, of one channel, quantised, and with a .aux file."""

from fractions import Fraction
from random import Random

import pytest

from mutui.lang import Compilation, Options, compile_text
from mutui.midi.engine.protocol import Playback
from mutui.session.errors import UserError
from mutui.session.files.export import AuxExists, Choices, export, left_out, suggested_stem
from mutui.session.files.formats import NAMES, PAGES, SOUNDS, format_named
from mutui.session.files.loading import load
from support.sheets import humanised, score_of

DUET = compile_text("@ch1 @pc74 o4 q16 c d e f ; @ch2 o2 g1", "mml")
READABLE = [name for name in NAMES if format_named(name) not in (*SOUNDS, *PAGES)]


def read_back(path):
    piece = load(path, None, Options())
    assert piece.ok, piece.diagnostics
    return piece.score


@pytest.mark.parametrize("name", READABLE)
def test_one_channel_is_read_back_from_every_format(tmp_path, name):
    export(DUET, path := tmp_path / f"a.{name}", choices=Choices(channel=2))
    assert [note.pitch for note in read_back(path).notes] == [55]


@pytest.mark.parametrize("name", READABLE)
def test_every_format_can_be_quantised(tmp_path, name):
    played = humanised(score_of(*((240 * n, 240, 60 + n) for n in range(16))), Random(1))
    choices = Choices(grid=Fraction(1, 2))
    export(Compilation(played), path := tmp_path / f"a.{name}", choices=choices)
    score = read_back(path)
    assert [score.seconds_at(note.start) for note in score.notes] == [n / 4 for n in range(16)]


@pytest.mark.parametrize("name", READABLE)
def test_an_empty_piece_gives_a_file_that_opens(tmp_path, name):
    export(Compilation(), path := tmp_path / f"a.{name}", choices=Choices(grid="auto"))
    assert not read_back(path).notes


def test_what_a_format_cannot_keep_is_named(tmp_path):
    (warning,) = export(DUET, tmp_path / "a.jrmi")
    assert warning == "a.jrmi does not keep channel 2; the instruments"


def test_a_channel_with_no_notes_is_an_error(tmp_path):
    with pytest.raises(UserError, match="no notes on channel 3; it has them on 1, 2"):
        export(DUET, tmp_path / "a.mid", choices=Choices(channel=3))


def test_an_aux_file_is_replaced_only_when_asked(tmp_path):
    song, aux = tmp_path / "a.mux", tmp_path / "a.aux"
    aux.write_text("// mine\n")
    with pytest.raises(AuxExists):
        export(DUET, song)
    assert list(tmp_path.iterdir()) == [aux] and aux.read_text() == "// mine\n"
    assert export(DUET, song, choices=Choices(channel=2)) == (
        "a.aux is not needed, but is read with a.mux",
    )
    export(DUET, song, choices=Choices(replaces_aux=True))
    assert export(DUET, song) == ()
    assert [control.value for control in read_back(song).controls] == [74, 1]


def test_a_tune_of_a_book_goes_by_its_title():
    tune = "X:1\nT:../Mrs. Reel: 1/2\nK:C\nC\n\n"
    assert suggested_stem(compile_text(tune * 2, "abc"), "book") == "Mrs Reel 1 2"
    assert suggested_stem(compile_text(tune, "abc"), "book") == "book"


def test_what_only_the_playback_does_is_named():
    assert left_out(Playback()) == ()
    assert "transposition (+2) and speed (80%)" in left_out(Playback(speed=0.8, transpose=2))[0]


def test_an_old_file_gives_way_only_to_one_that_is_on_the_disk(tmp_path, monkeypatch):
    def fail(file):
        raise OSError(5, "Input/output error")

    monkeypatch.setattr("os.fsync", fail)
    export(DUET, path := tmp_path / "a.mid")
    old = path.read_bytes()
    with pytest.raises(UserError, match="input/output error"):
        export(Compilation(), path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [old]


@pytest.mark.parametrize(
    ("music", "said"),
    [
        ("o4 c1 e1", "which notes are struck, from played bar 2"),
        ("o4 c1 r4 d2.", "when some notes begin, from played bar 2"),
        ("o4 q16 c2 r2 d1", "how long some notes last, from played bar 1"),
        ("o4 c1 /: ?", "cannot be read back"),
    ],
)
def test_a_text_that_plays_otherwise_is_noticed(tmp_path, monkeypatch, music, said):
    monkeypatch.setattr("mutui.lang.mml.writer.write", lambda *_: music)
    (warning,) = export(compile_text("o4 q16 c1 d1", "mml"), tmp_path / "a.mml")
    assert said in warning


def test_what_a_loss_explains_is_not_said_twice(tmp_path):
    (warning,) = export(DUET, tmp_path / "a.jrmi")
    assert "played bar" not in warning


def test_chords_that_were_played_are_no_difference_in_abc(tmp_path):
    piece = compile_text('X:1\nM:4/4\nK:C\n"C"C8|', "abc", options=Options(accompany=True))
    assert export(piece, tmp_path / "a.abc") == ()
