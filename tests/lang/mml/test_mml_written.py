"""The written layer of both dialects of MML."""

from fractions import Fraction as F

import pytest

from support.written import (
    in_force_at,
    note_texts,
    statement_texts,
    stepped_pitches,
    text_at,
    written_piece,
)


def test_lengths_are_as_written_before_the_gate():
    assert note_texts("q8 l8 c+4. d e-%120 {ga{bc}}4", "mml") == [
        ("c+", "4.", F(3, 2)),
        ("d", "", F(1, 2)),
        ("e-", "%120", F(1, 4)),
        *((name, None, F(1, 3)) for name in "ga"),
        *((name, None, F(1, 6)) for name in "bc"),
    ]


def test_a_macro_can_supply_either_part():
    assert note_texts("$k = c; $n{p, l} = %p%l %p+; $k8 $n{e, 2}", "mml") == [
        ("c", "8", F(1, 2), "$k"),
        ("e", "2", 2, "$n{e, 2}"),
        (None, "", 1, "$n{e, 2}"),
    ]


@pytest.mark.parametrize("text", ["c+4&d-8&c+8; e", "MML@c+4&d-8&c+8,e;"])
def test_ties_spelling_and_voices(text):
    piece = written_piece(text, "mml")
    tied, other = piece.written.notes
    assert (tied.beats, tied.spelling, tied.voice, other.voice) == (2, ("C", 1), "1", "2")
    assert [text_at(piece, span) for span in tied.ties] == ["d-", "c+"]


def test_game_notes():
    assert note_texts("MML@l8.c#\n16.dn60;", "mml") == [
        ("c#", "16.", F(3, 8)),
        ("d", "", F(3, 4)),
        ("n60", None, F(3, 4)),
    ]


def test_middle_c_follows_the_dialect():
    assert [written_piece(text, "mml").middle_c_octave for text in ("MML@c;", "c")] == [4, 3]


def test_statements():
    assert statement_texts("$a = @ch3; t120 @ch 2 c t120 /:0 @ch5 :/", "mml") == [
        ("tempo", 500_000, "t120", 0),
        ("channel", 2, "@ch 2", 0),
        ("tempo", 500_000, "t120", 480),
        ("channel", 5, "@ch5", None),
        ("channel", 3, "@ch3", None),
    ]


@pytest.mark.parametrize(
    "marked",
    [
        "o5 ‸o1 c",
        "o5 ns2 l8‸ o1",
        "/:3 c < ‸:/ c",
        "/:3 c < :/‸ c",
        "/: c < / > > ‸:/ c",
        "$a = c < ‸; o4 $a o1 $a",
        "$a = o6; $b = o0; $a‸$b",
        "$a{x} = o6 %x o0; $a{c‸}",
        "o4 [c < ‸] {c > c}",
        "o4 zz @ch99 < ‸",
        "MML@o2c>‸c,o6c;",
        "MML@o2c,‸o6c;",
        "@ch1 o5 MML@o2‸",
        "@ch1 o5 ‸MML@o2; o1",
    ],
)
def test_steps_fit_what_is_in_force(marked):
    pitches = [48, 60, 61, 72, 84, 96, 36]
    for first in range(len(pitches)):
        assert sorted(stepped_pitches(marked, "mml", pitches[first:])) == sorted(pitches[first:])


def test_an_unused_macro_is_read_where_it_stands():
    state = in_force_at("@ch2 o4 $a = < ns3 ‸; o1", "mml")
    assert (state.channel, state.transposition, state.own.octave) == (2, 3, 5)


def test_includes_are_counted(tmp_path):
    (tmp_path / "part.mml").write_text("@ch3 o6 c")
    song = tmp_path / "song.mml"
    assert note_texts("#include 'part.mml'", "mml", song) == [("c", "", 1, "#include 'part.mml'")]
    assert in_force_at("#include 'part.mml'‸", "mml", song).channel == 3
    assert in_force_at("‸#include 'part.mml'", "mml", song).channel == 1
