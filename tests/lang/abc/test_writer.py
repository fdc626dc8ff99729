import random
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from mutui.lang import Options, compile_file, compile_text
from mutui.lang.abc.writer import write
from mutui.lang.reading.compiler import every_tune
from mutui.lang.score.model import KeySignature, Lyric, Marker
from mutui.lang.sheet.engraving import Means, sheet_of
from mutui.lang.sheet.grouping import with_parts_joined
from mutui.lang.sheet.model import Losses
from mutui.midi.files.reader import read_midi
from support.needs import need
from support.random_scores import random_score
from support.sheets import abc_of, compiled, music_of, notes_in, score_of, tidy_score

EXAMPLES = Path(__file__).parents[3] / "examples"
# The losses that allow a note to begin at another time.
RETIMINGS = {
    "the player's timing, which is quantised",
    "the stated tempo, which the notes do not keep to",
    "the exact times of some notes",
    "the silence before the pickup",
}


def read_back(text):
    piece = compile_text(text, "abc")
    assert piece.ok, (piece.diagnostics, text)
    return piece


@pytest.mark.parametrize("seed", range(120))
def test_our_reader_gets_the_notes_back(seed):
    score = tidy_score(random.Random(seed))
    text, losses = abc_of(score)
    back = read_back(text)
    assert not back.diagnostics
    assert notes_in(back.score) == notes_in(score), text
    assert not losses


@pytest.mark.parametrize("seed", range(60))
def test_any_score_gives_abc_with_its_notes_on_time_unless_a_loss_says_otherwise(seed):
    score = random_score(random.Random(seed))
    text, losses = abc_of(score)
    strokes = [[note[:2] for note in notes_in(one)] for one in (score, read_back(text).score)]
    assert RETIMINGS.intersection(losses) or strokes[0] == strokes[1]


@pytest.mark.parametrize("seed", range(20))
def test_abc2midi_strikes_the_same_notes(seed, tmp_path):
    need(shutil.which("abc2midi"), "needs abc2midi")
    score = tidy_score(random.Random(seed))
    source, target = tmp_path / "a.abc", tmp_path / "a.mid"
    source.write_text(abc_of(score)[0])
    subprocess.run(["abc2midi", source, "-o", target], check=True, capture_output=True)
    heard = read_midi(target.read_bytes(), target, None).score
    ours, theirs = (sorted((n[3], n[1], n[0]) for n in notes_in(one)) for one in (score, heard))
    assert [note[:2] for note in ours] == [note[:2] for note in theirs]
    assert all(abs(a[2] - b[2]) < 0.1 for a, b in zip(ours, theirs, strict=True))


@pytest.mark.parametrize(
    "music",
    [
        '|: "G"~G3 A (Bc) .d.e |1 {g}A>B (3cde T[CEG]4 :|2 {/f}A2- A2 {d/e}uB2 vc2 |]',
        '!p!C2 !crescendo(!D2 E2 !crescendo)!F2 | "^slower"!f!G4 !tenuto!HA4 |]',
        "!segno!C8 | D8!dacoda! | E8!D.S.alcoda! || !coda!F8 |]",
        "C8!fine! || D8!D.C.alfine! |]",
        "|:: C8 ::| D8 |]",
        "|: C8 | [1,3 D8 :|2 E8 :| [4 F8 |]",
        "^F2 ^f2 =F2 ^F2- | ^F2 =F2 _B4 |]",
        "(5:4:5C/D/E/F/G/ (3:2:2A2 B [C4-E4] | C7 x |]",
        "C8 | [M:3/4] [K:Bb] [Q:1/4=90]B6 | [I:MIDI=program 40][K:clef=bass]C,6 |]",
    ],
)
def test_written_music_comes_across_as_it_is(music):
    assert music_of(compiled(music)) == music


@pytest.mark.parametrize(
    ("header", "music"),
    [
        ("M:4/4\nK:C", "C5 D3 | E9 F7 | A/3B/3c/3 d7 |"),
        ("M:4/4\nK:C", "C8 & E4 G4 | D8 |"),
        ("M:4/4\nK:C", "V:1\n|: C8 | D8 :|\nV:2\nZ1 | E8 |"),
        ("M:4/4\nK:C", "V:1\n|: C8 :| D8 |\nV:2\nE8 | F8 | G8 |"),
        ("M:4/4\nK:C", "V:1\nC8 | D8 |\nV:2\nE4 | F8 | G4 | A8 |"),
        ("M:4/4\nK:C", "C4 !fine!y D4 | E4 !segno!F4 | G8 !D.C.!|"),
        ("M:4/4\nK:D transpose=-2", "D2 F2 ^G2 c2 |"),
        ("M:4/4\nK:D clef=treble-8", "D2 F2 ^G2 c2 |"),
        ("M:4/4\nK:D exp _b ^f", "D2 F2 B2 c2 |"),
        ("M:none\nK:C", "CDE | FGABc | d"),
        ("M:4/4\nP:A3\nK:C", "P:A\nC8 |[1 D8 :|[2 E8 :|[3 F8 |]"),
        ("M:4/4\nP:ABA\nK:C", "P:A\n|: C8 :|\nP:B\nK:G\nM:3/4\nQ:1/4=80\nF6 |"),
        ("M:4/4\nP:BAB\nK:C", "P:A\nF8 |\nP:B\nK:G\n!p!F8 |"),
        ("M:4/4\nK:C", "|: C4 ^F4- |1 F4 ^G4- :|2 F4 G4 |]"),
        ("M:4/4\nK:C", "%%MIDI channel 10\n%%MIDI drummap D 38\nD2 D2 D4 |"),
        ("M:4/4\nm:~n3 = n{o}n{m}n\nK:C", "~A3 B !trill(!c2 !trill)!d2 |"),
    ],
)
def test_what_is_written_another_way_still_plays_alike(header, music):
    piece = compiled(music, header)
    assert notes_in(read_back(abc_of(piece)[0]).score) == notes_in(piece.score)


def test_the_examples_keep_their_notes_words_and_tempos():
    for tune in every_tune(compile_file(EXAMPLES / "session-tunes.abc"), Options()):
        text, losses = abc_of(tune)
        back = read_back(text).score
        assert [note[:5] for note in back.notes] == [note[:5] for note in tune.score.notes]
        assert (back.title, back.tempos, losses) == (tune.score.title, tune.score.tempos, [])


def test_parts_are_written_once_with_their_order():
    piece = compiled("P:A\nC8 |\nP:B\nD8 |", "R:reel\nM:4/4\nP:A2B\nK:Ador")
    assert len(sheet_of(piece, Losses()).bars) == 3
    text = abc_of(piece)[0]
    assert "R:reel\n" in text
    assert text.endswith("P:AAB\nK:Ador\nP:A\nC8 |\nP:B\nD8 |]\n")


def test_verses_stay_under_their_notes():
    piece = compiled("C8 | C8 | C8 | C8 |\nw:\n|: C2 D2 E2 F2 :|\nw:Pa-per boat_\nw:sail a-way~now")
    assert abc_of(piece)[0].endswith("w:\n|: C2 D2 E2 F2 :|\nw:Pa-per boat _\nw:sail a-way~now _\n")


def test_text_cannot_become_music_or_a_jump():
    score = score_of(
        (0, 1920, 60),
        (1920, 1920, 62),
        title="50% & more\nK:F\\",
        markers=(Marker(1920, "D.C."),),
        lyrics=(Lyric(0, "a-b|c% "),),
    )
    text, losses = abc_of(score)
    back = read_back(text).score
    assert losses == ["some markers"]
    assert (back.title, notes_in(back)) == ("50% & more K:F\\", notes_in(score))
    assert back.lyrics[0].text.strip() == "a-b c%"


def test_a_transposing_part_is_written_as_its_player_reads_it():
    sheet = sheet_of(score_of((0, 1920, 70), keys=(KeySignature(0, -1, False),)), Losses())
    sheet.parts[0].transposition = (1, 2)
    assert write(sheet, Losses()).endswith("K:G transpose=-2\nc4 |]\n")


def test_repeats_can_be_played_out():
    piece = compiled("|: C8 | D8 :|")
    assert music_of(piece, Means(repeats=False)) == "C4 | D4 | C4 | D4 |]"


def test_a_tempo_that_abc_cannot_say_is_named():
    sheet, losses = sheet_of(score_of((0, 1920, 60)), Losses()), Losses()
    sheet.bars[0].tempos = ((Fraction(0), Fraction(1003, 10)),)
    assert "Q:1/4=100\n" in write(sheet, losses)
    assert list(losses) == ["the exact tempo"]


def test_a_transposing_voice_shows_written_chord_symbols():
    piece = compiled('"D"D2 "F#m7/C#"F2 "A/e(Bm)"A2 "N.C."d2|', "M:4/4\nL:1/8\nK:D transpose=-2")
    [[events]] = sheet_of(piece, Losses()).parts[0].staves[0].bars
    assert [one.chord_symbol for one in events] == ["C", "Em7/B", "G/d(Am)", "N.C."]
    assert music_of(piece) == '"D"D2 "F#m7/C#"F2 "A/e(Bm)"A2 "N.C."d2 |]'


def test_voices_stay_grouped():
    music = "".join(f"V:{name}\nc8|\n" for name in "SATB")
    piece = compiled(music, "%%score {(S A) (T B)}\nM:4/4\nL:1/8\nK:C")
    text, losses = abc_of(piece)
    assert "%%score {(1 2) | (3 4)}" in text and not losses
    [part] = with_parts_joined(sheet_of(piece, Losses()), lambda *_: True).parts
    assert [len(staff.bars[0]) for staff in part.staves] == [2, 2]
    piece = compiled(music, "%%score (S A)\nM:4/4\nL:1/8\nV:S transpose=-2\nK:C")
    assert abc_of(piece)[1] == ["the grouping of voices on staves"]


def test_a_last_bar_that_slows_down_keeps_its_written_rhythm():
    assert music_of(compile_file(EXAMPLES / "ode-to-joy.jrmi")).count(":|2 E3/2 D/ D2") == 1


def test_an_alberti_bass_stays_in_the_left_hand():
    bass = [(240 * at, 240, key) for at, key in enumerate([55, 62, 59, 62, 57, 64, 60, 64] * 2)]
    tune = [(960 * at, 960, key) for at, key in enumerate([79, 76, 74, 72])]
    _, lower = sheet_of(score_of(*bass, *tune), Losses()).parts[0].staves
    keys = [head.pitch.midi for [voice] in lower.bars for one in voice for head in one.heads]
    assert keys == [key for *_, key in bass]


@pytest.mark.parametrize("music", ["C & DEF", "C & DE", "C & DE | G & A", "C & Dzzz"])
def test_an_overlay_that_is_longer_than_its_bar_keeps_its_notes(music):
    piece = compiled(music)
    assert notes_in(read_back(abc_of(piece)[0]).score) == notes_in(piece.score)
