"""The text that each kind of edit leaves, in both dialects."""

from fractions import Fraction

import pytest

from mutui.lang.writing.edits import (
    Add,
    ChangeVelocity,
    Lengthen,
    Move,
    Quantise,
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
        ("o3 c d e", Transpose((0,), -1), "o2 b <d e"),
        ("o3 a b <c d", Transpose((1,), 1), "o3 a <c c d"),
        ("o3 C D E // c d\nF", Transpose((1,), 12), "o3 C <D> E // c d\nF"),
        ("o3 c <d> e", Transpose((1,), -12), "o3 c d e"),
        ("#octave reverse c d e", Transpose((1,), 12), "#octave reverse c >d< e"),
        ("o3 /: c < :/ d", Transpose((0,), -1), "o2 /: b < :/ < d"),
        ("c4&c8 d#", Transpose((0,), 1), "c#4&c#8 d#"),
        ("c4&c8 d", Transpose((0,), 2), "d4&d8 d"),
        ("c&d", Transpose((0,), 2), "dd"),
        ("$m{x} = %x e; $m{b} c", Transpose((0,), 1), "$m{x} = %x e; $m{<c>} c"),
        ("$m = c; $mde", Transpose((1,), 1), "$m = c; $md+e"),
        ("o3 /: a b / g :/ f", Transpose(None, 7), "o4 /: e f+ / d :/ c"),
        ("$m = c; o3 $m o2 f", Transpose(None, 12), "$m = c; o4 $m o3 f"),
        ("$u = b b; e; @ch10 c d", Transpose(None, 2), "$u = <c+ c+>; f+; @ch10 c d"),
        ("l8 c d4 r {cde}4 c1", ScaleLengths(None, TWO), "l4 c d2 r {cde}2 c1&c1"),
        ("c d8", ScaleLengths(None, HALF), "l8 c d16"),
        ("$k = c; v8 $k4 d $k8 e", ChangeVelocity((0, 2), 8), "$k = v9 c; v8 $k4 v8 d $k8 v8 e"),
        ("$k = c; $k4 d $k e", Transpose((0, 2), -1), "$k = >b; $k4< d $k< e"),
        ("v8 c )2 d (2 e @v90 f", ChangeVelocity(None, -8), "v7 c )2 d (2 e @v82 f"),
        ("v8 c )2 d (2 e", ChangeVelocity(None, 10), "@v81 c )16 d (16 e"),
        ("v8 c )2 d v3 e", ChangeVelocity(None, 79, True), "v9 c d v9 e"),
        ("/:8 c d :/", Lengthen((0,), ONE), "/:8 [c2 r d] :/"),
        ("/:8 c d e f :/", Lengthen((0,), 3 * ONE), "/:8 [c1 r d r e r f] :/"),
        ("c r d e", ScaleLengths((0, 1), TWO), "c2 r2 d2 e"),
        ("c r d", Move((0,), HALF), "r8 c r8 d"),
        ("c d r", Move((0,), TWO), "r d c"),
        ("c d", Move((0,), ONE), "r [c d]"),
        ("c r d", Lengthen((0,), HALF), "c. r8 d"),
        ("c4&c8 d", Lengthen((0,), -HALF), "c4 r8 d"),
        (
            "q8 /: c4 l16 defg defg defg :/ q9",
            Lengthen((0,), 3 * ONE),
            "q8 /: r4 l16 defg defg defg :/ q9\n;\n@ch1 q8 o2 c1 c1",
        ),
        ("{c d e}4 f", Lengthen((0,), Fraction(-1, 6)), "c24 r24 d12 e12 f"),
        ("{c d e}4 f", ScaleLengths((0,), TWO), "c6 d12 e12 f"),
        ("{c [d f] r {e g}}2 f", ScaleLengths((1, 2), HALF), "c8 [d16 f16] r8 e16 g16 f"),
        ("o3 [c e] [d f] g", Transpose((0, 1, 2, 3), 12), "o4 [c e] [d f] >g"),
        ("o3 g [c<c>] [d f]", Transpose((2,), -12), "o3 g [cc] [d f]"),
        ("o3 g [a<c>] [a<c>]", Transpose((1, 2, 3, 4), 3), "o3 g [<ce->] [<ce->]"),
        ("V8 c d e", ChangeVelocity((1,), 8), "V8 c V9 d V8 e"),
        ("v8 /: v9 c v8 d :/", ChangeVelocity((0,), -8), "v8 /: c d :/"),
        ("c\n", Add(Fraction(97, 6), ONE, 52, 2), "c\n;\n@ch2 /:4 r1 :/ r24 o2 e4\n"),
        ("c%470 r%20 d%470", Quantise(None, ONE), "c d"),
        ("[c2 e g] d", Remove((0,)), "[e g] r d"),
        ("[c v8 e g] d", Remove((1,)), "[c v8 g] d"),
        ("[c v8 e g] r d", Lengthen((0,), ONE), "[c2 v8 e g] d"),
        ("[c v8 e] d", Add(0 * ONE, ONE, 55, 1), "[c v8 e g] d"),
        ("[ceg] d", Remove((0, 1, 2)), "r d"),
        ("c4 & c8 {def}4", Remove((0, 2)), "r4. {drf}4"),
        ("c d e", ChangeVelocity((1,), -10), "c @v90 d @v100 e"),
        ("v10 c d e", ChangeVelocity((0, 1), 8), "v11 c d v10 e"),
        ("v8 /: c d ( :/", ChangeVelocity((0,), 8), "v8 /: (c) d ( :/"),
        ("c r1 d", Add(TWO, ONE, 72, 1), "c r <<c>> r2 d"),
        ("c d\n", Add(ONE, ONE, 52, 2), "c d\n;\n@ch2 r4 o2 e4\n"),
    ],
)
def test_an_edit_of_the_own_dialect(before, edit, after):
    assert edited(f"@ch1 {before}", "mml", edit) == f"@ch1 {after}"


@pytest.mark.parametrize(
    ("before", "edit", "after"),
    [
        ("l8cab>c,o3n40r", Transpose(None, 2), "l8db>c+d,o3n42r"),
        ("o\n3c\n+", Transpose(None, -2), "o2\nb\n"),
        ("v10cde", ChangeVelocity((1,), 1), "v10cv11dv10e"),
        ("cde", ChangeVelocity(None, 8), "v13cde"),
        ("cn50r", Lengthen((1,), HALF), "cd.r8"),
        ("cd8n50,l2e", ScaleLengths(None, TWO), "l2cd4n50,l1e"),
        ("cde", Add(ONE, ONE, 48, 2), "cde,r4o3c4"),
    ],
)
def test_an_edit_of_a_game_score(before, edit, after):
    assert edited(f"MML@{before};", "mml", edit) == f"MML@{after};"


@pytest.mark.parametrize(
    ("text", "edit", "reason"),
    [
        ("MML@cde;", ChangeVelocity((1,), 1), "a first v changes every note"),
        ("MML@cde;", Add(ONE, ONE, 48, 1), "has no chords"),
    ],
)
def test_what_cannot_be_said_is_refused(text, edit, reason):
    with pytest.raises(Refusal, match=reason):
        edited(text, "mml", edit)
