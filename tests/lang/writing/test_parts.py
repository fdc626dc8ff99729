"""Adding a part, drawing in it, and changing its name, instrument and output."""

from fractions import Fraction

import pytest

from mutui.lang import compile_text
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import Add, AddPart, ChangePart, Refusal
from support.edits import WRITTEN, main_source, songs

BAND = (AddPart(10, "Drums"), AddPart(1, "Bass", 34))
NOTES = (Add(Fraction(0), Fraction(1), 36, 10), Add(Fraction(5), Fraction(1), 40, 1))
ABC = "X:1\nL:1/4\nM:2/4\nK:C\n"


def after(text, lang, *edits):
    piece = compile_text(text, lang, options=WRITTEN)
    for edit in edits:
        piece = apply_edit(piece, WRITTEN, edit).piece
    assert not piece.diagnostics
    return main_source(piece).text


@pytest.mark.parametrize(
    ("lang", "text"),
    [
        (
            "nas",
            "CHANNEL 10\nPART 'Drums'\nPERCUSSION ON\n480: C1\n1440:\n\n"
            "CHANNEL 1\nPART 'Bass'\nPROGRAM 34\n2400:\n480: E1\n",
        ),
        (
            "abc",
            "X:1\nT:Untitled\nM:4/4\nL:1/8\nQ:1/4=120\nK:C\n"
            'V:1 name="Drums" clef=bass\n%%MIDI channel 10\nC,,2 z6 |\n'
            'V:2 name="Bass" clef=bass\n%%MIDI channel 1\n%%MIDI program 33\nz8 | z2 E,,2 z4 |\n',
        ),
        (
            "mml",
            "// part: Drums\n@ch10 o1 l8\nc4 r2.\n;\n\n// part: Bass\n@ch1 @pc34 o1 l8\nr1 r4 e4\n",
        ),
    ],
)
def test_a_band_from_an_empty_file(lang, text):
    assert after("", lang, *BAND, *NOTES) == text


def test_a_new_voice_has_the_tunes_repeats_and_is_drawn_in_where_they_play():
    tune = ABC + "C|:DE|1 FG:|2 AB|]\n|:cd|ef:|\n"
    text = after(tune, "abc", AddPart(2), Add(Fraction(12), Fraction(1), 60, 2))
    assert text == tune + "V:2\n%%MIDI channel 2\nz |: z2 |1 z2 :|2 z2 |]\n|: z2 | z C :|\n"


def test_a_first_note_joins_a_track_that_was_typed():
    note = Add(Fraction(1), Fraction(1), 55, 2)
    assert after("@ch2 @pc3 ;\n@ch3 e1", "mml", note) == "@ch2 @pc3 r g r2 ;\n@ch3 e1"


@pytest.mark.parametrize(
    ("lang", "before", "change", "text"),
    [
        ("nas", "480: C3", ChangePart(1, "It's", 74), 'PROGRAM 74\nPART "It\'s"\n480: C3'),
        ("nas", "VOICE 0 0 4\n480: C3", ChangePart(1, program=9), "VOICE 0 0 8\n480: C3"),
        ("nas", "PART 'A'\nSYNTH 'B'\n480: C3", ChangePart(1, "", synth=""), "480: C3"),
        (
            "nas",
            "SYNTH 'A' 480: C3\nCHANNEL 2\n---\n480: C3",
            ChangePart(2, synth="B"),
            "SYNTH 'A' 480: C3\nCHANNEL 2\n---\nSYNTH 'B'\n480: C3",
        ),
        ("mml", "@ch1 c; @ch2 d", ChangePart(2, "B"), "@ch1 c;\n// part: B\n@ch2 d"),
        (
            "mml",
            "// part: A\n@ch1 c",
            ChangePart(1, "B", 5, "C"),
            "// part: B\n@ch1 @sy 'C' @pc5 c",
        ),
        (
            "mml",
            "@ch1 @pc1 c @pc2 d",
            ChangePart(1, program=9, at=Fraction(1)),
            "@ch1 @pc1 c @pc9 d",
        ),
        ("abc", ABC + "CD|", ChangePart(1, "A", 74), ABC + 'V:1 name="A"\n%%MIDI program 73\nCD|'),
        ("abc", ABC + "[V:a nm=x]CD|", ChangePart(1, "y"), ABC + '[V:a name="y"]CD|'),
    ],
)
def test_changing_a_part(lang, before, change, text):
    assert after(before, lang, change) == text


@pytest.mark.parametrize(
    ("lang", "text", "edit", "reason"),
    [
        ("nas", "480: C3", AddPart(1), "has a part already"),
        ("nas", "480: C3", ChangePart(2, "A"), "has no part"),
        ("nas", "480: C3", ChangePart(1, "A\n480: D3"), "one line"),
        ("abc", ABC + "CD|", ChangePart(1, synth="A"), "ABC cannot name an output"),
        ("mml", "MML@cde;", AddPart(2), "no names or instruments"),
        ("ansi", "C D E", AddPart(2), "only NAMIDI, ABC and MML"),
    ],
)
def test_refusals_say_why(lang, text, edit, reason):
    with pytest.raises(Refusal, match=reason):
        after(text, lang, edit)


@pytest.mark.parametrize("lang", ["nas", "abc", "mml"])
def test_the_examples_take_a_part_with_a_note(lang):
    piece = songs(lang)[0]
    notes, first = len(piece.score.notes), piece.score.channels[0]
    edits = (
        AddPart(15, "Solo", 57),
        Add(Fraction(9), Fraction(1), 70, 15),
        ChangePart(first, "A", 7),
    )
    for edit in edits:
        piece = apply_edit(piece, WRITTEN, edit).piece
    assert {(15, "Solo"), (first, "A")} <= set(piece.score.names)
    assert len(piece.score.notes) > notes and 15 in piece.score.channels


def test_a_channel_that_only_keeps_the_time_can_become_a_part():
    text = "1920: MARKER 'A'\nCHANNEL 10\n1920: C1\n"
    assert after(text, "nas", AddPart(1, "Bass", 34)) == f"PART 'Bass'\nPROGRAM 34\n{text}"
