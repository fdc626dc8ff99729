from fractions import Fraction as F

import pytest

from mutui.lang.mml.reader import READER
from support.entries import transcript_of
from support.scores import played, problems
from support.written import spelled

SESSIONS = {
    "settings carry": (["o3 l2", "c", "< c"], [(0, 2, 60), (2, 2, 72)]),
    "macros carry": (["c", "$a = d;", "$a"], [(0, 1, 48), (1, 1, 50)]),
    "a channel": (["c", "@ch2 d"], [(0, 1, 48), (1, 1, 50)]),
    "tracks": (["c", "d2 ; e", "f"], [(0, 1, 48), (1, 2, 50), (1, 1, 52), (3, 1, 53)]),
    "a closing separator": (["c;", "d // ;"], [(0, 1, 48), (1, 1, 50)]),
    "ties stay in their entry": (["c &", "c", "& c"], [(0, 1, 48), (1, 1, 48), (2, 1, 48)]),
    "a timebase": (["#timebase 96", "c;", "d"], [(0, 1, 48), (1, 1, 50)]),
}


@pytest.mark.parametrize(("entries", "expected"), SESSIONS.values(), ids=SESSIONS)
def test_entries_begin_where_the_music_ends(entries, expected):
    transcript = transcript_of("mml", "q16", *entries)
    assert played(transcript, "mml") == expected
    assert problems(transcript, "mml") == []


@pytest.mark.parametrize("entry", ["/: c", "[ce", "{c", "$a = c", "/* c"])
def test_an_open_block_asks_for_more(entry):
    assert READER.is_unfinished(entry)


@pytest.mark.parametrize("entry", ["/: c :/", "c // [", "$a{x} = /:;", "#title '['", "c ]"])
def test_a_whole_entry_does_not(entry):
    assert not READER.is_unfinished(entry)


@pytest.mark.parametrize("before", ["", "o5 ns-3 l8", "#octave reverse\n$a = >>; $a", "p"])
@pytest.mark.parametrize("beats", [F(1), F(3, 4), F(1, 3), F(5)])
def test_spelling(before, beats):
    text = "q16\n" + before
    for chord in ([71], [], [49, 76]):
        text += spelled("mml", chord, beats, text)
    assert played(text, "mml") == [(0, beats, 71), (2 * beats, beats, 49), (2 * beats, beats, 76)]


def test_a_program_can_follow_pc():
    assert READER.takes_program("@ch1 @PC ")
    assert not READER.takes_program("@pc1 ")


@pytest.mark.parametrize("text", ["a bad face", "Meet at 10, on level 4.", "X:1\nK:C\nCDEF|"])
def test_other_text_is_not_claimed(text):
    assert READER.likeness(text) < 0.5
