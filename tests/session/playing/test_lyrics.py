import pytest

from mutui.lang import Score
from mutui.lang.score.model import Lyric
from mutui.session.playing.lyrics import sung_line


def singing(*syllables):
    return Score(lyrics=tuple(Lyric(10 * n, text) for n, text in enumerate(syllables, 1)))


@pytest.mark.parametrize(
    ("tick", "line"),
    [
        (0, ("", "Frère Jacques")),
        (10, ("Frè", "re Jacques")),
        (29, ("Frère ", "Jacques")),
        (30, ("Frère Jacques", "")),
        (40, ("Dor", "mez")),
        (999, ("Dormez", "")),
    ],
)
def test_the_line_is_split_after_the_syllable_being_sung(tick, line):
    assert sung_line(singing("Frè", "re ", "Jacques\n", "Dor", "mez"), tick) == line


def test_a_song_without_words_has_no_line():
    assert sung_line(Score(), 0) == ("", "")


def test_words_with_no_line_breaks_are_cut_into_lines():
    score = singing(*(f"{n} " for n in range(100)))
    sung, to_come = sung_line(score, 260)
    assert (sung, to_come.split()[-1]) == ("24 25 ", "47")


def test_escapes_are_shown_and_not_obeyed():
    assert sung_line(singing("\x1b[2J"), 10).sung == "␛[2J"
