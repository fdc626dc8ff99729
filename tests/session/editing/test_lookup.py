import pytest

from mutui.lang import compile_file, compile_text
from mutui.lang.reading.registry import NOTATIONS
from mutui.session.editing.lookup import completions_at, definition_at, hover_at

SONG = "PATTERN riff 480: C3 E3 END\n1920:\nEXPAND riff\nEXPAND riff // tw"


def test_a_name_leads_to_its_definition_and_other_text_nowhere():
    piece = compile_text(SONG, "nas")
    assert definition_at(piece, SONG.rindex("iff"))[1:] == (8, 12)
    assert definition_at(piece, SONG.index("1920")) is None


def test_of_two_definitions_the_one_above_counts():
    text = "$a = c;\n$a\n$a = d;\n$a\n"
    piece = compile_text(text, "mml")
    assert [text.count("\n", 0, definition_at(piece, at).start) for at in (9, 20)] == [0, 2]


def test_a_definition_in_an_included_file(write):
    part = write("PATTERN riff 480: C3 END", "part.nas")
    text = '#include "part.nas"\nEXPAND riff'
    assert definition_at(compile_file(write(text)), len(text)) == (str(part), 8, 12)


def test_hover_names_the_note_with_its_bar_and_beat():
    piece = compile_text(SONG, "nas")
    said = hover_at(piece, SONG.index("E3"))
    assert said == "E3 · at 2:1 · 1 beat · velocity 100 · ch 1 · plays 2 times"
    assert hover_at(piece, len(SONG)) is None


@pytest.mark.parametrize("notation", NOTATIONS.values(), ids=NOTATIONS)
def test_hover_in_every_notation(notation):
    piece = compile_text(notation.reader.template, notation.name)
    assert " · at 1:1 · " in hover_at(piece, piece.score.notes[0].span.start)


def test_completion_goes_on_from_the_offset_even_in_a_piece_with_errors():
    text = "PATTERN riff 480: C3 END\nEXPAND ri\n480: C3"
    piece = compile_text(text, "nas")
    assert not piece.ok
    assert completions_at(piece, text.rindex("\n")) == [("riff", "riff", 2, "pattern")]
