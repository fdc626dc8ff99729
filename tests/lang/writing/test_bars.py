"""Inserting, deleting, duplicating and moving bars."""

import re
from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from mutui.lang import compile_text
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import ChangeBars, Refusal
from support.edits import WRITTEN, main_source, songs

HEAD = "X:1\nM:4/4\nL:1/4\nK:C\n"
STEPS = """MARKER 'A'
PROGRAM 5
1920: C3
// two
TEMPO 80
VELOCITY 70
1920: D4; LYRIC 'la'
1920: E
"""
TWO_CHANNELS = "PATTERN p\n  1920: C3\n  CHANNEL 2\n  1920: C2\nEND\n"


def changed(lang, text, edit):
    head = HEAD * (lang == "abc" and "K:C\n" not in text)
    piece = compile_text(
        head + text.replace(" / ", "\n" if lang == "nas" else " / "), lang, options=WRITTEN
    )
    assert piece.ok, piece.errors
    action, *numbers = edit.split()
    result = apply_edit(piece, WRITTEN, ChangeBars(action, *map(int, numbers)))
    return main_source(result.piece).text.removeprefix(head)


# fmt: off
@pytest.mark.parametrize(("text", "edit", "wanted"), [
    (STEPS, "insert 1 1", STEPS.replace("MARKER 'A'\nPROGRAM 5", "PROGRAM 5\n1920:\nMARKER 'A'")),
    (STEPS, "delete 2 2", "MARKER 'A' / PROGRAM 5 / 1920: C3 / VELOCITY 70 / 1920: E4\n"),
    (STEPS, "move 2 2 -1", "PROGRAM 5 / // two / TEMPO 80 / VELOCITY 70 / 1920: D4; LYRIC 'la' / "
     "VELOCITY 100 / MARKER 'A' / 1920: C3 / VELOCITY 70 / 1920: E4\n"),
    ("480: C3 // short", "duplicate 1 1", "480: C3 // short / 1440: / 480: C3 // short / 1440:"),
    (4 * "480: C3\n", "duplicate 1 1", 4 * "480: C3\n" + "\n" + 4 * "480: C3\n"),
    ("3840: C3", "insert 2 2", "1920: C3 GT=3840 / 1920: / 1920:"),
    ("REPEAT 4 /   960: C3 / END", "duplicate 2 2", "REPEAT 6 /   960: C3 / END"),
    ("REPEAT 3 /   1920: C3 / END", "insert 2 2", "1920: C3 / 1920: / REPEAT 2 /   1920: C3 / END"),
    (TWO_CHANNELS + "EXPAND p", "duplicate 1 1", TWO_CHANNELS + "EXPAND p TIMES 2"),
    (TWO_CHANNELS + "EXPAND p TIMES 2", "insert 2 2",
     TWO_CHANNELS + "EXPAND p / 1920: / CHANNEL 2 / 1920: / CHANNEL 1 / EXPAND p"),
    ("PATTERN a / PROGRAM 5 / 1920: C3 / END / EXPAND a / 1920: D3", "delete 1 1",
     "PATTERN a / PROGRAM 5 / 1920: C3 / END / PROGRAM 5 / 1920: D3"),
    ("TIME 3/4 / 1440: C3 / TIME 4/4 / KEY D major / 1920: F3 / 1920: C3", "delete 2 2",
     "TIME 3/4 / 1440: C3 / KEY D major / TIME 4/4 / 1920: C3"),
    ("1920: C3; RAMP PAN 0 TO 4 / 1920: D3", "move 1 1 1", "1920: D3 / 1920: C3; RAMP PAN 0 TO 4"),
    ("RAMP VOLUME 0 TO 6 OVER 3840 / 1920: C3 / 1920: D3 / 1920: E3", "delete 2 2",
     "CURVE VOLUME 0@0 1@640 2@1280 / 1920: C3 / 1920: E3"),
])
def test_namidi(text, edit, wanted):
    assert changed("nas", text, edit) == wanted.replace(" / ", "\n")


@pytest.mark.parametrize(("text", "edit", "wanted"), [
    ('"C"C4 | [Q:90]"G"G4 |]', "duplicate 2 2", '"C"C4 | [Q:90]"G"G4 | [Q:90]"G"G4 |]'),
    ("C4 | ^D4- | D4 |]", "move 3 3 -2", "^D4 | C4 | ^D4 |]"),
    ("C2D2 | E4 | F4 |\nw: one two three four\n", "delete 2 2", "C2D2 | F4 |\nw: one two four\n"),
    ("|: C4 | E4 :|\nw: one two\nw: un deux\n", "delete 2 2",
     "C4 |\nw: one\nC4 | E4 ||\nw: un deux\n"),
    ("|: C4 | E4 :|\nG4 |]", "duplicate 1 4", "|: C4 | E4 :|\n|: C4 | E4 :|\nG4 |]"),
    ("C4 | E4 :|", "insert 1 1", "z4 |\n|: C4 | E4 :|"),
    ("C4 |1 D4 :|2 E4 |]", "delete 3 3", "C4 | D4 | E4 |]"),
    ("C4 | [1 D4 :| [2 E4 |]", "delete 3 3", "C4 | D4 | E4 |]"),
    ("C4 ::\nD4 | E4 :|\n", "delete 4 4", "C4 :|\nD4 |\nD4 | E4 ||\n"),
    ("C4 !fine! | D4 !D.C.! |]", "delete 1 1", "D4 | C4 |]"),
    ("F4 | [M:3/4][K:G]F3 | F3 |", "move 1 1 1",
     "[M:3/4][K:G]F3 | [M:4/4] [K:C] F4 | [M:3/4] [K:G] F3 |"),
    ("V:1\nC4 | D4 | E4 |\nV:2\nZ3 |\n", "insert 2 2",
     "V:1\nC4 | z4 | D4 | E4 |\nV:2\nZ | z4 | Z2 |\n"),
    ("C4 | D2", "duplicate 2 2", "C4 | D2 z2 | D2 z2 |"),
])
def test_abc(text, edit, wanted):
    assert changed("abc", text, edit) == wanted


@pytest.mark.parametrize(("text", "edit", "wanted"), [
    ("@ch1 o3 c1 t90 < l2 d e f1", "move 2 2 1", "@ch1 o3 c1 o4 l2 f1 t90 o4 l2 d e"),
    ("@ch1 c1 #marker 'B' v9 d1 e1", "delete 2 2", "@ch1 c1 v9 e1"),
    ("@ch1 bt 3/4 c2. bt 4/4 d1 e1", "delete 2 2", "@ch1 bt 3/4 c2. bt 4/4 e1"),
    ("@ch1 /:3 c1 :/ ;\n@ch2 c1 d1 e1", "delete 2 2", "@ch1 /:2 c1 :/ ;\n@ch2 c1 e1"),
    ("@ch1 /:3 c2 / d2 :/", "insert 2 2", "@ch1 c2 d2 r1 c2 d2 c2"),
    ("$a = c1 d1;\n@ch1 $a $a", "delete 3 3", "$a = c1 d1;\n@ch1 $a d1"),
    ("@ch1 c2 d1 e2", "insert 2 2", "@ch1 c2 d2 r1 d2 e2"),
    ("MML@l1cd>e,l1ggg;", "move 3 3 -1", "MML@l1c>eo4d,l1ggg;"),
])
def test_mml(text, edit, wanted):
    assert changed("mml", text, edit) == wanted


@pytest.mark.parametrize(("lang", "text", "edit", "wanted"), [
    ("ansi", 'PLAY "L1 C D"', "duplicate 2 2", 'PLAY "L1 C D D"'),
    ("jrmi", "|>C 4 2000; |>D 4 2000;", "delete 1 1", "|>D 4 2000;"),
    ("mux", "play [C{4} D{4}] on piano;", "move 1 1 1", "play [ D{4} C{4}] on piano;"),
])
def test_the_other_notations_do_what_they_can(lang, text, edit, wanted):
    assert changed(lang, text, edit) == wanted


def test_the_second_of_two_tied_notes_is_divided_at_its_own_pitch():
    assert changed("mml", "@ch1 r4 g2&g2 r2.", "insert 2 2") == "@ch1 r4 g2&g r1 g r2."


def test_a_pattern_is_written_out_above_the_macros_that_it_uses():
    below = "#define ROOT C3 V=80\nPATTERN two\n  1920: ROOT\n  1920: ROOT E3\nEND\n"
    wanted = "1920: C3 V=80\n1920:\n1920: C3 V=80 E3\n"
    assert changed("nas", f"EXPAND two\n{below}", "insert 2 2") == wanted + below


def test_the_signs_of_a_jump_go_when_it_is_written_out():
    text = changed("abc", "C4|\nP:Fine\nD4|E4|\nP:D.C.\n|]\n", "delete 2 2")
    assert re.findall("[A-Z]", text) == ["C", "E", "C", "D"]


@pytest.mark.parametrize("closing", ["||", ":|"])
def test_a_second_ending_belongs_to_its_repeat(closing):
    text = changed("abc", f"|: C4 |1 D4 :|2 E4 {closing} F4 |]\n", "duplicate 1 3")
    assert "".join(re.findall("[A-Z]", text)) == "CDCCDCEF"


def test_a_tuplet_over_a_bar_line_is_written_out():
    assert changed("mml", "@ch1 c2 {cde}1 c2", "delete 2 2") == "@ch1 c2 c3d6"


@pytest.mark.parametrize(("lang", "text", "edit", "reason"), [
    ("nas", "TEMPO 90", "insert 1 1", "no bars yet"),
    ("nas", "1920: C3", "delete 2 2", "only bars 1 to 1"),
    ("nas", "1920: C3 / 1920: D3", "move 1 1 -1", "at the start already"),
    ("nas", 'REPEAT 4 / 1920: "<C3 D3>" / END', "delete 3 3", "a cycle plays differently"),
    ("melody", "define melody is note(C4, N) | note(D4, N)", "insert 1 1", "edited as text"),
])
def test_refusals_say_why(lang, text, edit, reason):
    with pytest.raises(Refusal, match=reason):
        changed(lang, text, edit)
# fmt: on


def bars_of(score):
    """For each bar, the notes that begin in it."""
    bars = [Counter() for _ in range(score.bars.bar_at(score.length - 1))]
    for note in score.notes:
        bar = score.bars.bar_at(note.start)
        beat = Fraction(note.start - score.bars.start_of(bar), score.resolution)
        bars[bar - 1][beat, note.pitch, note.channel] += 1
    return bars


@pytest.mark.parametrize("lang", ["nas", "abc", "mml"])
def test_the_bars_of_the_examples_come_in_the_order_asked_for(lang):
    random, piece = Random(1), songs(lang)[0]
    old = bars_of(piece.score)
    for action in ("insert", "delete", "duplicate", "move"):
        a = random.randrange(1, len(old) - 6)
        b = a + random.randint(1, 3)
        wanted = {
            "insert": old[:a] + [Counter()] * (b - a) + old[a:],
            "delete": old[:a] + old[b:],
            "duplicate": old[:b] + old[a:],
            "move": old[:a] + old[b : b + 1] + old[a:b] + old[b + 1 :],
        }[action]
        edit = ChangeBars(action, a + 1, b, int(action == "move"))
        assert bars_of(apply_edit(piece, WRITTEN, edit).piece.score) == wanted, edit
