"""The words of `w:` lines."""

import pytest

from support.scores import score_of

# Each note is a beat long, and what is sung is given by its beat.
SONGS = {
    "words and syllables": ("C D E\nw: Pa-per boat", {0: "Pa", 1: "per ", 2: "boat\n"}),
    "holds and skips": ("CDEFGA\nw: a_ * b--c", {0: "a ", 3: "b", 5: "c\n"}),
    "a hyphen apart": ("CDE\nw: a -b", {0: "a", 2: "b\n"}),
    "joined words": ("CD\nw: of~the caf\\'e\\-bar", {0: "of the ", 1: "café-bar\n"}),
    "rests, graces and ties": ("z {g}C-C D\nw: a b c", {1: "a ", 2: "b ", 3: "c\n"}),
    "bar lines": ("CD|EF|G\nw: a | b c | d", {0: "a ", 2: "b ", 3: "c ", 4: "d\n"}),
    "too many": ("C\nw: a b", {0: "a\n"}),
    "an empty line": ("C\nw:\nD\nw: a", {1: "a\n"}),
    "a word over two lines": ("C\nw: a-\nD\nw: b", {0: "a", 1: "b\n"}),
    "continued": ("CDE\nw: a\\\nw: b\n+: c", {0: "a ", 1: "b ", 2: "c\n"}),
    "numbered verses": ("|: C :|\nw: 1.~a\nw: 2. b", {0: "a\n", 1: "b\n"}),
    "a chorus": ("|: C\nw: a\nw: b\nD :|\nw: c", {0: "a\n", 1: "c\n", 2: "b\n", 3: "c\n"}),
    "a verse in its ending": (
        "|: C |1 D :|2 E |]\nw: a b\nw: c * d",
        {0: "a ", 1: "b\n", 2: "c ", 3: "d\n"},
    ),
    "both endings in one line": (
        "|: C |1 D :|2 E |]\nw: a b d\nw: c",
        {0: "a ", 1: "b ", 2: "c\n", 3: "d\n"},
    ),
    "an overlay": ("C & E | D\nw: a b", {0: "a ", 1: "b\n"}),
    "voices together": ("V:1\nCD\nw: a b\nV:2\nEF\nw: c d", {0: "a ", 1: "b\n"}),
    "voices in turn": ("V:1\nCz\nw: a\nV:2\nzF\nw: b", {0: "a\n", 1: "b\n"}),
    "a fermata": ("HC D\nw: a b", {0: "a ", 2: "b\n"}),
}


def sung(text):
    score = score_of(text, "abc")
    return [(lyric.tick / score.resolution, lyric.text) for lyric in score.lyrics]


@pytest.mark.parametrize(("body", "expected"), SONGS.values(), ids=SONGS)
def test_syllables_fall_on_their_notes(body, expected):
    assert sung(f"L:1/4\nK:C\n{body}") == list(expected.items())


def test_each_playing_of_a_part_has_its_verse():
    assert sung("P:A3\nL:1/4\nK:C\nP:A\nC\nw:a\nw:b") == [(0, "a\n"), (1, "b\n"), (2, "a\n")]
