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
        ("play [C D B] + 2 on piano; // C", Transpose((2,), 1), "play [C D C5] + 2 on piano; // C"),
        (
            "u = [E4]; play [C] on piano; play [C] on drums;",
            Transpose(None, 3),
            "u = [G4]; play [Eb] on piano; play [C] on drums;",
        ),
        ("play [C|E|G{2} D] on piano;", Remove((2,)), "play [C|E{2} D] on piano;"),
        (
            "play [C] on piano; at 2 play [D] on bass;",
            Remove((0,)),
            "play [R] on piano; at 2 play [D] on bass;",
        ),
        ("play [C|E|G{2} D] on piano;", Lengthen((2,), -ONE), "play [C{2}|E{2}|G D] on piano;"),
        ("play [C R D'] * 2 on piano;", Move((1,), -HALF / 2), "play [C R' D' R'] * 2 on piano;"),
        (
            "play [C D] on piano 2 times;",
            Lengthen((0,), ONE),
            "play [R D] on piano 2 times;\nat [0, 2] play [C{2}] on piano;\n",
        ),
        ("play [C D] + 2 on piano;", Add(ONE, ONE, 69, 1), "play [C D|G] + 2 on piano;"),
        ("", Add(ONE, ONE, 60, 1), "at 1 play [C] on piano;\n"),
        (
            "s = [C D{2}]; at 2*|s| + 1 play s on bass;",
            ScaleLengths(None, TWO),
            "s = [C{2} D{4}]; at 2*|s| + 2 play s on bass;",
        ),
    ],
)
def test_an_edit(before, edit, after):
    assert edited(before, "mux", edit) == after


@pytest.mark.parametrize(
    ("text", "edit", "reason"),
    [
        ("play [C] on piano;", ChangeVelocity((0,), 8), "velocity"),
        ("loop [C] on bass; play [C D] on piano;", ScaleLengths((1,), 2 * ONE), "a loop"),
        ("play [C] on piano;", Add(ONE, ONE, 60, 5), "no instrument plays on channel 5"),
    ],
)
def test_what_cannot_be_said_is_refused(text, edit, reason):
    with pytest.raises(Refusal, match=reason):
        edited(text, "mux", edit)
