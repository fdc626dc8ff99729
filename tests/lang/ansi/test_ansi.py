from fractions import Fraction as F

import pytest

from mutui.lang import compile_file, compile_text
from mutui.lang.ansi.reader import READER
from mutui.lang.reading import lexing
from mutui.lang.writing.edits import Refusal
from mutui.session.repl.lines.transcript import Rejected
from support.entries import transcript_of
from support.scores import compiled, pitches, played, problems, score_of, sent, text_at
from support.written import spelled


def bbs(*strings):
    return "".join(f"A bad face\n\x1b[1;33m\x1b[M{string}\x0e" for string in strings)


NOTES = {
    "defaults": ("C", [(0, F(7, 8), 84)]),
    "articulation": ("MS C ML C MN C", [(0, F(3, 4), 84), (1, 1, 84), (2, F(7, 8), 84)]),
    "dots": ("ML C. C..", [(0, F(3, 2), 84), (F(3, 2), F(7, 4), 84)]),
    "own length": ("ML L2 C8 C0", [(0, F(1, 2), 84), (F(1, 2), 2, 84)]),
    "odd lengths": ("ML C7 C9", [(0, F(4, 7), 84), (F(4, 7), F(4, 9), 84)]),
    "rests": ("ML P4. P0 N0 N25.", [(F(5, 2), F(3, 2), 60)]),
    "blanks anywhere": ("m l;o 2\nc # 1 6 .;", [(0, F(3, 8), 61)]),
    "MF and MB": ("ML MF MB F", [(0, 1, 89)]),
}
PITCHES = {
    "signs": ("O2 C# C+ D- D♭ B# C-", [61, 61, 61, 61, 72, 59]),
    "shifts stop at the ends": ("O6 >> C < C O0 << C > C", [108, 96, 36, 48]),
    "numbers": ("O0 N1 N84", [36, 119]),
    "only the strings of a BBS file": (bbs(" O2 C", " D"), [60, 62]),
    "first letters": (bbs("FO2F", "BB", "L", "s", "NC", "N25", " B"), [65, 71, 60, 60, 71]),
    "other openings": ("\x1b[NO2C\x0e\x1b[|D♫\x1b[mE\x0e", [60, 62]),
    "PLAY statements": ('10 PRINT "A":play"O2C":PLAY "D" + "E\n20PLAY"F"', [60, 62, 64, 65]),
    "what only looks like PLAY": (
        'PLAY "O2C" \' "D"\nREM: PLAY "D"\nPRINT "PLAY ";"D"\nDISPLAY "D"\nPLAY$ = "D"\n'
        'DATA PLAY "D"\nPLAY ON\nIF PLAY(0) THEN PRINT "D"',
        [60],
    ),
}
# The slip, the text that is marked, the advice, and what plays in a BBS file.
SLIPS = {
    "length after the dot": ("G.8", "G.8", "write 'G8.'", "G8."),
    "sign after the length": ("F8#", "F8#", "write 'F#8'", "F#8"),
    "short rest": ("P68", "P68", "1 to 64", "P64"),
    "bare rest": ("L8 P", "P", "needs a number", "L8 P8"),
    "bare L": ("L", "L", "as in L4", ""),
    "L0": ("L0", "L0", "1 to 64", ""),
    "dotted L": ("L8.", "L8.", "takes no dot", "L8"),
    "octave": ("O7", "O7", "0 to 6", "O6"),
    "tempo": ("T20", "T20", "32 to 255", "T32"),
    "note number": ("N85", "N85", "0 to 84", "N84"),
    "two signs": ("C##", "C##", "one sharp", "C#"),
    "bare M": ("M", "M", "second letter", ""),
    "unknown command": ("V15", "V15", "not a command", ""),
    "stray number": (">8", "8", "belongs to no note", ">"),
    "variable": ("XBASS$;", "XBASS$;", "variable", ""),
    "not ASCII": ("ſ٣", "ſ٣", "not a command", ""),
    "endless number": ("L" + "9" * 10_000, "L" + "9" * 10_000, "too long", "L64"),
}


@pytest.mark.parametrize(("text", "expected"), NOTES.values(), ids=NOTES)
def test_notes(text, expected):
    assert played(text, "ansi") == expected


@pytest.mark.parametrize(("text", "expected"), PITCHES.values(), ids=PITCHES)
def test_pitches(text, expected):
    assert problems(text, "ansi") == []
    assert pitches(text, "ansi") == expected


@pytest.mark.parametrize(("slip", "marked", "advice", "meant"), SLIPS.values(), ids=SLIPS)
def test_a_slip_is_an_error_except_in_a_bbs_file(slip, marked, advice, meant):
    for text, expected in ((f"{slip} C", "error"), (bbs(f" {slip} C"), "warning")):
        [(severity, _, found, message)] = problems(text, "ansi")
        assert (severity, found) == (expected, marked)
        assert advice in message
    assert played(bbs(f" {slip} C"), "ansi") == played(f"{meant} C", "ansi")


ROUGH = {
    "open until the next string": ("\x1b[MFC\n\x1b[MFD\x0e", "\x1b[M"),
    "open until a screen code": ("\x1b[MFCD\x1b[0m a bad face", "\x1b[M"),
    "open until the end": ("\x1b[MFCD\x1a\0\0", "\x1b[M"),
    "a screen code inside": ("\x1b[MFC\x1b[AD\x0e", "\x1b[A"),
    "a computed string": ('PLAY "CO" + STR$(N) + "D"', "STR$"),
}


@pytest.mark.parametrize(("text", "marked"), ROUGH.values(), ids=ROUGH)
def test_rough_files_play(text, marked):
    assert pitches(text, "ansi") == [84, 86]
    assert marked in [found for _, _, found, _ in problems(text, "ansi")]


@pytest.mark.parametrize(("text", "name"), [("\x1b[2Jface", "art.ans"), ("10 END", "A.BAS")])
def test_a_file_without_music_says_so(text, name):
    [(severity, _, _, message)] = problems(text, "ansi", path=name)
    assert severity == "warning"
    assert "no music" in message


@pytest.mark.parametrize("name", ["song.ANS", "song.txt"])
@pytest.mark.parametrize("music", [b"\xdb\xb0\r\n\x1b[MFO2C\x0e", b"O2 C\r\n"])
def test_sauce_in_cp437(tmp_path, name, music):
    record = b"SAUCE00" + b"Caf\x82 \x9b".ljust(35) + b"Ada".ljust(20, b"\0") + b"Bad".ljust(20)
    path = tmp_path / name
    path.write_bytes(music + b"\x1aCOMNT" + b"face".ljust(64) + record.ljust(128, b"\0"))
    result = compile_file(path)
    assert result.diagnostics == ()
    assert (result.score.title, result.score.author) == ("Café ¢", "Ada")
    assert [note.pitch for note in result.score.notes] == [60]


def test_it_plays_on_the_square_lead():
    assert sent("O2 C", "ansi") == ["c0 50", "90 3c 64", "80 3c 00"]


def test_tempo_changes_and_a_closing_rest_count():
    assert score_of("T60 C T240 P1", "ansi").duration == 2


def test_spans_are_tight():
    result = compiled(bbs("F C# 8. ; N25 \n"), "ansi")
    assert [text_at(result, note.span) for note in result.score.notes] == ["C# 8.", "N25"]


@pytest.mark.parametrize("first", ["O2 C", 'A$="O2 C": PLAY A$', bbs(" O2 C")])
@pytest.mark.parametrize("entry", ["D", 'PLAY "D"', "\x1b[MFD\x0e"])
def test_the_repl_takes_any_form(first, entry):
    assert pitches(transcript_of("ansi", first, entry), "ansi") == [60, 62]


def test_an_entry_cannot_change_the_note_before_it():
    with pytest.raises(Rejected):
        transcript_of("ansi", "C", "8")


@pytest.mark.parametrize(
    "before",
    ["ML L8 O1", 'PLAY "ML O5', 'PLAY "ML"', "\x1b[ML", "\x1b[ML>>\x0e", 'PLAY "ML"\n20 '],
)
def test_spelling(before):
    text = before + spelled("ansi", [], F(5), before)
    text += spelled("ansi", [61], F(3, 4), text)
    text += spelled("ansi", [62], F(1, 3), text)
    assert played(text, "ansi") == [(5, F(3, 4), 61), (F(23, 4), F(1, 3), 62)]


@pytest.mark.parametrize(("chord", "beats"), [([60, 64], 1), ([35], 1), ([60], 5)])
def test_what_cannot_be_spelt(chord, beats):
    with pytest.raises(Refusal, match="ANSI music has"):
        spelled("ansi", chord, F(beats), "")


@pytest.mark.parametrize(
    "text", ["C D", "From: Ada\n" + bbs("FCD"), '10 PRINT "E": PLAY "CD" \' F']
)
def test_only_music_is_coloured_as_notes(text):
    tokens = READER.lexer().get_tokens(text)
    assert [value for token, value in tokens if token is lexing.NOTE] == ["C", "D"]


@pytest.mark.parametrize(
    "listing",
    [
        't$ = "O2 C"\nPLAY t$',
        'DIM t AS STRING\nt = "O2 C"\nPLAY T',
        'CONST Tune = "O2 C": PLAY Tune',
        'first.tune$ = "O2 C"\nPLAY first.tune$',
        't$ = "O2 C"\nPLAY (t$)',
        'PLAY("O2 C")',
    ],
)
def test_a_listing_is_known_by_its_content(listing):
    piece = compile_text(listing)
    assert (piece.lang, [note.pitch for note in piece.score.notes]) == ("ansi", [60])


@pytest.mark.parametrize(
    "text",
    ["a bad face", "Meet at 10, on level 4.", "X:1\nK:C\nCDEF|", 'title = "Hamlet"\nplay on'],
)
def test_other_text_is_not_claimed(text):
    assert READER.likeness(text) < 0.5


def test_a_variable_inside_a_string_is_left_out_of_a_listing():
    listing = '10 PLAY "O2 XA$; C O= N%; D"'
    assert pitches(listing, "ansi") == [60, 62]
    assert [found[:3] for found in problems(listing, "ansi")] == [
        ("warning", 1, "XA$;"),
        ("warning", 1, "O= N%;"),
    ]
