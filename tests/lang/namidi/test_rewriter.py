"""The text that each edit leaves. `edited` checks what it plays."""

from fractions import Fraction

import pytest

from mutui.lang.writing import draft
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import (
    Add,
    ChangeVelocity,
    ExpandCall,
    Lengthen,
    MakePattern,
    Move,
    Quantise,
    Refusal,
    Remove,
    ScaleLengths,
    Transpose,
    TransposeInScale,
    TransposeToKey,
)
from support.edits import WRITTEN, edited
from support.written import written_piece

SIXTEENTH, EIGHTH, BEAT = Fraction(1, 4), Fraction(1, 2), Fraction(1)
TUNE = "480: C3|480: D // two|480: E|480:|"
KIT = "#define KICK C1|#define SNARE D1 V=90|CHANNEL 10|"
KEYS = "PATTERN p|480: F3|END|EXPAND p|KEY D major|EXPAND p"
TWICE = "PATTERN p|  480: C3|  480:|END|EXPAND p|EXPAND p|"


def after(text, *edits, path=None):
    """A bar stands for a line break."""
    text = text.replace("|", "\n")
    for edit in edits:
        text = edited(text, "nas", edit, path)
    return text.replace("\n", "|")


@pytest.mark.parametrize(
    ("text", "edit", "expected"),
    [
        (TUNE, Transpose((1,), 1), "480: C3|480: D# // two|480: E|480:|"),
        (TUNE, Transpose((0,), -1), "480: B2|480: D3 // two|480: E|480:|"),
        ("KEY G major|480: f3 90", Transpose((0,), -1), "KEY G major|480: fn3 90"),
        ("KEY F major|480: A3", Transpose((0,), 1), "KEY F major|480: B3"),
        ("TRANSPOSE 3|480: E♭3", Transpose((0,), 12), "TRANSPOSE 3|480: Eb4"),
        (TWICE, Transpose((1,), 2), TWICE.replace("C3", "D3")),
        ("KEY D major|480: D3 F G#", TransposeInScale(None, 1), "KEY D major|480: E3 G A#"),
        ("KEY Emin|480: E3 D#", TransposeToKey(None, "Gm"), "KEY Gmin|480: G3 F#"),
        ("KEY G major|480: G3 B", Transpose((0, 1), 3, True), "KEY G major|480: Bb3 D4"),
        (
            "KEY C major|480: B2|CHANNEL 10|480: C1|CHANNEL 2|PERCUSSION ON|480: D1",
            Transpose(None, 2),
            "KEY D major|480: C3|CHANNEL 10|480: Cn1|CHANNEL 2|PERCUSSION ON|480: D1",
        ),
        (
            "TEMPO 90 // slow|480: C3|KEY G major|480: F3|PATTERN u|480: B2|END",
            Transpose(None, 3),
            "TEMPO 90; KEY Eb major // slow|480: E3|KEY Bb major|480: A3|PATTERN u|480: D3|END",
        ),
        (
            "PATTERN p|480: B|END|480: C3|EXPAND p|PERCUSSION ON|EXPAND p",
            Transpose(None, 2),
            "TRANSPOSE +2; PATTERN p|480: B|END|480: C3|EXPAND p|PERCUSSION ON|EXPAND p",
        ),
        (
            "PATTERN p|480: D|END|480: B3|EXPAND p|480: C2|EXPAND p",
            Transpose((0,), 1),
            "PATTERN p|480: D|END|480: B#3|EXPAND p|480: C2|EXPAND p",
        ),
        ("480: Db3 Eb F Gb Bb", Transpose(None, 1), "480: D3 E F# G B"),
        ("480: Eb3 G Bb", Transpose((0, 1, 2), 1, True), "480: E3 G# B"),
        (KEYS, Transpose((1,), 1), KEYS.replace("F3", "TRANSPOSE +1; F3; TRANSPOSE 0")),
        (KEYS.replace("F3", "TRANSPOSE +1; F3; TRANSPOSE 0"), Transpose((1,), -1), KEYS),
        (KEYS, Transpose((1,), 12), KEYS.replace("F3", "F4")),
        (KEYS, Transpose((1,), -5), KEYS.replace("F3", "C3")),
        (
            "KEY C major|480: E3 C; PRESSURE E3 90|480: C3 THEN RELEASE C",
            Transpose(None, 2),
            "KEY D major|480: F3 D; PRESSURE F3 90|480: D3 THEN RELEASE D3",
        ),
        (
            "480: C3; RAMP PRESSURE C3 0 TO 9|480: C3; PRESSURE C3 90",
            Transpose((0,), 1),
            "480: C#3; RAMP PRESSURE C#3 0 TO 9|480: C3; PRESSURE C3 90",
        ),
        (
            "PATTERN fill|480: D1 C1|END|480: C3|CHANNEL 10|480: C1",
            Transpose(None, 2),
            "PATTERN fill|480: D1 C1|END|480: D3|CHANNEL 10|480: C1",
        ),
        ("480: C3 - 120", ChangeVelocity((0,), -8), "480: C3 92 120"),
        ("480: C3 V=92 GT=9", ChangeVelocity((0,), 8), "480: C3 GT=9"),
        ("480: C3 E 125", ChangeVelocity(None, 64, True), "480: C3 V=64 E 64"),
        (
            KIT + "240: SNARE|240: SNARE V=60",
            ChangeVelocity((0, 1), 8),
            KIT.replace("90", "98") + "240: SNARE|240: SNARE V=68",
        ),
        ("480: C3 E3", Lengthen((1,), SIXTEENTH), "480: C3 E3 GT=600"),
        ("GATETIME STEP -10|480: C3", Lengthen((0,), -EIGHTH), "GATETIME STEP -10|240: C3|240:"),
        (TUNE, Remove((0,)), "480:|480: D3 // two|480: E3|480:|"),
        (KIT + "240: SNARE V=60 KICK", Remove((0,)), KIT + "240: KICK"),
        (TUNE, Move((2,), SIXTEENTH), "480: C3|480: D // two|120:|480: E|360:|"),
        (TUNE, Move((2,), BEAT, 2), "480: C3|480: D // two|480:|480: F#|"),
        (TWICE, Move((1,), BEAT), "PATTERN p|  480:|  480: C3|END|EXPAND p|EXPAND p|"),
        ("480: C3 480: D3", Move((1,), -EIGHTH), "240: C3 480: D3|240:"),
        ("SWING 66|240: C3|240:", Move((0,), EIGHTH), "SWING 66|240:|240: C3"),
        ("10:|470: C3 GT=455|5:|475: D3 90 400", Quantise(None, EIGHTH), "480: C3|480: D3 90"),
        ("480: C3 // x", Add(Fraction(0), BEAT, 64, 1, 80), "480: C3 E3 V=80 // x"),
        ("KEY F major|960:", Add(EIGHTH, EIGHTH, 70, 1), "KEY F major|240:|240: Bb3|480:"),
        ("480: C3|CHANNEL 2", Add(2 * BEAT, BEAT, 62, 1), "480: C3|480:|480: D3|CHANNEL 2"),
        ("", Add(BEAT, BEAT, 36, 10), "CHANNEL 10|480:|480: C1|"),
        (KIT + "240: KICK|240:", Add(EIGHTH, EIGHTH, 36, 10), KIT + "240: KICK|240: KICK"),
        (TWICE, Add(3 * BEAT, BEAT, 62, 1), TWICE.replace("480:|", "480: D3|")),
        (
            "#define UP(a) 240: a 240: a|UP(C3)",
            Add(Fraction(0), BEAT, 67, 1),
            "#define UP(a) 240: a 240: a|0: G3 GT=480|UP(C3)",
        ),
        (
            "480: C3|240:|480: D3 GT=100|240:|480: E3",
            ScaleLengths((0, 1), Fraction(2)),
            "960: C3|480:|960: D3 GT=200|240:|480: E3",
        ),
        (
            "GATETIME 90|480: C3|TEMPO 80|240:|480: D3",
            ScaleLengths(None, EIGHTH),
            "GATETIME 45|240: C3|TEMPO 80|120:|240: D3",
        ),
        (
            "VELOCITY 80|480: C3 // x|480: D",
            MakePattern(0, 14, "riff"),
            "PATTERN riff|  VELOCITY 80|  480: C3 // x|END|EXPAND riff|VELOCITY 80|480: D3",
        ),
    ],
)
def test_an_edit_rewrites_little(text, edit, expected):
    assert after(text, edit) == expected


@pytest.mark.parametrize(
    "edits",
    [
        (Move((2,), SIXTEENTH), Move((2,), -SIXTEENTH)),
        (Move((0, 1, 2), EIGHTH), Move((0, 1, 2), -EIGHTH)),
        (Lengthen((1,), -SIXTEENTH), Lengthen((1,), SIXTEENTH)),
        (ChangeVelocity((1,), 8), ChangeVelocity((1,), -8)),
        (Transpose((1,), 1), Transpose((1,), -1)),
    ],
)
def test_the_opposite_edit_brings_the_text_back(edits):
    assert after(TUNE, *edits) == TUNE


@pytest.mark.parametrize(
    ("own", "setting", "edit", "wanted"),
    [
        ("V=108", "", ChangeVelocity((0,), -8), "C3"),
        ("V=108", "VELOCITY 100|", ChangeVelocity((0,), -8), "C3"),
        ("V=108", "VELOCITY 60|", ChangeVelocity((0,), -8), "C3 V=100"),
        ("GT=600", "", Lengthen((0,), -SIXTEENTH), "C3"),
        ("GT=600", "GATETIME 90|", Lengthen((0,), -SIXTEENTH), "C3 GT=480"),
    ],
)
def test_a_patterns_note_leaves_out_only_what_every_play_gives_it(own, setting, edit, wanted):
    text = "PATTERN p|480: {}|480:|END|EXPAND p|" + setting + "EXPAND p"
    assert after(text.format(f"C3 {own}"), edit) == text.format(wanted)


@pytest.mark.parametrize(
    ("definitions", "call", "expected"),
    [
        (
            "PATTERN p|  480: C3 // x|  CONTEXT default|    480: D3|  END|"
            "  CONTEXT last|    480: G3|  END|END|",
            "EXPAND p WITH last",
            "480: C3 // x|480: G3",
        ),
        (
            "PATTERN p|  PATTERN q|    480: C3|  END|  VELOCITY 70|  EXPAND q|END|",
            "EXPAND p",
            "VELOCITY 70|EXPAND p:q|VELOCITY 100",
        ),
        ("PATTERN p 480: C3 END|", "EXPAND p TIMES 2", "480: C3|480: C3"),
        ("#define UP(a, b) 240: a V=90 240: b|", "UP(C3, E3)", "240: C3 V=90|240: E3"),
    ],
)
def test_a_call_is_expanded_in_place(definitions, call, expected):
    text = f"{definitions}{call}|480: A3"
    assert after(text, ExpandCall(len(definitions) + 1)) == f"{definitions}{expected}|480: A3"


@pytest.mark.parametrize("edit", [ExpandCall(0), ExpandCall(16), ExpandCall(30, note=0)])
def test_a_call_is_found_from_its_line_or_from_its_note(edit):
    pattern = "|PATTERN p|480: C3|END"
    assert after(f"  EXPAND p // one{pattern}", edit) == f"  480: C3 // one{pattern}"


@pytest.mark.parametrize(
    ("text", "edit", "reason"),
    [
        ("480: G8", Transpose((0,), 1), "above the range"),
        (TUNE, Move((0,), -BEAT), "before the piece"),
        (TUNE, Lengthen((0,), -BEAT), "that short"),
        (TUNE, Move((0,), Fraction(1, 7)), "whole number of ticks"),
        (TUNE, Add(Fraction(0), BEAT, 60, 1), "there already"),
        (TUNE, TransposeToKey(None, "H"), "not a key"),
        (TUNE, TransposeToKey(None, "Am"), "is major"),
        (TUNE, MakePattern(0, 5, "two words"), "no name"),
        (TUNE, ExpandCall(2), "no call"),
        (TWICE, MakePattern(12, 29, "q"), "whole blocks"),
        (TWICE, MakePattern(0, 29, "q"), "definition"),
        (TWICE, MakePattern(32, 35, "p"), "already"),
        (TWICE, Move((1,), 2 * BEAT), "edge of a pattern"),
        (KIT + "480: KICK", Transpose(None, 2), "drums are left alone"),
        (
            "PATTERN p|480: F3 A|END|EXPAND p|KEY G major|TRANSPOSE 2|EXPAND p",
            Transpose((0,), 1),
            "differently each time",
        ),
    ],
)
def test_a_refusal_says_why(text, edit, reason):
    with pytest.raises(Refusal, match=reason):
        after(text, edit)


def test_a_note_of_an_included_file_is_refused_with_its_place(tmp_path):
    (tmp_path / "part.nas").write_text("480: E3\n")
    with pytest.raises(Refusal) as refused:
        after("#include 'part.nas'|480: C3", Remove((0,)), path=tmp_path / "song.nas")
    assert refused.value.elsewhere == (str(tmp_path / "part.nas"), 5, 7)


def test_every_play_of_a_changed_note_is_reported():
    piece = written_piece("480: A2\n" + TWICE.replace("|", "\n"), "nas")
    assert apply_edit(piece, WRITTEN, Transpose((2,), 1)).notes == (1, 2)


@pytest.mark.parametrize(
    "edit", [Transpose((0,), -1), Lengthen((0,), BEAT), ChangeVelocity((0,), 8), Move((1,), EIGHTH)]
)
def test_a_simple_edit_compiles_once(edit, monkeypatch):
    compiles, compile_source = [], draft.compile_source
    monkeypatch.setattr(
        draft, "compile_source", lambda *given: compiles.append(given) or compile_source(*given)
    )
    after(TUNE, edit)
    assert len(compiles) == 1
