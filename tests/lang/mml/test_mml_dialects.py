import random
from fractions import Fraction as F

import pytest

from mutui.lang import compile_file, compile_text
from mutui.lang.mml.reader import READER
from mutui.lang.reading import lexing
from mutui.lang.writing.edits import Refusal
from support.entries import transcript_of
from support.properties import check_any_text
from support.scores import pitches, played, problems, score_of
from support.written import spelled

GAME = {
    "voices start afresh": ("MML@l8>c,,c;", [(0, F(1, 2), 72), (0, 1, 60)]),
    "signs and numbers": ("mml@O3C+<b-N48;", [(0, 1, 49), (1, 1, 46), (2, 1, 60)]),
    "a dotted default": ("MML@l4.cr8c5;", [(0, F(3, 2), 60), (2, F(4, 5), 60)]),
    "ties": ("MML@c&l8t90c&n48&d;", [(0, 2, 60), (2, F(1, 2), 62)]),
    "wrapped": ("// Air\nMML@c1\n6 /* d; */,\ne;\n", [(0, F(1, 4), 60), (0, 1, 64)]),
    "an ensemble": ("MML@c;\nMML@e;", [(0, 1, 60), (0, 1, 64)]),
}
SLIPS = {
    "a heading": ("Ada's air\nfor lute\nMML@c;", "warning", "Ada's air\nfor lute"),
    "left open": ("MML@c", "warning", "MML@"),
    "an unknown command": ("MML@s1c;", "warning", "s1"),
    "fine volumes": ("MML@v100cv90;", "warning", "v100"),
    "two tempos": ("MML@t90c,t100;", "warning", "t100"),
    "an open comment": ("MML@c; /* MML@d;", "warning", "/* MML@d;"),
    "no length": ("MML@c0;", "error", "c0"),
    "no tempo": ("MML@t0c;", "error", "t0"),
}
FOREIGN = [
    ("MCK", "A t120 v12 o4 e f g"),
    ("MCK", "; Air\nAB l8 o4\nA cdef\nB [ceg]2\nC r1"),
    ("MCK", "#TITLE Air\nA l8 cde"),
    ("MCK", "@v0 = { 15 12 8 }\nA @v0 o4 c"),
    ("Sakura", "Tempo=120\nTrack(1) o5 l4 cde"),
    ("Sakura", "TR=1 CH=1 l8 'ceg'"),
    ("Sakura", "トラック1 l4 ドレミ"),
    ("3MLE", "[Settings]\nTitle=Ada's\n[Channel1]\nt120o4cde\n[3MLE EXTENSION]\nd=QlpoOQ"),
]
OWN = [
    "C D E\nF G A",
    "A c\nd e\nf g",
    "@ch1\nA l8 c\nB l4 d",
    "// MML@ Track(1)\n$Tempo = c; $Tempo",
]


@pytest.mark.parametrize(("text", "expected"), GAME.values(), ids=GAME)
def test_the_games_dialect(text, expected):
    assert problems(text, "mml") == []
    assert played(text, "mml") == expected
    assert compile_text(text).lang == "mml"


@pytest.mark.parametrize(("text", "severity", "marked"), SLIPS.values(), ids=SLIPS)
def test_a_slip_is_marked_once(text, severity, marked):
    assert [(found[0], found[2]) for found in problems(text, "mml")] == [(severity, marked)]


def test_each_voice_has_a_channel_but_not_the_drums():
    notes = score_of("MML@c,d,e;" * 4, "mml").notes
    assert [note.channel for note in notes] == [*range(1, 10), 11, 12, 13]


def test_volumes():
    assert [note.velocity for note in score_of("MML@cv15cv0c;", "mml").notes] == [71, 127]
    assert score_of("MML@c;", "mml").notes[0].velocity == 100
    assert [note.velocity for note in score_of("MML@v0090cv9c;", "mml").notes] == [90, 9]


def test_one_voice_sets_the_tempo_of_all():
    assert score_of("MML@c1,r2t60;", "mml").duration == 3


@pytest.mark.parametrize(("dialect", "text"), FOREIGN)
def test_another_dialect_gets_one_error_that_names_it(dialect, text):
    for result in (compile_text(text, "mml"), compile_text(text)):
        [error] = result.diagnostics
        assert dialect in error.message
        assert not result.ok and not result.score.notes


def test_sakura_in_shift_jis(tmp_path):
    (tmp_path / "a.mml").write_bytes("テンポ120\nドレミファ".encode("cp932"))
    [error] = compile_file(tmp_path / "a.mml").diagnostics
    assert "Sakura" in error.message


@pytest.mark.parametrize("text", OWN)
def test_this_dialect_is_not_taken_for_another(text):
    assert problems(text, "mml") == []


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        (
            ["MML@l8>c,c3;", "d,e", "MML@f"],
            [(0, 72), (0, 60), (F(4, 3), 74), (F(4, 3), 64), (F(7, 3), 65)],
        ),
        (["o3 c", "MML@d;", "e"], [(0, 60), (1, 62), (2, 64)]),
        (["MML@c;", "@ch2 d"], [(0, 60), (1, 50)]),
    ],
)
def test_repl_entries_begin_where_the_music_ends(entries, expected):
    text = transcript_of("mml", *entries)
    assert problems(text, "mml") == []
    assert [(start, pitch) for start, _, pitch in played(text, "mml")] == expected


def test_the_repl_waits_for_the_next_voice():
    assert READER.is_unfinished("MML@cde,")
    assert not READER.is_unfinished("MML@cde,e;")


@pytest.mark.parametrize("beats", [F(1), F(3, 4), F(1, 3), F(5)])
def test_step_entry(beats):
    text = "MML@o2l2,l8.>"
    for chord in ([71], [], [49]):
        text += spelled("mml", chord, beats, text)
    assert played(text + ";", "mml") == [(0, beats, 71), (2 * beats, beats, 49)]


@pytest.mark.parametrize(("chord", "before"), [([60, 64], "MML@"), ([60], "MML@c;"), ([5], "MML@")])
def test_what_step_entry_cannot_write(chord, before):
    with pytest.raises(Refusal, match="MML@"):
        spelled("mml", chord, F(1), before)


def test_what_plays_is_coloured_as_notes():
    tokens = list(READER.lexer().get_tokens("MML@t90c+8n48,\nl4.e;"))
    assert tokens[0] == (lexing.DIRECTIVE, "MML@")
    assert [value for token, value in tokens if token is lexing.NOTE] == ["c+", "n48", "e"]
    assert pitches("MML@t90c+8n48,\nl4.e;", "mml") == [61, 64, 60]


def test_any_noise_is_survived():
    chance = random.Random(1)
    words = [*"cdrnlotv<>&,;.+-0148 \n/*'$٣ſ", "MML@", "@ch1", "9" * 30]
    for _ in range(400):
        check_any_text("MML@" + "".join(chance.choices(words, k=chance.randint(0, 20))), "mml")
