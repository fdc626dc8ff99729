from fractions import Fraction

import pytest

from mutui.lang.writing.edits import (
    Add,
    ChangeVelocity,
    Lengthen,
    Move,
    Quantise,
    Refusal,
    Remove,
    ScaleLengths,
    Transpose,
    TransposeInScale,
    TransposeToKey,
)
from support.edits import edited

HEADER = "X:1\nM:2/4\nL:1/8\nK:C\n"
EIGHTH = Fraction(1, 2)


def after(music, edit):
    return edited(HEADER + music + "\n", "abc", edit).removeprefix(HEADER).removesuffix("\n")


@pytest.mark.parametrize(
    ("before", "edit", "wanted"),
    [
        ("CDCc|C4|", Transpose((0,), 1), "^CD=Cc|C4|"),
        ("^CD=Cc|C4|", Transpose((0,), -1), "CDCc|C4|"),
        ("^FGFF|", Transpose((0,), 1), "GG^FF|"),
        ("^FG^F=C|", Transpose((1,), 2), "^FA^F=C|"),
        ("B2 B2|", Transpose((1,), 12), "B2 b2|"),
        ("z2F2-|F2F2|", Transpose((0,), 1), "z2^F2-|F2F2|"),
        ("z2^F2-|F2F2|", Transpose((0,), -1), "z2F2-|F2F2|"),
        ("[CEG]2 E2|", Transpose((1,), -1), "[C_EG]2 =E2|"),
        ("{d}c2 d2|", Transpose((0,), -1), "{_d}c2 =d2|"),
        ("|:A4-|1A4:|2A4|", Transpose((0,), 2), "|:B4-|1B4:|2B4|"),
        ("V:1\nC2\nV:2\nC4|\nV:1\nC2|", Transpose((0,), 1), "V:1\n^C2\nV:2\nC4|\nV:1\n=C2|"),
        ("M:2/4 C2 +C2E2+|", Transpose((0,), 1), "M:2/4 ^C2 +=C2E2+|"),
        ("[+accent+CE]4|", Transpose((1,), 1), "[+accent+CF]4|"),
        ("C4&C4|", Transpose((0,), 1), "^C4&C4|"),
        ('"C"CE "G"G2|', Transpose((0, 1), 2, spares_drums=True), '"D"D^F "G"G2|'),
        ("CDEB|", TransposeInScale((0, 1, 2, 3), 1), "DEFc|"),
    ],
)
def test_pitches_take_the_fewest_accidentals_that_keep_the_bar_right(before, edit, wanted):
    assert after(before, edit) == wanted


@pytest.mark.parametrize(
    ("before", "edit", "wanted"),
    [
        ('"C"{d}.c2 d2|', Remove((0, 1)), '"C"z2 d2|'),
        ("^F2 F2|", Remove((0,)), "z2 ^F2|"),
        ("[C2E2G2] [CE]2|", Remove((1, 4)), "[C2G2] C2|"),
        ("z2A2-|A2B2|", Remove((0,)), "z4|z2B2|"),
        ("A>B c2|", Remove((1,)), "A>z c2|"),
        ("C2 z2|", Lengthen((0,), EIGHTH), "C3 z|"),
        ("C2 z2|", Lengthen((0,), -EIGHTH), "C z3|"),
        ("C2 z2|", Lengthen((0,), 2 * EIGHTH), "C4|"),
        ("z2 ^C2|z2 C2|", Lengthen((0,), EIGHTH), "z2 ^C2-|Cz C2|"),
        ("C2 E2|", Lengthen((0,), EIGHTH), "C3 E|"),
        ("C2- [CE-]E|", Lengthen((0,), -EIGHTH), "C2 E2|"),
        ("A>B c2|", Lengthen((0,), -EIGHTH / 2), "Az/B/ c2|"),
        ("(3CDE z2|", Lengthen((0,), Fraction(-1, 6)), "(3:2:4C/z/DE z2|"),
        ("C4|]", Lengthen((0,), 2 * EIGHTH), "C4- | C2 z2|]"),
        ("TC2 z2|", Move((0,), 2 * EIGHTH), "z2 TC2|"),
        ("z2 {d}c2|", Move((0, 1), -2 * EIGHTH), "{d}c2 z2|"),
        ("{d}c z3|", Move((1,), 3 * EIGHTH), "z3 {d}c|"),
        ("C2 E2|", Move((0,), 2 * EIGHTH, 1), "z2 [^CE]2|"),
        ("|:C2 z2:|", Move((1,), EIGHTH), "|:z C2 z:|"),
        ("z/C3/2 z2|", Quantise((0,), Fraction(1)), "C2 z2|"),
        ("z4|", Add(EIGHTH, EIGHTH, 66, 1), "z^F z2|"),
        ("Z3|C4|", Add(Fraction(2), Fraction(2), 62, 1), "Z | D4 | Z|C4|"),
        ("C2 F2|", Add(Fraction(0), Fraction(1), 66, 1), "[C^F]2 =F2|"),
        (".C2 D2|", Add(Fraction(0), Fraction(1), 64, 1), ".[CE]2 D2|"),
        ("TC2 D2|", Add(Fraction(0), Fraction(1), 67, 1), "TC2 D2 & G2 x2|"),
        ("|:z2 C2:|", Add(Fraction(2), Fraction(1), 64, 1), "|:E2 C2:|"),
        ("V:1\nC4|\nV:2\nz4|", Add(Fraction(0), Fraction(2), 48, 2), "V:1\nC4|\nV:2\nC,4|"),
        ("C4|", Add(Fraction(3), Fraction(1), 62, 1), "C4 | z2 D2|"),
        ("", Add(Fraction(1), Fraction(1), 62, 1), "z2 D2 |\n"),
        ("z2 C2|C4|", Move((0,), EIGHTH), "z3 C-|C C3|"),
        ("z2 z2 & x3 C-|C4 & C x3|", Move((0,), -EIGHTH), "z2 C2|C4|"),
        ("CDEF|", Lengthen((0,), 3 * EIGHTH), "zDEF & C4|"),
        ("zDEF & C4|", Lengthen((0,), -3 * EIGHTH), "CDEF|"),
        ("CDE!p!F|", Lengthen((0,), 3 * EIGHTH), "C-[C-D][C-E]!p![CF]|"),
        ("CDEF|\nw:a b c d", Lengthen((0,), 3 * EIGHTH), "C-[C-D][C-E][CF]|\nw:a b c d"),
        ("c2 d2 & E4|", Lengthen((1,), -EIGHTH), "c2 d2 & E3 z|"),
        ("c2 d2 & E4|", Remove((1,)), "c2 d2|"),
        ('c2 d2 & "C"E4|', Remove((1,)), 'c2 d2 & "C"z4|'),
        ("z4 & x2 .c2|z4|", Move((0,), 2 * EIGHTH, 2), "z4|.d2 z2|"),
        ("z4 & x2 uc2|z4|", Lengthen((0,), 2 * EIGHTH), "z2 uc2-|c2 z2|"),
    ],
)
def test_the_other_notes_keep_their_times_and_the_bars_stay_whole(before, edit, wanted):
    assert after(before, edit) == wanted


@pytest.mark.parametrize(
    ("before", "edit", "wanted"),
    [
        ("CDEF|\nw:one two thir-ty", Remove((1,)), "CzEF|\nw:one~two thir-ty"),
        ("CDEF|\nw:one two thir-ty", Remove((0, 3)), "zDEz|\nw:one~two thirty"),
        ("CzEF|\nw:one two three", Add(EIGHTH, EIGHTH, 62, 1), "CDEF|\nw:one * two three"),
        ("CzEF|\nw:one two three", Move((0,), EIGHTH), "zCEF|\nw:one two three"),
        ("C-CEF|\nw:one_ two three", Lengthen((0,), -EIGHTH), "CzEF|\nw:one two three"),
    ],
)
def test_the_words_stay_under_their_notes(before, edit, wanted):
    assert after(before, edit) == wanted


def test_a_hit_is_written_with_the_letter_that_the_voice_has_for_its_drum():
    kit = "%%MIDI channel 10\n%%MIDI drummap c 38\n"
    assert after(kit + "c2 z2|", Add(Fraction(1), Fraction(1), 38, 10)) == kit + "c2 c2|"


def test_velocity_is_given_to_one_note_or_added_to_a_run():
    one = after("CDEF|G4|", ChangeVelocity((1,), 8))
    assert one == "C[I:MIDI vol 108]DEF|G4|"
    assert after(one, ChangeVelocity((1,), 8)) == "C[I:MIDI vol 116]DEF|G4|"
    assert after(one, ChangeVelocity((1,), -8)) == "CDEF|G4|"
    run = after("CDEF|G4|", ChangeVelocity((0, 1, 2), -8))
    assert run == "[I:MIDI beatmod -8]CDE[I:MIDI beatmod 8]F|G4|"
    assert after(run, ChangeVelocity((0, 1, 2), 8)) == "CDEF|G4|"
    assert after("{d}c4|", ChangeVelocity((1,), 8)) == "[I:MIDI vol 108]{d}c4|"


@pytest.mark.parametrize(
    ("before", "count", "factor", "wanted"),
    [
        ("CD EF|G4|", 4, 2, "C2D2|E2F2|G4|"),
        ('(^CD) "G"CF | G4 |', 4, 2, '(^C2D2) | "G"^C2F2 | G4 |'),
        ("C3D|E4|G4|", 3, 2, "C4-|C2D2|E4-|E4|G4|"),
        ("CE2D|G4|", 3, 2, "C2E2-|E2D2|G4|"),
        ("^C2D2|C2F2|G4|", 4, EIGHTH, "^CD =CF|G4|"),
        ("C2 D2 | E4 | G4 |", 3, EIGHTH, "C D E2 | G4 |"),
        ("CDEF|G4|\nw:a b c d|e", 4, 2, "C2D2|E2F2|G4|\nw:a b c d|e"),
        ("CDEF|G4|\nw:a b|e", 4, 2, "C2D2E2F2|G4|\nw:a b|e"),
        ("C4|G4|\nw:one two", 1, 2, "C8|G4|\nw:one two"),
    ],
)
def test_whole_bars_that_are_scaled_get_new_bar_lines(before, count, factor, wanted):
    assert after(before, ScaleLengths(tuple(range(count)), Fraction(factor))) == wanted


def test_scaling_a_passage_rewrites_its_lengths_and_a_tune_its_unit_and_metre():
    assert after("A>B z[CE]|d4|", ScaleLengths((0, 1, 2), 2)) == "A2>B2|z2[CE]2|d4|"
    tune = "X:1\nM:6/8\nQ:200\nK:C\nCDE F3|\n"
    doubled = "X:1\nM:6/4\nQ:1/8=200\nL:1/4\nK:C\nCDE F3|\n"
    assert edited(tune, "abc", ScaleLengths(None, Fraction(2))) == doubled


@pytest.mark.parametrize(
    ("before", "semitones", "wanted"),
    [
        ("K:G clef=bass % G\nG^c=f", 3, "K:Bb clef=bass % G\nB=e_a"),
        ("K:E Dorian\nE[K:Bm]B^A", -2, "K:D Dorian\nD[K:Am]A^G"),
        ("K:D Phr ^f\nDEF", 2, "K:E Phr ^g\nEFG"),
        ("K:D exp _b ^f\nDEFB", 2, "K:E exp =c ^g ^f\nEFGc"),
        ("K:none\nCEF", 2, "K:none\nD^FG"),
        ("K:HP\n{g}Ac", 2, "K:Bmix\n{a}Bd"),
        ("K:Es\nE", 2, "K:F\nF"),
        ('K:C\n"C/E"C"F#m7b5"D"G7(Em)"E', 1, 'K:Db\n"Db/F"D"Gm7b5"E"Ab7(Fm)"F'),
        ('K:G\n"D/f+"D"A part"E"^C"F"Fine"G', 2, 'K:A\n"E/g+"E"A part"F"^C"G"Fine"A'),
        ('K:C\n"B♭"C"Ab"D', 1, 'K:Db\n"B"D"A"E'),
        ("K:G\n^c4-|c4 c4", 2, "K:A\n^d4-|d4 d4"),
        ('K:E\n"(e d+ c+)"E[K:A]A', 2, 'K:F#\n"(f# e+ d+)"F[K:B]B'),
        ("K:G\n=F", -12, "K:G\n=F,"),
        ("P:A\nK:C\nP:A\nC|\nP:B\nK:F\nB|", 2, "P:A\nK:D\nP:A\nD|\nP:B\nK:G\nc|"),
        ("m:~G2=G{A}G\nm:Tn=o/n/\nK:C\n~G2 TE", 2, "m:~A2=A{B}A\nm:Tn=o/n/\nK:D\n~A2 TF"),
        (
            "K:C\nV:1\nC\nV:2\n%%MIDI channel 10\nK:C\nF,,",
            2,
            "K:D\nV:1\nD\nV:2\n%%MIDI channel 10\nK:C\nF,,",
        ),
        (
            "K:C\nV:1\nC\nV:2\n%%MIDI channel 10\nF,,",
            2,
            "K:D\nV:1\nD\nV:2\n%%MIDI channel 10\n[K:C]F,,",
        ),
    ],
)
def test_transposing_a_tune_moves_its_keys_chords_and_every_note(before, semitones, wanted):
    assert edited(f"X:1\n{before}\n", "abc", Transpose(None, semitones)) == f"X:1\n{wanted}\n"


def test_a_modal_tune_goes_to_a_key_by_its_own_key_note():
    assert edited("X:1\nK:Ador\nAF\n", "abc", TransposeToKey(None, "E")) == "X:1\nK:Edor\nEC\n"


@pytest.mark.parametrize(
    ("music", "edit", "reason"),
    [
        ("[CE]4|", ChangeVelocity((0,), 8), "chord"),
        ("{d}c4|", Remove((0,)), "grace note"),
        ("|:z2 C2:|D4|", Move((0,), Fraction(1)), "repeat sign"),
        ("^/F4|", Transpose(None, 3), "microtone"),
    ],
)
def test_what_abc_cannot_say_is_refused(music, edit, reason):
    with pytest.raises(Refusal, match=reason):
        after(music, edit)
