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
        ("O2 A B > C", Transpose((1,), 1), "O2 A > C C"),
        ("o2 c n25. d", Transpose(None, -1), "o1 b n24. >c#"),
        (
            "Hi\x1b[MCD\x0e a b \x1b[MF E\x0e",
            Transpose((0,), 5),
            "Hi\x1b[M FD\x0e a b \x1b[MF E\x0e",
        ),
        (
            'A$="O2 AB": PRINT "A CAB": PLAY "XA$; C"',
            Transpose(None, 2),
            'A$="O2 B>C#<": PRINT "A CAB": PLAY "XA$; D"',
        ),
        ('PLAY "C D E"', ChangeVelocity((1,), -8), 'PLAY "C V14 D V15 E"'),
        ("SOUND 440, 9\nSOUND 262, 9", Transpose(None, 2), "SOUND 494, 9\nSOUND 294, 9"),
        ("SOUND 440, 9\nSOUND 262, 9", Remove((0,)), "SOUND 32767, 9\nSOUND 262, 9"),
        ("L8 C D. E", Remove((1,)), "L8 C P8. E"),
        ("C", Remove((0,)), "P4"),
        ("L8 C N30 P4", Lengthen((1,), ONE), "L8 C <<F4.>>"),
        ("L8 C P4 D4 N30", ScaleLengths(None, TWO), "L4 C P2 D2 N30"),
        ("C P4 D", Move((1,), -HALF), "C P8 D P8"),
        ("O2 C P2 D", Add(ONE, HALF, 72, 1), "O2 C >C8< P4. D"),
        ('PLAY "O2 C"\n', Add(TWO, ONE, 72, 1), 'PLAY "O2 C P4 >C<"\n'),
    ],
)
def test_an_edit(before, edit, after):
    assert edited(before, "ansi", edit) == after


@pytest.mark.parametrize(
    ("text", "edit", "reason"),
    [
        ("C D", ChangeVelocity((0,), 8), "no velocities"),
        ("C D", Lengthen((0,), ONE), "no ties"),
        ("C1", ScaleLengths(None, TWO), "no ties"),
        ("O0 C", Transpose((0,), -1), "only the notes from C2"),
    ],
)
def test_what_cannot_be_said_is_refused(text, edit, reason):
    with pytest.raises(Refusal, match=reason):
        edited(text, "ansi", edit)
