"""What the REPL and the editor ask of the reader."""

from fractions import Fraction

import pytest

from mutui.lang.namidi.reader import READER
from mutui.lang.reading import lexing
from mutui.lang.writing.edits import Refusal
from support.entries import transcript_of
from support.scores import problems, score_of
from support.written import spelled

# (start, channel) of each note
ENTRIES = {
    "bare notes": (["C3 E3", "VELOCITY 9 G3"], [(0, 1), (0, 1), (480, 1)]),
    "a bare macro": (["#define T(a) a G", "T(C)", "T(C)"], [(0, 1), (0, 1), (480, 1), (480, 1)]),
    "another channel": (["10: C", "CHANNEL 2", "10: C"], [(0, 1), (10, 2)]),
    "there and back": (["10: C", "CHANNEL 2 5: C", "CHANNEL 1 5: C"], [(0, 1), (10, 2), (15, 1)]),
    "a long note": (["10: C GT=30", "10: C"], [(0, 1), (30, 1)]),
    "a pattern's own channel": (
        ["PATTERN p\nCHANNEL 3\n5: C\nEND", "10: C", "EXPAND p", "5: C"],
        [(0, 1), (10, 3), (15, 1)],
    ),
}


@pytest.mark.parametrize(("entries", "expected"), ENTRIES.values(), ids=ENTRIES)
def test_each_entry_plays_after_the_last(entries, expected):
    notes = score_of(transcript_of("nas", *entries), "nas").notes
    assert [(note.start, note.channel) for note in notes] == expected


def test_a_setting_on_a_new_channel_leaves_earlier_notes_alone():
    score = score_of(transcript_of("nas", "10: C", "CHANNEL 2", "TEMPO 60"), "nas")
    assert score.tempos == ((0, 500_000), (10, 1_000_000))


def test_a_new_resolution_would_change_earlier_notes():
    assert score_of("RESOLUTION 96\n96: C\n", "nas", interactive=True).resolution == 96
    [(*_, message)] = problems("480: C\nRESOLUTION 96\n", "nas", interactive=True)
    assert "before the first step" in message


@pytest.mark.parametrize(
    ("entry", "unfinished"),
    [
        ("PATTERN p", True),
        ("DEFINE p\nCONTEXT a\nEND", True),
        ("/* so", True),
        ("#define X \\", True),
        ("PATTERN p END", False),
        ("// PATTERN p", False),
        ("MARKER 'define", False),
        ("END", False),
        ("", False),
    ],
)
def test_unfinished_entries(entry, unfinished):
    assert READER.is_unfinished(entry) is unfinished


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", ""),
        ("KEY C#major\n480: C5 // so", ""),
        ("RESOLUTION 96 KEY Ebmin TRANSPOSE -5\n  ", ""),
        ("KEY Dmaj TRANSPOSE 3 PERCUSSION ON\n", ""),
        ("KEY Amaj\nPATTERN p\n  TRANSPOSE 7\n  CONTEXT default\n", "END END EXPAND p"),
    ],
)
def test_spelling_fits_what_is_in_force(before, after):
    chord = list(range(58, 73))
    score = score_of(before + spelled("nas", chord, Fraction(1, 2), before) + after, "nas")
    assert [note.pitch for note in score.notes[-len(chord) :]] == chord
    assert score.notes[-1].length * 2 == score.resolution


def test_spelling_keeps_the_indent():
    assert spelled("nas", [], Fraction(1), "  480: C") == "\n  480:\n  "
    assert spelled("nas", [70, 71], Fraction(1), "KEY Fmaj\n") == "480: Bb3 Bn3\n"


def test_a_step_is_a_whole_number_of_ticks():
    with pytest.raises(Refusal, match="RESOLUTION"):
        spelled("nas", [60], Fraction(1, 7), "")


def test_programs_are_offered_after_their_keyword():
    assert READER.takes_program("0: program ")
    assert not READER.takes_program("PROGRAM 5 ")
    assert not READER.takes_program("VOICE 0 0 ")


@pytest.mark.parametrize(
    "text",
    ["Agenda\n10: A talk on time\n11: Lunch", "X:1\nK:C\nCDEF|", "10:30 A\n", "T120 O3 C D", ""],
)
def test_other_text_is_not_claimed(text):
    assert READER.likeness(text) < 0.5


def test_colours():
    text = "EXPAND a:B WITH c 480: F#3 V=9 SD--x --y\nKEY Bbmin /* 1:\nC */ MARKER '//'"
    tokens = READER.lexer().get_tokens_unprocessed(text)
    by_kind = {}
    for _, kind, value in tokens:
        by_kind.setdefault(kind, []).append(value)
    assert by_kind[lexing.KEYWORD] == ["EXPAND", "WITH", "KEY", "MARKER"]
    assert by_kind[lexing.NAME] == ["a", "B", "c", "SD--x"]
    assert by_kind[lexing.NOTE] == ["F#3", "Bbmin"]
    assert by_kind[lexing.LENGTH] == ["480:"]
    assert by_kind[lexing.STRING] == ["'//'"]
    assert "".join(by_kind[lexing.COMMENT]) == "--y/* 1:C */"
