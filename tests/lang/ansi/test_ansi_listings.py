import random
from fractions import Fraction as F

import pytest

from mutui.lang import compile_file, compile_text
from mutui.lang.ansi.reader import READER
from mutui.lang.reading import lexing
from support.entries import transcript_of
from support.properties import check_any_text
from support.scores import compiled, pitches, problems, score_of, text_at
from support.written import spelled

CONSTANTS = {
    "strings": ('A$="O2 C": LET B$=A$+"D": PLAY B$+"E"', [60, 62, 64]),
    "a new value": ('A$="O2C": PLAY A$: A$="D": PLAY A$', [60, 62]),
    "a command in two parts": ('A$="O": PLAY A$+"2C"+"#"', [61]),
    "substrings": ('A$="D": B$="C XA$;": PLAY "O2 xb$; E XA$"', [60, 62, 64, 62]),
    "numbers": ('K(1)=30: I=1: N%=1.5: PLAY "O=N%; C N=K(I); E"', [60, 65, 64]),
    "VARPTR$": ('A$="C": N=2: PLAY "O="+VARPTR$(N)+"X"+VARPTR$(A$)+"D"', [60, 62]),
    "functions": ('CONST N=5, M=2: PLAY "O"+STR$(INT(N/M))+CHR$(67)', [60]),
    "types by letter": ('DEFSTR A-B: A="O2C": PLAY A$: PLAY "XA;"', [60, 60]),
    "arrays": ('T$(1)="O2C": T$(2)="D": PLAY T$(2-1)+T$(2)', [60, 62]),
    "no spaces": ('10A$="O2C":PLAYA$:SOUND440,1', [60, 69]),
    "a continued line": ('PLAY "O2C" + _\n "D"', [60, 62]),
    "arithmetic": ("F=110: SOUND F*2^2, 1: SOUND -(-F-F), 1: SOUND 881\\2, 1", [69, 57, 69]),
    "switches": ('SOUND ON: BEEP OFF: PLAY "O2C"', [60]),
    "names like keywords": ('PLAYER$="O2C": SOUNDS=1: FORM=2: PLAY PLAYER$', [60]),
    "a loop without music": ('PLAY "O2C"\nFOR I=1 TO 3: PRINT I: NEXT\nPLAY "D"', [60, 62]),
    "a routine without music": ('10 GOSUB 40\n20 PLAY "O2C"\n30 END\n40 CLS: RETURN', [60]),
    "an error trap": ('10 ON ERROR GOTO 30\n20 PLAY "O2C"\n30 END', [60]),
    "waiting for a key": ('10 IF INKEY$="" THEN 10\n20 PLAY "O2C"\n30 GOTO 30', [60]),
}
# The listing, what is marked, and what plays.
NOT_RUN = {
    "FOR": ('FOR I=1 TO 3: FOR J=1 TO 2: PLAY "C": NEXT J,I: PLAY "C"', ["FOR", "FOR"], 2),
    "WHILE": ('WHILE (A)=1\nPLAY "C"\nWEND', ["WHILE"], 1),
    "DO": ('DO: PLAY "C": LOOP', ["DO"], 1),
    "IF": ('IF (A)=1 THEN PLAY "C" ELSE PLAY "D"\nIF A THEN CLS\nPLAY "E"', ["IF"], 3),
    "IF with no spaces": ('IFA=BTHENPLAY"C"', ["IF"], 1),
    "a wrapped string": ('10 PLAY "C\nD E"\n20 PLAY "F\n30 END', ['D E"'], 2),
    "a block IF": ('IF A THEN\nCLS\nELSEIF B THEN\nPLAY "C"\nEND IF', ["IF"], 1),
    "SELECT": ('SELECT CASE A\nCASE 1: PLAY "C"\nEND SELECT', ["SELECT"], 1),
    "back": ('10 PLAY "C"\n20 GOTO 10', ["GOTO"], 1),
    "over": ('10 IF A THEN 30\n20 PLAY "C"\n30 END', ["30"], 1),
    "a label": ('Again:\nPLAY "C"\nIF A GOTO again', ["GOTO"], 1),
    "GOSUB": ('10 ON A GOSUB 30,40\n20 END\n30 RETURN\n40 PLAY "C": RETURN', ["GOSUB"], 1),
    "strings set below": ('10 GOSUB 30: PLAY A$\n20 END\n30 A$="CD": RETURN', ["GOSUB"], 2),
    "SUB": ('A$="D"\nEND\nSUB Tune (A$)\nPLAY "C"+A$\nEND SUB', ["SUB", "A$"], 1),
    "lines out of order": ('20 PLAY "D"\n9 PLAY "C"\n5 CLS\n100 PLAY "E"', ["PLAY"], 3),
    "END": ('PLAY "C": END: PLAY "D"', ["END"], 2),
    "a string that a loop builds": ('A$="": FOR I=1 TO 2: A$=A$+"C": NEXT: PLAY A$', ["FOR"], 1),
    "a counter": ("I=440: FOR I=100 TO 200: SOUND I*2,1: NEXT", ["FOR", "I"], 0),
    "READ": ('A$="D": READ B, A$: PLAY "C"+A$', ["A$"], 1),
    "a changed part": ('A$="D": MID$(A$,1)="E": PLAY "C"+A$', ["A$"], 1),
    "an unknown index": ('K(1)=9: K(RND)=3: PLAY "C N=K(1); E"', ["N=K(1);"], 2),
    "half a command": ('PLAY "O"+STR$(RND)+"C"', ["STR$"], 1),
    "a string within itself": ('A$="C XA$;": PLAY "XA$;"', ["XA$;"], 1),
    "a comparison": ("SOUND 440 AND A, 1", ["440 AND A"], 0),
    "division by zero": ("SOUND 1/0, 1", ["/"], 0),
    "pauses": ('PLAY "C": SLEEP 1: FOR I=1 TO 99: NEXT: PLAY "D": SLEEP', ["SLEEP", "FOR"], 2),
    "other sounds": (
        'PLAY "C": NOISE 1,8,9: OUT 97,3: PRINT CHR$(7)',
        ["NOISE", "OUT", "PRINT"],
        1,
    ),
    "an endless tone": ("SOUND 440,.01: SOUND 440,0", ["SOUND 440,.01", "SOUND 440,0"], 0),
    "out of range": ("SOUND 15000,1", ["SOUND 15000,1"], 0),
    "a fourth voice": ('PLAY "C","D","E","F"', ['PLAY "C","D","E","F"'], 3),
}
# Each note's start in seconds, pitch and channel.
TIMES = {
    "SOUND": (
        'PLAY "T60 O2C": SOUND 440,9.1: SOUND 32767,9.1: PLAY "E"',
        [(0, 60, 1), (1, 69, 1), (2, 64, 1)],
    ),
    "BEEP": ("BEEP: BEEP", [(0, 79, 1), (0.25, 79, 1)]),
    "voices wait": ('PLAY "O2C",,"O1C2": PLAY ,"E"', [(0, 60, 1), (0, 48, 3), (1, 88, 2)]),
    "a tempo each": (
        'PLAY "O2 C T240 D","T60 O1 C D"',
        [(0, 60, 1), (0, 48, 2), (0.5, 62, 1), (1, 50, 2)],
    ),
    "tones together": (
        "SOUND 440,9.1: SOUND 880,9.1: SOUND 220,9.1,15,1",
        [(0, 69, 1), (0.5, 81, 1), (0.5, 57, 2)],
    ),
}


@pytest.mark.parametrize(("text", "expected"), CONSTANTS.values(), ids=CONSTANTS)
def test_what_is_constant_plays_without_a_word(text, expected):
    assert problems(text, "ansi", path="a.bas") == []
    assert pitches(text, "ansi", path="a.bas") == expected


@pytest.mark.parametrize(("text", "marked", "notes"), NOT_RUN.values(), ids=NOT_RUN)
def test_what_is_not_run_gets_a_warning(text, marked, notes):
    assert [found[2] for found in problems(text, "ansi", path="a.bas")] == marked
    assert len(pitches(text, "ansi", path="a.bas")) == notes


@pytest.mark.parametrize(("text", "expected"), TIMES.values(), ids=TIMES)
def test_when_and_on_which_channel_each_sound_starts(text, expected):
    score = score_of(text, "ansi", path="a.bas")
    seconds = score.seconds_at
    assert [(round(seconds(n.start), 2), n.pitch, n.channel) for n in score.notes] == expected


def test_a_voice_gets_its_sound_when_it_comes_in():
    score = score_of('PLAY "C": PLAY ,"E"', "ansi")
    programs = [(control.tick, control.channel, control.value) for control in score.controls]
    assert programs == [(0, 1, 81), (score.resolution, 2, 81)]


def test_volume():
    notes = score_of('PLAY "C V9 C V0 C V-1 C": SOUND 440,1,9', "ansi").notes
    assert [note.velocity for note in notes] == [100, 50, 100, 50]


def test_a_tone_between_notes_is_bent_and_the_next_note_is_not():
    score = score_of('SOUND 262,1: SOUND 450,1: PLAY "C"', "ansi")
    bends = [(control.tick, control.value) for control in score.controls if control.kind == "bend"]
    assert bends == [(score.notes[1].start, 1594), (score.notes[2].start, 0)]


def test_notes_and_slips_are_marked_where_the_string_is_written():
    result = compiled('A$="C#8 O9"\nPLAY "D XA$; E"', "ansi")
    assert [text_at(result, note.span) for note in result.score.notes] == ["D", "C#8", "E"]
    assert [text_at(result, error.span) for error in result.errors] == ["O9"]


def test_strings_that_double_reach_a_limit(monkeypatch):
    monkeypatch.setattr("mutui.lang.reading.limits.MAX_STEPS", 50_000)
    lines = [f'A{n + 1}$="XA{n}$;XA{n}$;"' for n in range(40)]
    [error] = compiled("\n".join(['A0$="C"', *lines, "PLAY A40$"]), "ansi").errors
    assert "limit" in error.message


@pytest.mark.parametrize("data", [b"\xff\x7a\x12\n\0\x91\0\0\0", b"\xfe\xd0\xa9", b"\xfc\0\1\0"])
def test_a_tokenised_file_says_how_to_save_it(tmp_path, data):
    (tmp_path / "A.BAS").write_bytes(data)
    [error] = compile_file(tmp_path / "A.BAS").diagnostics
    assert 'SAVE "NAME",A' in error.message


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_is_not_tokenised(tmp_path, encoding):
    (tmp_path / "a.bas").write_bytes('\ufeff10 PLAY "C"'.encode(encoding))
    assert compile_file(tmp_path / "a.bas").diagnostics == ()


def test_the_repl_goes_on_as_a_listing():
    entries = ["O2 C", 'A$="D"', "PLAY A$", "E", "SOUND 440,9", 'PLAY "V9 F","O1 C"']
    text = transcript_of("ansi", *entries)
    assert problems(text, "ansi") == []
    assert pitches(text, "ansi") == [60, 62, 64, 69, 65, 48]


def test_step_entry_follows_the_voice_at_the_cursor():
    assert spelled("ansi", [60], F(1, 2), 'PLAY "O3","O2 L8 ') == "C"


def test_a_variable_in_a_string_is_not_coloured_as_notes():
    tokens = READER.lexer().get_tokens('10 A$="E"\n20 PLAY "V9 C XA$; D": SOUND F,1')
    assert [value for token, value in tokens if token is lexing.NOTE] == ["C", "D"]


def test_any_mixture_of_statements_is_survived():
    chance = random.Random(1)
    texts = [case[0] for cases in (CONSTANTS, NOT_RUN, TIMES) for case in cases.values()]
    for _ in range(400):
        parts = (
            text[chance.randrange(8) :][: chance.randrange(60)] for text in chance.sample(texts, 4)
        )
        check_any_text('PLAY "C"\n' + chance.choice(["", ":", "\n"]).join(parts), "ansi")


def test_a_line_number_that_is_used_twice_is_named():
    (warning,) = compile_text('10 PLAY "C"\n10 PLAY "D"\n', "ansi").diagnostics
    assert warning.line == 2
    assert "has this number too" in warning.message
