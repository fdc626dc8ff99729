"""The REPL, step entry and highlighting."""

from fractions import Fraction

import pytest

from mutui.lang.abc.reader import READER
from mutui.lang.reading import lexing
from mutui.lang.writing.edits import Refusal
from support.entries import transcript_of
from support.scores import compiled, in_beats, score_of
from support.written import spelled


def session(*entries):
    """The transcript, and the pitches that each entry added."""
    transcript, score, added = "", score_of("", "abc", interactive=True), []
    for count in range(len(entries)):
        transcript = transcript_of("abc", *entries[: count + 1])
        earlier, score = score, score_of(transcript, "abc", interactive=True)
        old, new = in_beats(earlier), in_beats(score)
        assert new[: len(old)] == old
        if new[len(old) :]:
            assert new[len(old)][0] == Fraction(earlier.length, earlier.resolution)
        added.append([pitch for *_, pitch in new[len(old) :]])
    assert in_beats(score_of(transcript, "abc")) == in_beats(score)
    return transcript, added


SESSIONS = {
    "a key carries over": (["K:G", "F", "[K:F]B", "B"], [[], [66], [70], [70]]),
    "a repeat is the entry's own": (["CD|", "E:|", "F"], [[60, 62], [64, 64], [65]]),
    "so is a jump": (["C|", "D!D.C.!|"], [[60], [62, 62]]),
    "an accidental ends with its entry": (["^F", "F"], [[66], [65]]),
    "so do ties and tuplets": (
        ["C-", "C", "-C", "D", "(3E", "F"],
        [[60], [60], [60], [62], [64], [65]],
    ),
    "a voice begins at the end": (["C4", "V:2", "E", "[V:1]G", "A"], [[60], [], [64], [67], [69]]),
    "an overlay is the entry's own": (["C", "D & F"], [[60], [62, 65]]),
    "macros carry over": (["m:W=AB", "W"], [[], [69, 71]]),
    "a pasted tune": (["C", "X:2\nT:Air\nK:D\n\nF|"], [[60], [66]]),
}


@pytest.mark.parametrize(("entries", "expected"), SESSIONS.values(), ids=SESSIONS)
def test_entries(entries, expected):
    assert session(*entries)[1] == expected


def test_plain_entries_make_a_plain_tune():
    assert session("CDEF|", "K:G", "G2 ^c2|")[0].endswith("K:C\nCDEF|\nK:G\nG2 ^c2|\n")


@pytest.mark.parametrize("entry", ["hello world", "C h", "C %c\n2", "Q:1/4=0"])
def test_a_typing_mistake_is_an_error_in_the_repl(entry):
    assert not compiled(f"X:1\nK:C\n{entry}\n", "abc", interactive=True).ok


@pytest.mark.parametrize(
    ("entry", "is_open"),
    [("|: CD", True), ("CD\\", True), ("|: C\nD :|", False), ('"|:"C % |:', False), ("C:|", False)],
)
def test_unfinished_entries(entry, is_open):
    assert READER.is_unfinished(entry) == is_open


BEFORES = [
    "",
    "X:1\nK:Gb\n",
    "X:1\nL:1/4\nK:C#",
    "X:1\nK:D\n^G _B =F",
    "X:1\nK:C\n^F-|",
    "X:1\nK:A clef=treble-8 transpose=3\nC % note",
    "X:1\nK:E\nC\n\nX:2\nM:2/4\nK:F\nV:1\nV:2 octave=1\n",
]


@pytest.mark.parametrize("before", BEFORES)
@pytest.mark.parametrize("beats", [Fraction(1), Fraction(1, 4), Fraction(1, 3), Fraction(3, 2)])
def test_spelling_plays_what_was_asked_for(before, beats):
    text = before
    chords = [[65], [66], [65, 66, 77], [], *([pitch] for pitch in (0, 127, *range(58, 73)))]
    for chord in chords:
        text += spelled("abc", chord, beats, text)
    expected = [(beats, pitch) for chord in chords for pitch in chord]
    notes = in_beats(score_of(text, "abc", tune_at=len(text)))
    assert [note[1:] for note in notes[-len(expected) :]] == expected


def test_spelling_is_plain():
    assert spelled("abc", [66, 70], Fraction(1), "K:G\nG") == " [F_B]2 "
    assert spelled("abc", [63], Fraction(1, 4), "K:F\n") == "_E/ "


def test_spelling_outside_a_tune_is_refused():
    with pytest.raises(Refusal, match="blank line"):
        spelled("abc", [60], Fraction(1), "X:1\nK:C\nC\n\n")


def test_programs_are_completed_as_they_are_counted():
    assert READER.takes_program("%%MIDI program ")
    assert not READER.takes_program("%%MIDI channel ")
    assert READER.program_text(41) == "40"


LINES = {
    "T:Air % old": [("T:", lexing.KEYWORD), ("Air ", lexing.STRING), ("% old", lexing.COMMENT)],
    "%%MIDI program 1": [("%%MIDI program 1", lexing.DIRECTIVE)],
    "A:|2": [("A", lexing.NOTE), (":|2", lexing.OPERATOR)],
    '"G"~^c\'/z': [
        ('"G"', lexing.STRING),
        ("~", lexing.NAME),
        ("^c'", lexing.NOTE),
        ("/", lexing.LENGTH),
        ("z", lexing.REST),
    ],
    "[K:G][C]2": [
        ("[K:", lexing.KEYWORD),
        ("G", lexing.NUMBER),
        ("]", lexing.KEYWORD),
        ("[", lexing.PUNCTUATION),
        ("C", lexing.NOTE),
        ("]", lexing.PUNCTUATION),
        ("2", lexing.LENGTH),
    ],
}


@pytest.mark.parametrize(("line", "expected"), LINES.items())
def test_highlighting(line, expected):
    runs, state = READER.lexer().lex_line(line)
    assert [(line[start:end], token) for start, end, token in runs] == expected
    assert state == lexing.ROOT
