"""What the written layer promises in every notation."""

from fractions import Fraction

import pytest

from mutui import examples
from mutui.lang import compile_file
from mutui.lang.reading.registry import NOTATIONS, by_extension
from support import written

EXAMPLES = [f for f in sorted(examples.FOLDER.iterdir()) if by_extension(f) and f.suffix != ".aux"]
STEPS = [([66], 1), ([66], 1), ([], 1), ([65], Fraction(1, 2)), ([82], 2), ([48], 1), ([49], 1)]


@pytest.fixture(scope="module", params=EXAMPLES, ids=lambda path: path.name)
def piece(request):
    return compile_file(request.param, options=written.WRITTEN)


def test_every_notation_has_an_example():
    assert {by_extension(path).name for path in EXAMPLES} == set(NOTATIONS)


def test_the_piece_is_the_same_without_the_written_layer(piece):
    written.check_same_without(piece, compile_file(next(iter(piece.sources))))


def test_each_span_holds_its_text(piece):
    assert any(note.pitch for note in piece.written.notes)
    written.check_spans(piece)


def test_spelling_and_transposition_give_the_pitch(piece):
    assert any(note.spelling for note in piece.written.notes)
    written.check_spellings(piece)


def test_the_written_layer_survives_pickling(piece):
    written.check_pickling(piece)


def test_each_tempo_but_the_default_is_stated(piece):
    stated = {(s.tick, s.value) for s in piece.written.statements if s.kind == "tempo"}
    assert set(piece.score.tempos) - {(0, 500_000)} <= stated


@pytest.mark.parametrize("lang", NOTATIONS)
def test_steps_go_on_from_the_template(lang):
    text = written.stepped(NOTATIONS[lang].reader.template, lang, *STEPS).replace("‸", "")
    piece = written.written_piece(text, lang)
    assert piece.ok
    assert [note.pitch for note in piece.score.notes[-6:]] == [66, 66, 65, 82, 48, 49]
