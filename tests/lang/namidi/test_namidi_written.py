"""NAMIDI's written layer."""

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


def test_a_length_is_in_the_gatetime_or_else_the_step():
    text = "GATETIME STEP -20\n240 : C3 Eb 90 120 G GT=60\nGATETIME 30\n480: A"
    assert note_texts(text, "nas") == [
        ("C3", "240", F(1, 2)),
        ("Eb", "120", F(1, 4)),
        ("G", "60", F(1, 8)),
        ("A", "", F(1, 16)),
    ]


def test_spelling_voice_and_velocity():
    piece = written_piece("KEY Dmaj TRANSPOSE 3 CHANNEL 4\n480: F V=70 Cn Bbb", "nas")
    assert [(n.spelling, n.voice, text_at(piece, n.velocity)) for n in piece.written.notes] == [
        (("F", 1), "4", "70"),
        (("C", 0), "4", None),
        (("B", -2), "4", None),
    ]


def test_macros_and_patterns_are_calls():
    text = "#define TOP G3\n#define N(n, t) t: n TOP\nPATTERN p N(E3, 120) END\nEXPAND p"
    assert note_texts(text, "nas") == [
        ("E3", "120", F(1, 4), "EXPAND p", "N(E3, 120)"),
        ("G3", "120", F(1, 4), "EXPAND p", "N(E3, 120)", "TOP"),
    ]


def test_includes_are_counted_wherever_they_are(tmp_path):
    (tmp_path / "part.nas").write_text("KEY Amaj TRANSPOSE 2\nPATTERN p 480: D END\n480: C")
    song, text = tmp_path / "song.nas", "#include 'part.nas'‸\nEXPAND p"
    assert note_texts(text.replace("‸", ""), "nas", song) == [
        ("C", "480", 1, "#include 'part.nas'"),
        ("D", "480", 1, "EXPAND p"),
    ]
    assert in_force_at(text, "nas", song)[:3] == (1, 3, 2)
    assert in_force_at("‸#include 'part.nas'", "nas", song)[:3] == (1, 0, 0)


def test_statements_are_those_that_were_written():
    text = (
        "#define UNUSED CHANNEL 9\n#define PACE(x) TEMPO x\nPACE(120)\n"
        "PATTERN p KEY Dmaj 480: C END\nPATTERN q CHANNEL 4 END\nEXPAND p TEMPO 120"
    )
    assert statement_texts(text, "nas") == [
        ("tempo", 500_000, "120", 0),
        ("key", 2, "KEY Dmaj", 0),
        ("tempo", 500_000, "TEMPO 120", 480),
        ("channel", 9, "CHANNEL 9", None),
        ("channel", 4, "CHANNEL 4", None),
    ]


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("‸CHANNEL 2", (1, 0, 0)),
        ("CHANNEL 2‸ KEY Gmaj", (2, 0, 0)),
        ("PATTERN p KEY Fmaj ‸ END CHANNEL 3 EXPAND p CHANNEL 4 EXPAND p", (3, -1, 0)),
        ("PATTERN p KEY Fmaj END‸ CHANNEL 3 EXPAND p", (1, 0, 0)),
        ("CHANNEL 2 PATTERN p TRANSPOSE 1 CONTEXT x KEY Gmaj ‸ END END CHANNEL 5", (2, 1, 1)),
        ("#define M KEY Gmaj 480: ‸C\nCHANNEL 2 M", (2, 1, 0)),
        ("#define M KEY Gmaj 480: C‸\nCHANNEL 2 M", (1, 0, 0)),
        ("#define M KEY Gmaj\nM‸ CHANNEL 2", (1, 1, 0)),
        ("KEY Gmaj TRANSPOSE 2 PERCUSSION ON‸", (1, 0, 0)),
        ("oops\nCHANNEL 99\nKEY Gmaj\nPATTERN p CHANNEL 2‸", (2, 1, 0)),
    ],
)
def test_what_is_in_force(marked, expected):
    assert in_force_at(marked, "nas")[:3] == expected


def test_steps_in_a_pattern_fit_where_it_is_played():
    marked = "RESOLUTION 96\nPATTERN p\n‸END\nKEY Emaj TRANSPOSE -3 EXPAND p"
    assert stepped_pitches(marked, "nas", [62, 63, 74]) == [62, 63, 74]


def test_what_is_in_force_outlives_a_limit():
    doubling = "".join(f"PATTERN p{n + 1} EXPAND p{n} EXPAND p{n} END\n" for n in range(30))
    text = f"PATTERN p0 1: C END\n{doubling}EXPAND p30 KEY Dmaj"
    assert not written_piece(text, "nas").ok
    assert in_force_at(text + "‸", "nas").sharps == 2
