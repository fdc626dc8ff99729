"""Tune books, files, mistakes and limits."""

import pytest

from mutui.lang import Options, compile_file
from mutui.lang.abc.reader import READER
from mutui.lang.reading.compiler import every_tune
from support.scores import compiled, pitches, played, problems, score_of, text_at

BOOK = """%abc-2.1
L:1/4

Free text: a bad cab.

X:3
T:First % a comment
T:Other name
K:G
F

X:7
T:Broken
K:H
[C
X:8
T:Third
L:1/2
K:C
F
"""


def test_tunes_are_listed_with_their_text():
    result = compiled(BOOK, "abc")
    assert [tune[:2] for tune in result.tunes] == [(3, "First"), (7, "Broken"), (8, "Third")]
    assert text_at(result, result.tune.span).endswith("K:G\nF")
    assert (result.score.title, result.diagnostics) == ("First", ())


@pytest.mark.parametrize(
    ("options", "number"),
    [
        ({}, 3),
        ({"tune": 8, "tune_at": 0}, 8),
        ({"tune_at": 3}, 3),
        ({"tune_at": BOOK.index("X:7") - 1}, 3),
        ({"tune_at": BOOK.index("X:7")}, 7),
        ({"tune_at": len(BOOK) + 5}, 8),
    ],
)
def test_choice_of_tune(options, number):
    assert compiled(BOOK, "abc", **options).tune.number == number


def test_an_unknown_number_lists_what_there_is():
    assert problems(BOOK, "abc", tune=4)[0][3] == "there is no tune X:4; this file has 3, 7-8"


def test_a_broken_tune_does_not_stop_the_others():
    assert [tune.ok for tune in every_tune(compiled(BOOK, "abc"), Options())] == [True, False, True]


def test_each_tune_starts_from_the_file_header():
    assert played(BOOK, "abc") == [(0, 1, 66)]
    assert played(BOOK, "abc", tune=8) == [(0, 2, 65)]


def test_fields_between_tunes_are_free_text():
    assert played("X:1\nK:C\nC\n\nL:1/2\n\nX:2\nK:C\nC", "abc", tune=2) == [(0, 0.5, 60)]


def test_a_tune_without_a_number_gets_a_spare_one():
    assert [tune.number for tune in compiled("X:\nK:C\n\nX:4\nK:C\n", "abc").tunes] == [5, 4]


def test_a_comment_is_not_a_blank_line():
    assert pitches("X:1\nK:C\nC\n  % more\nD\n \t\nE", "abc") == [60, 62]


@pytest.mark.parametrize(
    ("written", "title"),
    [
        (r"Fr\`ere \"O\cc\vS\Ho\uA", "Frère ÖçŠőĂ"),
        (r"\AA\ss\/o\oe", "Åßøœ"),
        (r"Caf&eacute; & \u00e9\U0001F3B5", "Café & é🎵"),
        (r"100\% G\&T \\ \qx \ud800", r"100% G&T \ \qx \ud800"),
        ("One\n+:two", "One two"),
        ("O’Neill’s “B♭”", "O’Neill’s “B♭”"),
    ],
)
def test_titles(written, title):
    assert score_of(f"X:1\nT:{written}\nK:C\nC", "abc").title == title


def test_credits():
    score = score_of("X:1\nC:Trad.\nC:arr. me\nZ:abc-copyright &copy; me\nK:C\nC", "abc")
    assert (score.author, score.copyright) == ("Trad.; arr. me", "© me")


def test_a_declared_charset_is_no_guess(tmp_path):
    path = tmp_path / "tune.abc"
    path.write_bytes("I:abc-charset iso-8859-2\n\nX:1\nT:Łódź\nK:C\nC".encode("iso-8859-2"))
    result = compile_file(path)
    assert (result.score.title, result.diagnostics) == ("Łódź", ())
    assert READER.legacy_encoding(b"%%abc-charset cp9999\n\xe9") is None


def test_includes(tmp_path):
    (tmp_path / "defs.abh").write_text("% shared\nL:1/2\nm:W = AB\n")
    (tmp_path / "loop.abh").write_text("I:abc-include loop.abh\n")
    text, path = "X:1\nI:abc-include {}.abh\nK:C\nW C", tmp_path / "tune.abc"
    result = compiled(text.format("defs"), "abc", path)
    assert [text_at(result, note.span) for note in result.score.notes] == ["A", "B", "C"]
    assert result.score.length == 6 * result.score.resolution
    assert compiled(text.format("missing"), "abc", path).ok
    assert "includes itself" in compiled(text.format("loop"), "abc", path).errors[0].message


MISTAKES = {
    "an open chord": ("[CE | D", "error", "[", "end it with ]"),
    "open grace notes": ("{ga C|", "error", "{", "end it with }"),
    "an open text": ('C "Am D\nE', "error", '"Am D', 'end it with "'),
    "an open field": ("[K:G C", "error", "[K:", "end it with ]"),
    "a key": ("K:X", "error", "X", "not a key"),
    "a metre": ("M:3/0", "warning", "3/0", "not a metre"),
    "a unit": ("L:quaver", "error", "quaver", "like 1/8"),
    "a unit of nothing": ("L:1/999999999999", "error", "1/999999999999", "like 1/8"),
    "a transposition": ("K:C octave=x", "error", "C octave=x", "whole number"),
    "a division by zero": ("C/0", "error", "C/0", "divided by 0"),
    "a pitch": ("|: c'''''' :|", "error", "c''''''", "above the highest"),
    "a pitch that is never played": ("C4!fine!|D4!D.C.!|C,,,,,,", "error", "C,,,,,,", "below"),
    "a chord that a plus closes": ("[CE+ D", "warning", "+", "chord's ]"),
    "a printed sharp": ("F♯", "warning", "♯", "^F"),
    "a tempo": ("Q:1/4=0", "warning", "1/4=0", "out of range"),
    "a mode": ("K:Gxyz", "warning", "Gxyz", "not a mode"),
    "a field": ("J:x", "warning", "x", "no field J:"),
    "a decoration": ("!trlil!C", "warning", "!trlil!", "did you mean 'trill'"),
    "a symbol": ("C hD|", "warning", "h", "not a note"),
    "a tie": ("C-D", "warning", "C", "another pitch"),
    "a long bar": ("C4 | D4 E | F4", "warning", "D4 E", "holds 5/4"),
    "a short bar": ("C4 | D3 | F4", "warning", "D3", "holds 3/4"),
    "an open repeat": ("|: C4 |", "warning", "|:", "end it with :|"),
    "a spaced ending": ("C4 | 1 D4 :|2 E4", "warning", "1", "'[1'"),
    "a stray length": ("C 2", "warning", "2", "belongs in a note"),
    "a stray accidental": ("^ F", "warning", "^", "right before its note"),
    "a missing segno": ("C4 !D.S.!|", "warning", "!D.S.!", "no !segno!"),
    "a German key": ("K:Es", "warning", "Es", "taken as Eb"),
    "a word in a key": ("K:G wobbly", "warning", "G wobbly", "'wobbly' means nothing"),
    "a dotted metre": ("M:2.2.3/8", "warning", "2.2.3/8", "taken as 7/8"),
    "a wrapped chord": ("[C\nE]", "warning", "[", "end of its line"),
    "a wrapped text": ('"a\nbc"C', "warning", '"a', "end of its line"),
    "music after a field": ("L:1/4 CD", "warning", "CD", "follows the L: field"),
    "two fields in a line": ("K:G M:3/4", "warning", "3/4", "follows the K: field"),
    "music after a title": ("T:Trio C D E F|", "warning", "Trio C D E F|", "not played"),
    "a tuplet twice": ("(3(3CDE", "warning", "(3", "twice"),
    "a stray number": ("C4 |20 D4", "warning", "|20", "number is skipped"),
    "an unclear jump": ('C4 "D.C. ad lib"|', "warning", '"D.C. ad lib"', "not followed"),
    "a count in words": ('|: C4 "^x3":|', "warning", '"^x3"', "not followed"),
    "a missing fine": ('C4 "DC al fine"|', "warning", '"DC al fine"', "no Fine"),
    "a missing coda": ("C4 !D.C.alcoda!|", "warning", "!D.C.alcoda!", "no Coda"),
    "two segnos": ("SC4 | D4 !segno!|", "warning", "!segno!", "!D.S.!"),
    "voices that part": ("V:1\nC4 :| D4\nV:2\nE4 | F4 :|", "warning", "E4", "voice '2'"),
    "an open overlay": ("(& C4 & E4 |", "warning", "(&", "end it with &)"),
    "grace notes at the end": ("C4 {d}|]", "warning", "d", "lead to no note"),
    "an unplayed decoration": ("!8va(!C !8va)!D", "warning", "!8va(!", "not played"),
    "a decoration in words": ("!con brio!C", "warning", "!con brio!", "unknown"),
    "a misspelt directive": ("%%MIDI progam 1", "warning", "MIDI progam 1", "mean 'program'"),
    "an unplayed directive": ("%%MIDI trim 1/4", "warning", "MIDI trim 1/4", "trim is not played"),
    "half a directive": ("%%MIDI control 7", "warning", "MIDI control 7", "control 7 100"),
    "an unplayed instruction": ("%%transpose 2", "warning", "transpose 2", "not played"),
    "drums with no pattern": ("%%MIDI drumon\nC", "warning", "MIDI drumon", "no pattern"),
    "a map with no drums": ("%%MIDI drummap C 36", "warning", "MIDI drummap C 36", "channel 10"),
    "two bends at once": ("[C^/E]", "warning", "^/E", "share one bend"),
    "a program": ("%%MIDI program 128", "warning", "MIDI program 128", "0 to 127"),
    "lost lyrics": ("C\nand so to bed with it", "warning", "and so to bed with it", "w:"),
    "music after a blank line": ("C\n\nDEF|", "warning", "DEF|", "blank line"),
}


@pytest.mark.parametrize(("body", "severity", "text", "advice"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_is_reported_once(body, severity, text, advice):
    [found] = problems(f"X:1\nM:4/4\nL:1/4\nK:C\n{body}\n", "abc")
    assert (found[0], found[2]) == (severity, text)
    assert advice in found[3]


def test_usual_sloppiness_gets_no_message():
    text = "X:1\nH:A story\nin two lines\nM:4/4\nL:1/4\n%%scale 2\nK:C\nC|D4|E3:|F|G4|1A3:|2B2|]"
    assert problems(text, "abc") == []


@pytest.mark.parametrize("body", ["C4- & E4- | C4 & E4 |", "M:3\nCDE|", "L:\nC", '"B♭"C'])
def test_no_false_alarm(body):
    assert problems(f"X:1\nL:1/4\nK:C\n{body}", "abc") == []


def test_text_with_no_tune_is_an_error():
    assert not compiled("Nothing to play in this text.", "abc").ok


BOMBS = {
    "a billion notes": "P:A1000000000\nK:C\nP:A\nC",
    "a billion rests": "P:A1000000000\nK:C\nP:A\nz",
    "a billion of nothing": "P:A1000000000\nK:C\nP:A\n",
    "many long parts": "P:A2000\nK:C\nP:A\n" + "C" * 1000,
    "parts that double": "P:" + "(" * 40 + "A" + ")2" * 40 + "\nK:C\nP:A\nC",
    "nested parts": "P:" + "(" * 10_000 + "A" + ")" * 10_000 + "\nK:C",
    "a billion endings": "K:C\n|: C |[1-1000000000 D :|",
    "nested slurs": "K:C\n" + "(" * 10_000,
    "nested tuplets": "K:C\n" + "(3(5" * 10_000,
    "a long number": "K:C\nC" + "9" * 10_000,
    "a long rest": "K:C\nZ1000000000",
    "a stretched note": "K:C\n" + "(1:999999999999999999" * 30 + "C",
    "a long trill": "K:C\nTC7000000",
    "a long accompaniment": 'K:C\n"C"Z900000',
}


@pytest.mark.parametrize("text", BOMBS.values(), ids=BOMBS)
def test_bombs_meet_a_limit(text):
    [error] = compiled(f"X:1\n{text}\n", "abc", accompany=True).errors
    assert "limit" in error.message


@pytest.mark.parametrize("music", ["CD", "z64", "{gagag}C", "~C3", "TC8"])
def test_a_repeat_that_is_too_large_is_refused_at_its_ending(music):
    [(_, _, marked, message)] = problems(f"X:1\nK:C\n|: |[1-600000 {music} :|", "abc")
    assert marked == "[1-600000" and "limit" in message


@pytest.mark.parametrize("text", [BOOK, "X:1\nK:C\n", "T:Air\nK:D\nDEF|", "CDEF GABc|cBAG FEDC|"])
def test_abc_is_recognised(text):
    assert READER.likeness(text) >= 0.5


@pytest.mark.parametrize("text", ["", "X: marks the spot", "name | place\n---|---", "o4 cdefg"])
def test_other_text_is_not(text):
    assert READER.likeness(text) < 0.5
