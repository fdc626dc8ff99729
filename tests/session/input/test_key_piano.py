from fractions import Fraction

import pytest

from mutui.session.input.key_piano import KeyPiano, Stroke


def strokes(keys, gap=0.2):
    piano = KeyPiano()
    results = [piano.press(key, place * gap) for place, key in enumerate(keys)]
    return [stroke for stroke in results if stroke]


def test_the_home_row_is_c_major():
    assert [s.pitches[0] for s in strokes("asdfghjk")] == [60, 62, 64, 65, 67, 69, 71, 72]


@pytest.mark.parametrize(
    ("keys", "stroke"),
    [
        ("W", Stroke((61,), 100, 1)),
        ("zzxa", Stroke((48,), 100, 1)),
        ("z" * 9 + "a", Stroke((0,), 100, 1)),
        ("x" * 9 + "kg", Stroke((127,), 100, 1)),
        ("vvvva", Stroke((60,), 127, 1)),
        ("c" * 12 + "a", Stroke((60,), 10, 1)),
        ("4.a", Stroke((60,), 100, Fraction(3, 4))),
        (".1 ", Stroke((), 100, 4)),
        ("q9a", Stroke((60,), 100, 1)),
    ],
)
def test_settings(keys, stroke):
    assert strokes(keys) == [stroke]


def test_a_key_that_is_held_does_not_rattle():
    assert len(strokes("a" * 30, gap=0.033)) == 1
    assert len(strokes("adg", gap=0.001)) == 3


def test_description():
    piano = KeyPiano()
    for place, key in enumerate("z4.c"):
        piano.press(key, place)
    assert piano.describe(middle_c_octave=3) == "C2  velocity 85  1/8."
