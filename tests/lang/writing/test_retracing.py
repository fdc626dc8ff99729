"""Edits that lead back to earlier music give back its text, and never lose anything else."""

from fractions import Fraction

import pytest

from mutui.lang import Options, compile_text
from mutui.lang.writing import edits
from mutui.lang.writing.apply import apply_edit
from support.edits import WRITTEN, main_source

SIXTH, ONE = Fraction(1, 6), Fraction(1)


def after(text, lang, steps, trail, options=WRITTEN):
    for edit in steps:
        result = apply_edit(compile_text(text, lang, options=options), options, edit, trail)
        text = main_source(result.piece).text
    return text


@pytest.mark.parametrize(
    ("lang", "text", "steps"),
    [
        ("mml", "@ch1 {c d e}4 f", [edits.Lengthen((0,), -SIXTH), edits.Lengthen((0,), SIXTH)]),
        ("mml", "@ch1 c d r", [edits.Add(3 * ONE, ONE, 60, 1), edits.Remove((2,))]),
        (
            "nas",
            "480: D#3\n480:\n",
            [
                edits.Transpose((0,), 1),
                edits.Move((0,), ONE),
                edits.Transpose((0,), -1),
                edits.Move((0,), -ONE),
            ],
        ),
        ("abc", "X:1\nK:C\n^A2 B2\n", [edits.Transpose((0,), 1), edits.Transpose((0,), -1)]),
    ],
)
def test_the_way_back_gives_the_same_bytes(lang, text, steps):
    assert after(text, lang, steps, None) != text
    assert after(text, lang, steps, {}) == text


@pytest.mark.parametrize(
    ("lang", "text", "kind"),
    [("mml", "@ch1 l8 r [ce] r r", edits.Move), ("abc", "X:1\nK:C\nB2G2G2\n", edits.Lengthen)],
)
def test_the_neighbours_get_their_time_back(lang, text, kind):
    piece, chosen, trail = compile_text(text, lang, options=WRITTEN), (0,), {}
    for sign in (1, 1, -1, -1):
        _, piece, chosen, _ = apply_edit(piece, WRITTEN, kind(chosen, sign * ONE / 4), trail)
    assert (main_source(piece).text, chosen) == (text, (0,))


def test_the_notes_stay_chosen():
    trail = {}
    text = after("480: C3\n480: D#3\n", "nas", [edits.Transpose((1,), 1)], trail)
    piece = compile_text(text, "nas", options=WRITTEN)
    assert apply_edit(piece, WRITTEN, edits.Transpose((1,), -1), trail).notes == (1,)


def test_what_was_typed_meanwhile_stays():
    trail = {}
    text = after("480: D#3\n", "nas", [edits.Transpose((0,), 1)], trail) + "// coda\n"
    assert after(text, "nas", [edits.Transpose((0,), -1)], trail).endswith("// coda\n")


def test_a_play_that_was_set_apart_meanwhile_stays_apart():
    steps = [edits.Transpose((0,), 1), edits.SetApart((0,)), edits.Transpose((0, 1), -1)]
    assert after("@ch1 /: c :/", "mml", steps, {}) == "@ch1 c c"


def test_a_chord_symbol_that_was_transposed_meanwhile_stays():
    steps = [edits.Transpose((0,), 2, spares_drums=True), edits.Transpose((0,), -2)]
    assert after('X:1\nK:C\n"C"C2\n', "abc", steps, {}) == 'X:1\nK:C\n"D"C2\n'


def test_a_bar_that_was_added_goes_again_with_its_accompaniment():
    text, options = 'X:1\nM:2/4\nL:1/4\nK:C\n"C"c2|]\n', Options(written=True, accompany=True)
    piece, trail = compile_text(text, "abc", options=options), {}
    for beats in (ONE, -ONE):
        chosen = tuple(at for at, note in enumerate(piece.score.notes) if note.channel == 1)
        piece = apply_edit(piece, options, edits.Lengthen(chosen, beats), trail).piece
    assert main_source(piece).text == text


def test_an_edit_of_another_tune_stays():
    text, trail = "X:1\nK:C\nC\n\nX:2\nK:C\nC\n", {}
    for tune, semitones in [(1, 2), (2, 2), (1, -2)]:
        options = Options(written=True, tune=tune)
        text = after(text, "abc", [edits.Transpose((0,), semitones)], trail, options)
    assert text == "X:1\nK:C\nC\n\nX:2\nK:C\nD\n"
