from fractions import Fraction

import pytest

from mutui.lang.writing.edits import Refusal
from support.entries import transcript_of
from support.scores import compiled, pitches, played, problems, score_of, text_at
from support.written import spelled

PITCHES = {
    "all twelve": (
        "".join(
            f"|>{name} 4 1;"
            for name in ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"]
        ),
        list(range(60, 72)),
    ),
    "flats and lower case": ("|>Db 4 1;|>bb 4 1;|>x 1;|>b 4 1;", [61, 70, 71]),
    "signs of music": ("|>C♯ 4 1;|>E♭ 4 1;", [61, 63]),
    "the ends of the range": ("|>C -1 1;|>G 9 1;", [0, 127]),
    "loose spacing": ("|> C\t4\n 10 ;", [60]),
    "no length is silent": ("|>C 4 0;", []),
}
MISTAKES = {
    "no duration": ("|>D 4;", "|>D 4;", "milliseconds"),
    "unknown note": ("|>H 4 5;", "H", "A to G"),
    "misspelt tag": ("|>TITLO x;", "TITLO", "did you mean 'TITULO'"),
    "too many values": ("|>X 4 500;", "500", "too many"),
    "fraction": ("|>C 4 1.5;", "1.5", "whole number"),
    "other digits": ("|>C ٣ 5;", "٣", "whole number"),
    "negative": ("|>X -5;", "-5", "negative"),
    "too high": ("|>A 9 5;", "|>A 9 5;", "above the highest"),
    "left open": ("|>C 4 5\n", "|>C 4 5", "end it with ;"),
    "empty": ("|>;", "|>;", "empty"),
    "no text": ("|>AUTOR ;", "|>AUTOR ;", "no text"),
    "endless number": (f"|>X {'9' * 10_000};", "9" * 10_000, "too long"),
}


@pytest.mark.parametrize(("text", "expected"), PITCHES.values(), ids=PITCHES)
def test_pitches(text, expected):
    assert pitches(text, "jrmi") == expected


@pytest.mark.parametrize(("text", "marked", "advice"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_is_reported_once_and_the_rest_is_read(text, marked, advice):
    [(severity, _, found, message)] = problems(text + "|>E 4 5;", "jrmi")
    assert (severity, found) == ("error", marked)
    assert advice in message
    assert compiled(text + "|>E 4 5;", "jrmi").score.notes[-1].pitch == 64


def test_milliseconds_are_exact():
    score = score_of("|>C 4 333;|>X 1;" * 3000, "jrmi")
    assert score.seconds_at(score.notes[-1].start) == 2999 * 334 / 1000
    assert score.duration == 1002


def test_an_endless_rest_is_refused():
    assert "the limit" in problems("|>X 99999999999999;", "jrmi")[0][3]


def test_texts_are_kept_as_written():
    score = score_of("|>TITULO “Canção” nº 2;|>autor A | B;|>DESC C 4 500\n  two;", "jrmi")
    assert (score.title, score.author) == ("“Canção” nº 2", "A | B")
    assert (score.description, score.notes) == ("C 4 500\ntwo", ())


def test_stray_text_and_a_second_title_are_warnings():
    found = problems("verse one |>TITULO a;|>TITULO b;", "jrmi")
    assert [row[:3] for row in found] == [
        ("warning", 1, "verse one"),
        ("warning", 1, "|>TITULO b;"),
    ]


def test_a_note_spans_its_tag():
    result = compiled(" |>C 4 5;\n|>D -1 5; ", "jrmi")
    assert [text_at(result, note.span) for note in result.score.notes] == ["|>C 4 5;", "|>D -1 5;"]


@pytest.mark.parametrize("entry", ["C 4 5; D 4 6", "|>C 4 5; |>D 4 6;", " C 4 5;|>D 4 6; "])
def test_the_repl_supplies_the_signs(entry):
    assert transcript_of("jrmi", entry) == "|>C 4 5; |>D 4 6;\n"


def test_spelling():
    text = spelled("jrmi", [], Fraction(1), "")
    text += spelled("jrmi", [61], Fraction(1, 2), text)
    assert played(text, "jrmi") == [(1, Fraction(1, 2), 61)]
    with pytest.raises(Refusal, match="no chords"):
        spelled("jrmi", [60, 64], Fraction(1), "")
