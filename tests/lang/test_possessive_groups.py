"""Python before 3.11.5 matches these wrongly until importing mutui.lang corrects `re`."""

import re

import pytest

import mutui.lang  # noqa: F401


@pytest.mark.parametrize(
    ("pattern", "text", "taken"),
    [
        ("(?:ab?c)*+", "aca", "ac"),
        ("(?:ab?c)?+", "a", ""),
        ("(ab?c){1,3}+", "acabca", "acabc"),
        ("(?:(?!C).)++", "ABC", "AB"),
        ("(?:-(?:ab?c)*+;)*+", "-ac;-aca;", "-ac;"),
    ],
)
def test_a_repeat_that_fails_takes_nothing(pattern, text, taken):
    assert re.match(pattern, text)[0] == taken
