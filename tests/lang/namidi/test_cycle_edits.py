"""Edits of notes that come from cycles. `edited` checks what the new text plays."""

from contextlib import suppress
from fractions import Fraction
from random import Random

import pytest

from mutui import examples
from mutui.lang import compile_text
from mutui.lang.namidi.writer import write_namidi
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.writing import edits
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import ExpandCall, Refusal, Transpose, TransposeInScale
from mutui.midi.messages import timed_messages
from mutui.session.editing.completion import completions
from support.edits import KINDS, WRITTEN, check_guarantee, edited, random_edit
from support.scores import score_of

GROOVE = (examples.FOLDER / "groove.nas").read_text()


@pytest.mark.parametrize(
    ("text", "edit", "result"),
    [
        ('1920: "C3*2 e g"', Transpose((0,), 1), '1920: "C#3*2 e g"'),
        ('1920: "C3 e g" 480: A', Transpose((1,), 12), '1920: "C3 e4 g3" 480: A'),
        ('1920: "C3 g" 480: A', Transpose((1,), 12), '1920: "C3 g4" 480: A3'),
        ('480: C3 1920: "e g"', Transpose((0,), 12), '480: C4 1920: "e3 g"'),
        ('1920: "60 bd" ADD 2', Transpose((0,), 2), '1920: "62 bd" ADD 2'),
        ('CHANNEL 10 1920: "bd sd"', Transpose((1,), 1), 'CHANNEL 10 1920: "bd cp"'),
        ('1920: SCALE C3 "1 3"', TransposeInScale((1,), 1), '1920: SCALE C3 "1 4"'),
        ('1920: CHORD "Am C/E"', Transpose((0,), 2), '1920: CHORD "Bm C/E"'),
        ('1920: "<c3 f#> 60"', Transpose(None, 2), '1920: "<d3 g#> 62"'),
        ('1920: CHORD "<Am G7/B>"', Transpose(None, 3), '1920: CHORD "<Cm Bb7/D>"'),
        ('1920: CHORD "Am E"', Transpose(None, 2), '1920: CHORD G2 "Bm F#"'),
        ('1920: SCALE D3 dorian "1 3"', Transpose(None, -2), '1920: SCALE C3 dorian "1 3"'),
        ('1920: SCALE "1 3"', Transpose(None, 2), '1920: SCALE D2 "1 3"'),
        ('KEY G major 1920: SCALE "1 7"', Transpose(None, 2), 'KEY A major 1920: SCALE "1 7"'),
        ('KEY B minor 1920: SCALE "1 7"', Transpose(None, 1), 'KEY C minor 1920: SCALE C3 "1 7"'),
    ],
)
def test_pitches(text, edit, result):
    assert edited(text, "nas", edit) == result


@pytest.mark.parametrize(
    "edit",
    [
        Transpose((0,), 1),
        edits.Move((1,), Fraction(1, 2)),
        edits.Lengthen((1,), Fraction(-1, 2)),
        edits.ChangeVelocity((0,), 8),
        edits.Remove((0,)),
        edits.ScaleLengths((0,), Fraction(2)),
        edits.Add(Fraction(1), Fraction(1), 72, 1),
    ],
)
def test_other_edits_offer_to_expand(edit):
    with pytest.raises(Refusal, match="Expand in place"):
        edited('1920: SCALE C3 "1 3"', "nas", edit)


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ('1920: "Bb2 ~ [c,e]@2" V=90 // x', "960: Bb2 V=90 GT=480 // x\n960: C2 V=90 E2 V=90"),
        ('1920: "~ bd"; G3 PAN "0 9"\n480: A', "960: PAN 0; G3 GT=1920\n960: C1; PAN 9\n480: A3"),
        ('REPEAT 2\n  960: "C3*2"\nEND', "REPEAT 2\n  480: C3\n  480: C3\nEND"),
        ('REPEAT 3\n  960: "<C3 D3>"\nEND', "960: C3\n960: D3\n960: C3"),
        ('SWING 66 TRANSPOSE 2 960: "bd C3"', "SWING 66 TRANSPOSE 2 480: A#0\n480: C3"),
        ('1920: "C3*7"', "\n".join(["1/7: C3"] * 7)),
        ("40: C3; LFO VOLUME square 1 TO 9", "20: C3 GT=40; VOLUME 1\n20: VOLUME 9"),
    ],
)
def test_expand_in_place(text, result):
    assert edited(text, "nas", ExpandCall(text.index(":"))) == result


def test_drum_names_are_not_transposed_on_any_channel():
    piece = compile_text('1920: "bd C3"', "nas", options=WRITTEN)
    (change,) = apply_edit(piece, WRITTEN, Transpose(None, 2)).replacements
    assert change.text == "D3"


def test_a_cycle_that_differs_from_call_to_call_cannot_be_expanded():
    with pytest.raises(Refusal, match="call to call"):
        edited('PATTERN p 480: "<c d>" END EXPAND p TIMES 2', "nas", ExpandCall(16))


@pytest.mark.parametrize("semitones", [-7, -1, 3, 12])
def test_the_example_is_transposed_by_its_names(semitones):
    new = edited(GROOVE, "nas", Transpose(None, semitones))
    assert "TRANSPOSE" not in new
    assert '"bd*4, ~ sd ~' in new


def test_random_edits_are_right_or_refused():
    text = 'KEY F major 480: C3 REPEAT 2 1920: "a <b c4> [d,f]" E2 3/8: G 1/7: A END 960: CHORD "F"'
    piece, chance, made = compile_text(text, "nas", options=WRITTEN), Random(1), 0
    for kind in list(KINDS) * 6:
        with suppress(Refusal):
            edit = random_edit(chance, piece, kind)
            check_guarantee(piece, edit, apply_edit(piece, WRITTEN, edit))
            made += 1
    assert made > 15


def test_an_export_has_no_cycles_and_plays_the_same():
    score = score_of(GROOVE, "nas")
    text = write_namidi(score).text
    assert '"' not in text
    assert sorted(timed_messages(score_of(text, "nas"))) == sorted(timed_messages(score))


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ('1920: "bd*4, low-c', ["low-conga"]),
        ('1920: CHORD C2 "Am <Bbsu', ["Bbsus2", "Bbsus4"]),
        ("1920: SCALE D3 do", ["dorian"]),
        ('1920: CHORD "C" ARP u', ["up", "updown"]),
        ("1920: LFO CONTROL cu", ["cutoff"]),
        ("1920: LFO CONTROL cutoff s", ["saw", "sine", "square"]),
        ("TITLE 'The co", []),
        ('1920: "c" V="c', []),
    ],
)
def test_names_are_offered(line, offered):
    assert [one.text for one in completions(NOTATIONS["nas"], (), line)] == offered
