"""A step goes into the music, and leaves all other notes as they were. `‸` is the cursor."""

import pytest

from support.scores import pitches
from support.written import stepped

ABC = "X:1\nL:1/4\nK:C\n"
HIGH_C = 84


@pytest.mark.parametrize(
    ("lang", "before", "after"),
    [
        ("mml", "@ch1 o3 c d // verse‸", "@ch1 o3 c d // verse\ne‸"),
        ("mml", "@ch1 o3 c // ver‸se\nd", "@ch1 o3 c // verse\ne‸\nd"),
        ("mml", "@ch1 o3 c /* a‸\nb */ d", "@ch1 o3 c /* a\nb */ e ‸d"),
        ("mml", "MML@c // verse‸\n;", "MML@c // verse\ne‸\n;"),
        ("nas", "480: C3 // ver‸se\n480: D3", "480: C3 // verse\n480: E3‸\n480: D3"),
        ("abc", ABC + "C % verse‸", ABC + "C % verse\nE ‸"),
        ("abc", ABC + "C\nw:la‸", ABC + "C\nw:la\nE ‸"),
        ("mux", "play [C // x‸\n] on piano;", "play [C // x\nE‸\n] on piano;"),
        ("ansi", '10 PLAY "O2 C" \' verse‸', '10 PLAY "O2 C" \' verse\nPLAY "E"‸'),
        ("mml", "@ch1 o3 c‸+8 d", "@ch1 o3 c+8 e‸ d"),
        ("jrmi", "|>C 4‸ 500;", "|>C 4 500; |>E 4 500;‸"),
        ("melody", "play note(C4,‸ Q)", "play note(C4, Q) | note(E4, Q)‸"),
        ("melody", "play ‸note(C4, Q)", "play note(E4, Q) | ‸note(C4, Q)"),
    ],
)
def test_a_step_is_never_written_into_a_comment_or_another_note(lang, before, after):
    assert stepped(before, lang, ([64], 1)) == after


@pytest.mark.parametrize(
    ("lang", "before", "pitch", "after"),
    [
        ("mml", "@ch1 o3 c‸ d e", HIGH_C, "@ch1 o3 c o5 c‸ >>d e"),
        ("mml", "MML@o4c‸de;", HIGH_C, "MML@o4co6c‸<<de;"),
        ("ansi", "O2 C‸ D E", HIGH_C, "O2 C O4 C‸ <<D E"),
        ("nas", "480: C3‸\n480: D\n480: E", HIGH_C, "480: C3\n480: C5‸\n480: D3\n480: E3"),
        ("abc", ABC + "C‸ F f | F", 66, ABC + "C ^F‸ =F f | F"),
        ("abc", ABC + "C‸ TF", 66, ABC + "C ^F‸ T=F"),
        ("mml", "@ch1 $m = c‸ d; o3 $m o1 $m e", 72, None),
        ("mux", "play [C‸ D E] on piano;", HIGH_C, "play [C C6‸ D E] on piano;"),
    ],
)
def test_later_notes_keep_their_pitches(lang, before, pitch, after):
    text = stepped(before, lang, ([pitch], 1))
    assert after in (text, None)
    old, new = (pitches(one.replace("‸", ""), lang) for one in (before, text))
    assert [one for one in new if one not in (pitch, pitch - 24) or one in old] == old


def test_a_run_of_steps_leaves_only_the_last_mend():
    text = stepped("@ch1 o3 c‸ d", "mml", ([HIGH_C], 1), ([72], 1), ([60], 1))
    assert text == "@ch1 o3 c o5 c >c >c‸ d"


def test_a_step_goes_into_the_tune_that_the_cursor_is_in():
    book = "X:1\nL:1/4\nK:C\nC\n\nX:2\nL:1/4\nK:G\nG"
    assert stepped(book, "abc", ([66], 1)) == book + " F ‸"
