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
        (
            "define u is note(B4, Q)\nplay note(Bb4;D5, Q)",
            Transpose(None, 1),
            "define u is note(C5, Q)\nplay note(B4;D#5, Q)",
        ),
        ("play note(D4, Q) @ Q", Move((0,), -HALF), "play note(D4, Q) @ E | pause(E)"),
        ("play note(D4, Q) @ H", Add(ONE, ONE, 64, 1), "play note(E4, Q) @ Q | note(D4, Q)"),
        (
            "play pause(Q) @ Q | note(D4, Q)",
            Add(0 * ONE, TWO, 64, 1),
            "play note(E4, H) | note(D4, Q)",
        ),
        (
            "play note(C4, Q) | pause(Q) | note(D4, Q)",
            Lengthen((0,), ONE),
            "play note(C4, H) | note(D4, Q)",
        ),
        (
            "play note(C4;E4;G4, Q) | repeat 2 times note(D4, Q)",
            Remove((0, 2, 3)),
            "play note(E4, Q) | repeat 2 times pause(Q)",
        ),
        (
            "play repeat 2 times note(D4, Q) @ E | pause(H)",
            ScaleLengths(None, TWO),
            "play repeat 2 times note(D4, H) @ Q | pause(N)",
        ),
        (
            "define melody is note(C4, Q)\ndefine u is note(B4, Q)",
            Add(ONE, ONE, 64, 1),
            "define melody is note(C4, Q) | note(E4, Q)\ndefine u is note(B4, Q)",
        ),
    ],
)
def test_an_edit(before, edit, after):
    assert edited(before, "melody", edit) == after


@pytest.mark.parametrize(
    ("text", "edit", "reason"),
    [
        ("play note(C4, Q)", ChangeVelocity((0,), 8), "velocity"),
        ("play note(C4, Q)", Lengthen((0,), HALF), "no dots or ties"),
        ("play note(C4;E4, Q)", Lengthen((0,), ONE), "share one length"),
    ],
)
def test_what_cannot_be_said_is_refused(text, edit, reason):
    with pytest.raises(Refusal, match=reason):
        edited(text, "melody", edit)
