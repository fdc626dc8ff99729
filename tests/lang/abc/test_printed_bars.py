"""Which bar of the page is playing, and which time through."""

import pytest

from support.scores import score_of


@pytest.mark.parametrize(
    ("music", "bars"),
    [
        ("C2|D2|", "1 2"),
        ("C|:D2|E:|F|G2|", "0 1.1 2.1 1.2 2.2 2 3"),
        ("|:C2|1 D2|E2:|2 F2|G2||A2|", "1.1 2.1 3.1 1.2 4.2 5.2 6"),
        ("Z3|C2|", "1 2 3 4"),
        ("C2!fine!|D2!D.C.!|", "1.1 2 1.2"),
        ("V:1\nC2|:D2:|E2|\nV:2\nZ4|", "1 2.1 2.2 3"),
    ],
)
def test_bars_are_numbered_as_on_the_page(music, bars):
    score = score_of(f"X:1\nM:2/4\nL:1/4\nK:C\n{music}\n", "abc")
    found = (f"{number}.{time}".removesuffix(".0") for _, number, time in score.printed_bars)
    assert " ".join(found) == bars
