"""Drawing controllers and velocities: the text that is written, and what is refused."""

from fractions import Fraction
from random import Random

import pytest

from mutui.lang import compile_text
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import ChangeVelocity, Refusal
from mutui.lang.writing.strokes import Draw, value_along
from support.edits import WRITTEN, main_source, songs

STEPS = "960: C3\n960: D3\n1920: E3\n"
ABC = "X:1\nM:4/4\nL:1/4\nK:C\n"


def draw(*points, erases=False, channel=1, controller=11):
    timed = tuple((Fraction(time), value) for time, value in points)
    return Draw(channel, "controller", controller, timed, erases)


def after(text, lang, *edits):
    for edit in edits:
        piece = compile_text(text, lang, options=WRITTEN)
        text = main_source(apply_edit(piece, WRITTEN, edit).piece).text
    return text


@pytest.mark.parametrize(
    ("edits", "first_lines"),
    [
        ([draw((0, 80))], "EXPRESSION 80\n"),
        ([draw((1, 10), controller=10)], "CURVE PAN -54@480\n"),
        ([draw((0, 0), (4, 100))], "RAMP EXPRESSION 0 TO 100 OVER 1920\n"),
        (
            [draw((0, 0)), draw((0, 0), (1, 90)), draw((1, 90), (2, 30))],
            "RAMP EXPRESSION 0 TO 90 OVER 480\nRAMP EXPRESSION 90 TO 30 OVER 480 FROM 480\n",
        ),
        (
            [draw((0, 0), (4, 96)), draw((1, 0), (8, 0), erases=True)],
            "RAMP EXPRESSION 0 TO 23 OVER 460\n",
        ),
        (
            [draw(*((n / 8, n % 2 * 9) for n in range(6)))],
            "CURVE EXPRESSION 0@0 9@60 0@120 9@180 0@240 9@300\n",
        ),
    ],
)
def test_namidi_gets_ramps_and_curves(edits, first_lines):
    assert after(STEPS, "nas", *edits) == first_lines + STEPS


def test_the_old_values_go_from_their_steps():
    text = "960: C3; EXPRESSION 9 // a\n960: EXPRESSION 8; D3\n960: E3; EXPRESSION 7\n"
    assert after(text, "nas", draw((0, 0), (3, 0), erases=True)) == (
        "960: C3 // a\n960: D3\n960: E3; EXPRESSION 7\n"
    )


@pytest.mark.parametrize(
    ("lang", "text", "wanted"),
    [
        ("mml", "l4 c d e f", "l4 c @x0 d @x90 e f"),
        ("abc", ABC + "C D E F|", ABC + "C [I:MIDI=control 11 0] D [I:MIDI=control 11 90] E F|"),
    ],
)
def test_with_no_ramps_the_values_stand_before_the_notes_and_can_be_erased(lang, text, wanted):
    assert after(text, lang, draw((1, 0), (2, 90))) == wanted
    assert after(wanted, lang, draw((0, 0), (4, 0), erases=True)) == text


def test_under_held_notes_the_values_share_one_track_that_ends_with_the_piece():
    text = after("c1 d2.\n", "mml", draw((0, 0), (1, 8)), draw((6, 8), (7, 0)))
    assert text.count("@ch1") == 1 and text.endswith("@x0 r16\n")
    assert after(text, "mml", draw((0, 0), (7, 0), erases=True)) == "c1 d2.\n"


@pytest.mark.parametrize(
    ("lang", "text", "edit", "reason"),
    [
        ("nas", "REPEAT 2\n960: C3; EXPRESSION 9\nEND\n", draw((0, 1)), "also plays elsewhere"),
        ("mml", "c", draw((0, 1), controller=74), "no way to write controller 74"),
        ("ansi", 'PLAY "C"', draw((0, 1)), "no way to write"),
        ("nas", STEPS, draw((0, 128)), "range of MIDI"),
        ("nas", STEPS, draw((1, 0), (0, 0)), "in order"),
    ],
)
def test_refusals_say_why(lang, text, edit, reason):
    with pytest.raises(Refusal, match=reason):
        after(text, lang, edit)


@pytest.mark.parametrize(
    ("lang", "text"), [("nas", STEPS), ("abc", ABC + "CDE2|"), ("mml", "c d e")]
)
def test_each_note_can_be_given_its_own_velocity(lang, text):
    edit = ChangeVelocity((0, 1, 2), 0, is_absolute=True, each=(30, 60, 90))
    notes = compile_text(after(text, lang, edit), lang).score.notes
    assert [note.velocity for note in notes] == [30, 60, 90]


@pytest.mark.parametrize("lang", ["nas", "abc", "mml"])
def test_random_lines_are_sent_as_drawn_and_change_no_note(lang):
    random, piece = Random(23), songs(lang)[0]
    notes = [note[2:5] for note in piece.score.notes]
    for _ in range(4):
        start = random.randrange(8)
        points = (start, random.randrange(128)), (start + 4, random.randrange(128))
        edit = draw(*points, channel=piece.score.channels[0])
        piece = apply_edit(piece, WRITTEN, edit).piece
        score = piece.score
        sent = [
            (Fraction(c.tick, score.resolution), c.value)
            for c in score.controls
            if edit.concerns(c)
        ]
        inside = [(time, value) for time, value in sent if start < time < start + 4]
        assert inside and all(abs(v - value_along(edit.points, at)) <= 32 for at, v in inside)
        assert [note[2:5] for note in score.notes] == notes


def test_in_an_order_of_parts_the_part_is_copied_or_else_the_tune_is_written_out():
    tune = "X:1\nM:2/4\nL:1/4\nP:AAB\nK:C\nP:A\n{}|\nP:B\nEF|\n"
    text = after(tune.format("CD"), "abc", draw((2, 20), (3, 90)))
    assert "P:ACB" in text and "P:C\n[I:MIDI=control 11 20] C[I:MIDI=control 11 90]D|" in text
    text = after(tune.format("C2"), "abc", draw((2, 20), (3.5, 90)))
    controls = compile_text(text, "abc").score.controls
    assert [(one.tick, one.value) for one in controls][::6] == [(960, 20), (1680, 90)]
