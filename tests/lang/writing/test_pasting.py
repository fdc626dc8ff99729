from fractions import Fraction

import pytest

from mutui.lang import compile_text
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import Copied, Paste, Refusal, Remove
from support.edits import WRITTEN, edited, main_source

HEAD = "X:1\nM:4/4\nL:1/4\nK:C\n"


def pasted(lang, text, start, channel=1, pitches=(72, 74), beats=1):
    head = HEAD * (lang == "abc")
    piece = compile_text(head + text, lang, options=WRITTEN)
    copies = [
        Copied(Fraction(start + at * beats), Fraction(beats), pitch, channel)
        for at, pitch in enumerate(pitches)
    ]
    result = apply_edit(piece, WRITTEN, Paste(tuple(copies)))
    assert [result.piece.score.notes[at].pitch for at in result.notes] == [*pitches]
    return main_source(result.piece).text.removeprefix(head)


# fmt: off
@pytest.mark.parametrize(("lang", "text", "start", "wanted"), [
    ("nas", "", 0, "CHANNEL 1\n480: C4\n480: D4\n960:\n"),
    ("nas", "480: C3\n", 8, "480: C3\n1440:\n1920:\n480: C4\n480: D4\n"),
    ("nas", "REPEAT 2\n  960: C3\n  960:\nEND\n", 6, "960: C3\n960:\n960: C3\n480: C4\n480: D4\n"),
    ("abc", "C4 |]\n", 4, "C4 |\nc d z2 |]\n"),
    ("abc", "|: C2 z2 :|\n", 2, "C2 c d |\nC2 z2 ||\n"),
    ("abc", "C D E F |\n", 0, "[Cc] [Dd] E F |\n"),
    ("abc", "c4 | C4 |\n", 1, "c4 & x c d x | C4 |\n"),
    ("abc", "c4 | C4 |\n", 3, "c4 & x3 c | C4 & d x3 |\n"),
    ("mml", "@ch1 o4 /:3 c2 r2 :/ ;", 2, "@ch1 o4 c2 c d /:2 c2 r2 :/ ;"),
    ("mml", "@ch1 o2 c1", 4, "@ch1 o2 c1 <<c d>>"),
    ("jrmi", "|>C 4 500;", 1, "|>C 4 500; |>C 5 500; |>D 5 500;"),
])
def test_notes_go_into_the_channels_own_voice_and_play_once(lang, text, start, wanted):
    assert pasted(lang, text, start) == wanted
# fmt: on


def test_a_drum_is_not_called_by_a_name_that_is_defined_further_down():
    text = "CHANNEL 10\n480:\n#define KICK C1\n480: KICK\n480:\n"
    assert pasted("nas", text, 0, channel=10, pitches=(36,)).startswith("CHANNEL 10\n480: C1\n")
    assert pasted("nas", text, 2, channel=10, pitches=(36,)).endswith("KICK\n480: KICK\n")


def test_a_channel_with_no_part_is_given_one():
    assert pasted("abc", "C4 |]\n", 0, channel=3) == "C4 |]\nV:2\n%%MIDI channel 3\nc d z2 |]\n"


def test_swung_notes_are_written_straight():
    piece = compile_text("SWING 75\n240: C3\n240: D3\n", "nas", options=WRITTEN)
    copies = (Copied(Fraction(at, 4), Fraction(1, 2), 64, 1) for at in (4, 7))
    result = apply_edit(piece, WRITTEN, Paste(tuple(copies)))
    assert main_source(result.piece).text.endswith("240: D3\n240: E3\n240: E3\n")


def test_refusals_say_why():
    with pytest.raises(Refusal, match="there already"):
        pasted("nas", "480: C4\n480: D4\n", 0)
    with pytest.raises(Refusal, match="no chords"):
        pasted("jrmi", "|>C 4 500; |>E 4 500;", 0)


def test_notes_in_another_octave_share_their_shifts_and_leave_none_behind():
    text = "@ch1 o3 <c> r r2\n"
    assert (both := pasted("mml", text, 1, pitches=[74])) == "@ch1 o3 <c d> r2\n"
    assert edited(both, "mml", Remove((1,))).startswith("@ch1 o3 <c> r")
