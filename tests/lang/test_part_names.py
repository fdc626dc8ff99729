"""A part's name, in each format that has a place for it."""

from dataclasses import replace

import pytest

from mutui.lang import Compilation, Options
from mutui.session.files.export import export
from mutui.session.files.loading import load
from support.scores import score_of

DUET = 'X:1\nT:Duet\nK:C\nV:1 name="Fl\\^ute"\nc8|\nV:2 nm="Second flute"\nC8|\n'


@pytest.mark.parametrize("extension", ["mid", "nas", "abc", "mml", "musicxml"])
@pytest.mark.parametrize("count", [1, 2])
def test_names_survive(tmp_path, extension, count):
    score = score_of(DUET, "abc")
    assert score.names == ((1, "Flûte"), (2, "Second flute"))
    notes = [note for note in score.notes if note.channel <= count]
    score = replace(score, notes=notes, names=score.names[:count])
    export(Compilation(score), path := tmp_path / f"duet.{extension}")
    piece = load(path, None, Options())
    assert (piece.score.names, piece.diagnostics) == (score.names, ())
