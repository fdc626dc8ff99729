"""Changes of time leave the text that a person would have written."""

from fractions import Fraction

import pytest

from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import (
    Add,
    ChangeVelocity,
    Lengthen,
    Move,
    Quantise,
    Remove,
    Transpose,
)
from support.edits import WRITTEN, check_guarantee, edited, main_source
from support.written import written_piece

JIG = "X:1\nM:6/8\nL:1/8\nK:G\n"
_GRID = Fraction(1, 4)
_KEYS = {"l": (Move, 1), "h": (Move, -1), "L": (Lengthen, 1), "H": (Lengthen, -1)}


def pressed(lang, text, note, keys):
    for kind, sign in map(_KEYS.get, keys):
        piece, edit = written_piece(text, lang), kind((note,), sign * _GRID)
        check_guarantee(piece, edit, result := apply_edit(piece, WRITTEN, edit))
        text, note = main_source(result.piece).text, result.notes[0]
    return text


@pytest.mark.parametrize(
    ("lang", "before", "note", "keys", "after"),
    [
        ("abc", JIG + "BGG DGG|", 0, "L", JIG + "B>GG DGG|"),
        ("abc", JIG + "BGG DGG|", 1, "l", JIG + "Bz/GG/ DGG|"),
        ("abc", JIG + 'B"G"GG DGG|', 0, "L", JIG + 'B-"G"B/G/G DGG|'),
        ("mml", "@ch1 o3 l8 c d e f", 0, "lh", "@ch1 o3 l8 c r16 d16 e f"),
        ("mml", "@ch1 c t90 d", 0, "LL", "@ch1 c& t90 c8 d8"),
        ("nas", "240: A3\n720:\n", 0, "LL", "480: A3\n480:\n"),
        ("nas", "240: A3\n240: B3\n", 0, "L", "360: A3\n120: B3\n"),
        ("nas", "240: A3 C3\n240: B3\n", 0, "L", "240: A3 GT=360 C3\n240: B3\n"),
        ("nas", "CHANNEL 10\n240: C1\n240: D1\n", 0, "L", "CHANNEL 10\n240: C1 GT=360\n240: D1\n"),
        ("ansi", "C D", 0, "LL", "C. D8"),
        ("abc", JIG + "BGG D3/2G/G|", 0, "L", JIG + "B3/2G/G D3/2G/G|"),
        ("mml", "@ch1 l8 [ce] r", 1, "l", "@ch1 l8 [cr16e] r16"),
        ("mml", "@ch1 l8 /:4 r r r c :/ r", 0, "l", "@ch1 l8 r r /:3 r. c r16 r :/ r. c r16"),
    ],
)
def test_a_note_takes_its_time_from_its_neighbour(lang, before, note, keys, after):
    assert pressed(lang, before, note, keys) == after


ROOMY = [
    ("abc", JIG + "D z2 G2 z | z3 A3|", 1),
    ("abc", JIG + '|: z2 "D"~^F z2 F :|', 0),
    ("mml", "@ch1 o3 l8 c r4 < d r4 e // end", 1),
    ("mml", "@ch1 /: r4 c4 r2 :/", 0),
    ("mml", "MML@l8cr4dr4e;", 1),
    ("nas", "240:\n240: A3 // one\n720:\n", 0),
    ("nas", "PATTERN p\n  480:\n  480: A3 GT=100\n  480: C3\nEND\nEXPAND p TIMES 2\n", 0),
    ("mml", "@ch1 l24 grrrrgrrrrrrg", 1),
    ("mml", "@ch10 l8 r e > f+ < e", 0),
    ("nas", "480:\n480: C3 E3 G3\n480:\n", 1),
    ("mux", "play [C R D R E] on piano;", 1),
    ("jrmi", "|>X 500; |>C 4 500; |>X 500;", 0),
]


@pytest.mark.parametrize("keys", ["llhh", "hl", "LLHH"])
@pytest.mark.parametrize(("lang", "text", "note"), ROOMY)
def test_an_edit_and_its_opposite_give_the_same_text(lang, text, note, keys):
    assert pressed(lang, text, note, keys) == text


@pytest.mark.parametrize("keys", ["hl", "lh", "LH", "HL"])
@pytest.mark.parametrize("note", [0, 1])
@pytest.mark.parametrize("chord", ["[c>c<]", "[ce]", "[c e]"])
def test_a_note_of_a_chord_takes_its_old_place(chord, note, keys):
    text = f"@ch1 l8 r {chord} r {chord}"
    assert pressed("mml", text, note, keys) == text


@pytest.mark.parametrize("text", ["@ch1 l16 cdef cdef cdef", "@ch1 l16 cdef cdef cdef;\n"])
def test_a_track_goes_with_its_last_note(text):
    longer = edited(text, "mml", Lengthen((0,), Fraction(3)))
    assert longer.count("@ch1") == 2
    assert edited(longer, "mml", Lengthen((0,), Fraction(-3))) == text
    assert edited(longer, "mml", Remove((0,))) == text.replace("c", "r", 2).replace("@r", "@c")


def test_a_quantised_note_ends_where_its_key_is_struck_again():
    text = edited("@ch1 r16 c16 c8", "mml", Quantise((0,), Fraction(1)))
    assert text == "@ch1 c8 c8"


def test_a_quantised_note_stays_in_its_repeat():
    text = edited("REPEAT 2\n  840:\n  120: C3\nEND\n", "nas", Quantise((0,), Fraction(1)))
    assert text == "REPEAT 2\n  480:\n  480: C3\nEND\n"


@pytest.mark.parametrize("note", range(4))
@pytest.mark.parametrize("semitones", [-12, 12])
def test_shifts_stay_apart_where_the_text_has_them_so(note, semitones):
    text = "@ch1 o4 c > g e < c > g < c"
    moved = edited(text, "mml", Transpose((note,), semitones))
    assert edited(moved, "mml", Transpose((note,), -semitones)) == text


@pytest.mark.parametrize("text", ["@ch1 v8 c d e", "@ch1 v8 cde"])
@pytest.mark.parametrize("notes", [(0,), (1,), (2,), (1, 2)])
def test_a_velocity_that_is_put_back_leaves_no_commands(text, notes):
    louder = edited(text, "mml", ChangeVelocity(notes, 8))
    assert edited(louder, "mml", ChangeVelocity(notes, -8)) == text


def test_rests_lead_to_the_beat():
    bar = "X:1\nM:4/4\nL:1/8\nK:C\n"
    assert edited(bar + "z8|", "abc", Add(Fraction(0), _GRID, 60, 1)) == bar + "C/z3/2 z6|"


@pytest.mark.parametrize(
    ("lang", "text"),
    [
        ("abc", JIG + "z6|"),
        ("mml", "@ch1 c r2. d"),
        ("mml", "@ch1 l8 c r r r r r"),
        ("nas", "1920:\n"),
        ("ansi", "C P2. D"),
    ],
)
def test_removing_an_added_note_gives_the_same_text(lang, text):
    added = edited(text, lang, Add(Fraction(3, 2), Fraction(1, 2), 74, 1))
    assert edited(added, lang, Remove((int(lang in ("mml", "ansi")),))) == text
