"""The text that each kind of edit leaves."""

from fractions import Fraction

import pytest

from mutui.lang.writing.edits import (
    Add,
    ChangeVelocity,
    Lengthen,
    Move,
    Refusal,
    Remove,
    ScaleLengths,
    Transpose,
)
from support.edits import edited

HALF, ONE, TWO = Fraction(1, 2), Fraction(1), Fraction(2)


@pytest.mark.parametrize(
    ("before", "edit", "after"),
    [
        ("|>TITULO A 4 1;\n|>b  4 500;\n", Transpose((0,), 1), "|>TITULO A 4 1;\n|>c  5 500;\n"),
        (
            "|>C 4 500;\n|>X 500;\n|>D 4 500;\n",
            Move((0,), ONE),
            "|>X 500;\n|>C 4 500;\n|>D 4 500;\n",
        ),
        ("|>C 4 500; |>D 4 500;", Lengthen((0,), -HALF), "|>C 4 250; |>X 250; |>D 4 500;"),
        ("|>C 4 500; |>D 4 500;", Remove((0,)), "|>X 500; |>D 4 500;"),
        ("|>X 100; |>D 4 300;", ScaleLengths(None, TWO), "|>X 200; |>D 4 600;"),
        ("|>TITULO x;\n", Add(ONE, ONE, 64, 1), "|>TITULO x;\n|>X 500;\n|>E 4 500;\n"),
    ],
)
def test_an_edit(before, edit, after):
    assert edited(before, "jrmi", edit) == after


@pytest.mark.parametrize(
    ("text", "edit", "reason"),
    [
        ("|>C 4 500;", ChangeVelocity((0,), 8), "velocity"),
        ("|>C 4 500;", Add(0 * ONE, ONE, 64, 1), "no chords"),
        ("|>C 4 333;", ScaleLengths(None, HALF), "whole milliseconds"),
    ],
)
def test_what_cannot_be_said_is_refused(text, edit, reason):
    with pytest.raises(Refusal, match=reason):
        edited(text, "jrmi", edit)
