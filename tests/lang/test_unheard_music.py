"""What is written but will not be heard gets a warning."""

import pytest

from support.scores import problems

CASES = {
    "a second synth": ("nas", "SYNTH 'a'\n480: C3\nSYNTH 'b'\n480: D3", "SYNTH 'b'"),
    "a second synth in MML": ("mml", "@sy 'a' c @sy 'b' d", "@sy 'b'"),
    "a step of 0": ("nas", "0: C3\n480: E3", "C3"),
    "a gatetime that leaves nothing": ("nas", "GATETIME STEP -60\n60: C3\n480: E3", "C3"),
    "a cut that leaves nothing": ("mml", "@q48 c32 d", "c32"),
    "a context outside a pattern": ("nas", "CONTEXT a\n480: C3\nEND", "CONTEXT a"),
    "a late loop": ("mux", "play [C] on piano; at 4 loop [D] on bass;", "[D] on bass"),
    "melody beside play": ("melody", "define melody is note(C4, Q) play note(D4, Q)", "melody"),
}


@pytest.mark.parametrize(("lang", "text", "marked"), CASES.values(), ids=CASES)
def test_the_warning_marks_what_is_not_heard(lang, text, marked):
    assert [(found[0], found[2]) for found in problems(text, lang)] == [("warning", marked)]
