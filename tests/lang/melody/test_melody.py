from fractions import Fraction as F

import pytest

from mutui.lang.melody.reader import READER
from mutui.lang.reading.lexing import KEYWORD, LENGTH, NAME, NOTE, REST
from mutui.lang.writing.edits import Refusal
from support.entries import transcript_of
from support.scores import compiled, pitches, played, problems, score_of, text_at
from support.written import spelled

PLAYS = {
    "melody is the song": ("define a is note(D4,H) define melody is note(C4,Q)", [(0, 1, 60)]),
    "chord": ("play note(A4;C#4;Eb4, H)", [(0, 2, 69), (0, 2, 61), (0, 2, 63)]),
    "delay on each repeat": ("play repeat 2 times note(C4,Q) @ H", [(2, 1, 60), (5, 1, 60)]),
    "repeat takes one term": (
        "play repeat 2 times note(C4,Q) | note(D4,Q)",
        [(0, 1, 60), (1, 1, 60), (2, 1, 62)],
    ),
    "repeat of none": ("play repeat 0 times note(C4,Q) | note(D4,Q)", [(0, 1, 62)]),
    "use above definition": ("define melody is żółw @ Q\ndefine żółw is note(B8,Q)", [(1, 1, 119)]),
    "play replaces melody": (
        "define melody is note(C4,Q)\nplay pause(N2)\nplay note(C0,HT)",
        [(8, F(1, 16), 12)],
    ),
    "white space": (
        "define\nmelody\tis repeat 1times note (\nF♯4 ; B♭3 ,Q)@\nE",
        [(0.5, 1, 66), (0.5, 1, 58)],
    ),
    "names that begin like keywords": ("define noteA is note(A4,T) play noteA", [(0, F(1, 8), 69)]),
}

# The text, what is marked, and words of the message.
ERRORS = {
    "length": ("play note(C4,W)", "W", "not a length"),
    "delay": ("play note(C4,Q) @ W", "W", "not a length"),
    "no delay": ("play note(C4,Q) @\nplay note(C4,Q)", "@", "write a length"),
    "pitch": ("play note(C4; H4,Q)", "H4", "not a pitch"),
    "octave": ("play note(C9,Q)", "C9", "C0 to B8"),
    "commas in a chord": ("play note(C4,E4,Q)", "C4,E4", "with ;"),
    "no length": ("play note(C4)", "note(C4)", "a length"),
    "unclosed": ("play note(C4,Q\nplay note(D4,Q)", "(", "not closed"),
    "no bar": ("play note(C4,Q) note(D4,Q)", "note", "write |"),
    "trailing bar": ("play note(C4,Q) |\n\nplay note(C4,Q)", "|", "ends too soon"),
    "unknown function": ("define verse is pause(Q) play vers", "vers", "'verse'"),
    "unknown in unplayed code": ("define a is b play pause(Q)", "b", "no function"),
    "no melody": ("define a is note(C4,Q)", "", "define melody"),
    "two melodies": ("define melody is pause(Q) define melody is pause(Q)", "melody", "line 1"),
    "cycle": ("define b is a define a is b define melody is a", "a", "through 'b'"),
    "no is": ("define melody note(C4,Q)", "note", "'is'"),
    "empty function": ("define melody is", "melody", "nothing to play"),
    "misspelt define": ("defin melody is note(C4,Q)", "defin", "'define'"),
    "its calls are right": ("play a\ndef a is note(C4,Q)", "def", "cannot begin"),
    "no define": ("play verse\nverse is note(C4,Q)", "verse", "'define NAME is'"),
    "outside a function": ("note(C4,Q)", "note", "cannot begin"),
    "count": ("play repeat 1.5 times pause(Q)", "1.5", "whole number"),
    "long count": (f"play repeat {'9' * 10_000} times pause(Q)", "9" * 10_000, "too long"),
}

DOUBLING = "".join(f"define f{n + 1} is f{n} | f{n}\n" for n in range(40))
BOMBS = {
    "doubling": f"define f0 is note(C4,HT)\n{DOUBLING}play f40",
    "notes": "play repeat 1000000000 times note(C4,Q)",
    "rests": "play repeat 1000000000 times pause(Q)",
    "nothing": "define a is repeat 0 times pause(Q) play repeat 1000000000 times a",
    "nested repeats": "play " + "repeat 1 times " * 10_000 + "pause(Q)",
    "deep calls": "".join(f"define f{n + 1} is f{n}\n" for n in range(2000)) + "play f2000",
}


@pytest.mark.parametrize(("text", "notes"), PLAYS.values(), ids=PLAYS)
def test_plays(text, notes):
    assert played(text, "melody") == notes


@pytest.mark.parametrize(("text", "marked", "words"), ERRORS.values(), ids=ERRORS)
def test_one_mistake_is_one_error(text, marked, words):
    [(severity, _, found, message)] = problems(text, "melody")
    assert (severity, found) == ("error", marked)
    assert words in message


@pytest.mark.parametrize("text", BOMBS.values(), ids=BOMBS)
def test_bombs_meet_a_limit(text):
    result = compiled(text, "melody")
    assert "the limit" in result.errors[0].message
    assert not result.score.notes


def test_a_limit_is_reported_at_the_repeat_that_passes_it():
    text = "define melody is big\ndefine big is repeat 9999999 times note(C4,Q)"
    assert [line for _, line, *_ in problems(text, "melody")] == [2]


def test_independent_errors_are_all_reported():
    text = "define a is note(X4,Q)\n| b\n| note(C4,Z)\ndefine melody is a | repeat times a"
    assert [line for _, line, *_ in problems(text, "melody")] == [1, 2, 3, 4]


def test_a_whole_note_is_two_seconds_and_a_closing_pause_counts():
    assert score_of("play note(C4,N) | pause(H)", "melody").duration == 3


def test_spans_cues_and_symbols():
    result = compiled("define a is note(C4,Q) | note(E4; G4,Q)\nplay pause(Q) | a", "melody")
    assert [text_at(result, note.span) for note in result.score.notes] == ["note(C4,Q)", "E4", "G4"]
    assert [(*cue[:2], text_at(result, cue.span)) for cue in result.score.cues] == [
        (480, 1440, "a")
    ]
    assert [symbol.name for symbol in result.symbols] == ["a"]


ENTRIES = {
    "bare phrases": (["note(C4,Q)", "note(D4,Q)\nnote(E4,Q) |\nnote(F4,Q)"], [60, 62, 64, 65]),
    "define carries over": (["define a is note(C4,Q)", "a", "repeat 2 times a"], [60, 60, 60]),
    "melody plays": (["note(C4,Q)", "define melody is note(D4,Q)", "melody"], [60, 62, 62]),
    "defined again": (
        ["define a is note(C4,Q)", "a", "define a is a | note(D4,Q)\na", "a"],
        [60, 60, 62, 60, 62],
    ),
    "melody again": (["define melody is note(C4,Q)", "define melody is note(D4,Q)"], [60, 62]),
}


@pytest.mark.parametrize(("entries", "expected"), ENTRIES.values(), ids=ENTRIES)
def test_repl_entries(entries, expected):
    assert pitches(transcript_of("melody", *entries), "melody") == expected


def test_unfinished_entries():
    assert all(map(READER.is_unfinished, ["note(C4,Q) |", "define a is", "note(C4,"]))
    assert not any(map(READER.is_unfinished, ["note(C4,Q)", "this", ""]))


@pytest.mark.parametrize(
    ("before", "start"),
    [("", 1.5), ("define melody is", 1.5), ("play pause(Q) |", 2.5), ("play pause(Q)\n", 2.5)],
)
def test_spelling_continues_the_text(before, start):
    before += spelled("melody", [], F(3, 2), before)
    before += spelled("melody", [61, 120], F(1, 2), before)
    assert played(before, "melody") == [(start, 0.5, 61), (start, 0.5, 120)]


@pytest.mark.parametrize(("chord", "beats"), [([5], 1), ([60], F(1, 3)), ([60], F(3, 2))])
def test_spelling_refuses_what_melody_cannot_say(chord, beats):
    with pytest.raises(Refusal, match="Melody has"):
        spelled("melody", chord, F(beats), "")


def test_colours():
    text = "play Q | note(C#4, HT) | pause(E)"
    colours = {word: token for token, word in READER.lexer().get_tokens(text)}
    words = ("play", "Q", "C#4", "HT", "pause")
    assert [colours[word] for word in words] == [KEYWORD, NAME, NOTE, LENGTH, REST]


def test_prose_is_not_melody():
    assert READER.likeness("play it again, and take note (Anna said so)") < 0.5
