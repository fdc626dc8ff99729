"""The written layer of ANSI music and of BASIC listings."""

from fractions import Fraction as F

import pytest

from support.written import note_texts, statement_texts, stepped_pitches, written_piece


def test_lengths_are_as_written_before_the_articulation():
    assert note_texts("MS L8 C# 4. D E-. N25", "ansi") == [
        ("C#", "4.", F(3, 2)),
        ("D", "", F(1, 2)),
        ("E-", ".", F(3, 4)),
        ("N25", None, F(1, 2)),
    ]


def test_variables_and_x_strings_are_calls():
    text = 'A$ = "C8"\nB$ = "XA$;D"\nN = 25\nPLAY B$ + "E" + STR$(2) + "N=N;"'
    assert note_texts(text, "ansi") == [
        ("C", "8", F(1, 2), "B$", "XA$;"),
        ("D", "", 1, "B$"),
        ("E", None, 2),
        (None, None, 1),
    ]


def test_a_tone_has_its_numbers():
    notes = note_texts("SOUND 440, 18.2\nSOUND 220 * 2, 9\nBEEP", "ansi")
    assert [note[:2] for note in notes] == [("440", "18.2"), (None, "9"), (None, None)]


def test_spelling_and_voices():
    notes = written_piece('PLAY "c-", "F+"', "ansi").written.notes
    assert [(note.spelling, note.voice) for note in notes] == [(("C", -1), "1"), (("F", 1), "2")]


def test_a_tempo_that_changes_nothing_is_stated():
    assert statement_texts("T120 C T 120", "ansi") == [
        ("tempo", 500_000, "T120", 0),
        ("tempo", 500_000, "T 120", 480),
    ]


@pytest.mark.parametrize(
    "marked",
    [
        "O1 L8 C‸ O5",
        "\x1b[MF O1‸ O3\x0e",
        "\x1b[MF O1\x0e text ‸\x1b[MF O3\x0e",
        'PLAY "O1‸ O3"',
        'PLAY "O1"\n‸\nPLAY "O3"',
        'PLAY "O1", "O2"\nPLAY "C", "‸"',
        'A$ = "C‸"\nPLAY "O1 XA$; O3 XA$;"',
        'A$ = "O2"\nPLAY "O1 ‸XA$; O3"',
        'A$ = "O2"\nPLAY "O1 XA$;‸"',
        'A$ = "O2"\n‸\nPLAY A$',
        'O1 C‸\nPLAY "O3"',
    ],
)
def test_steps_fit_what_is_in_force(marked):
    pitches = [48, 60, 61, 72, 84]
    for first in range(len(pitches)):
        assert stepped_pitches(marked, "ansi", pitches[first:]) == pitches[first:]
