"""The writers of MML, Musicinator, ANSI music, JRMI and Melody."""

from dataclasses import replace
from random import Random

import pytest

from mutui.lang import compile_text
from mutui.lang.musicinator import writer as musicinator
from mutui.lang.score.model import Control
from mutui.lang.score.timing import Tempo
from mutui.lang.sheet.engraving import sheet_of
from mutui.lang.sheet.model import Losses
from support.random_scores import random_score
from support.rewritten import LANGS, differences, problems, rewritten
from support.sheets import compiled, notes_in, score_of, tidy_score


@pytest.mark.parametrize("lang", LANGS)
def test_the_reader_gets_back_whatever_no_loss_names(lang):
    for seed in range(15):
        for make in tidy_score, random_score:
            assert not problems(make(Random(seed)), lang), (seed, make)


def test_mml_keeps_every_note_with_its_channel_and_velocity():
    for seed in range(15):
        chance = Random(seed)
        score = tidy_score(chance)
        notes = [note._replace(velocity=60 + note.pitch % 3 * 20) for note in score.notes]
        score = replace(score, notes=tuple(notes))
        back = rewritten(score, "mml")[2].score
        assert notes_in(back) == notes_in(score), seed
        assert all(note.velocity == 60 + note.pitch % 3 * 20 for note in back.notes), seed


def test_musicinator_keeps_every_note():
    for seed in range(15):
        score = tidy_score(Random(seed))
        assert not differences(score, rewritten(score, "mux")[2].score, []), seed


@pytest.mark.parametrize("lang", LANGS)
def test_a_key_signature_is_named_as_lost_only_if_the_source_has_one(lang):
    in_d = compile_text("X:1\nL:1/4\nK:D\nD F A c | d4 |", "abc").score
    assert "the key signature" in rewritten(in_d, lang)[1]
    assert "the key signature" not in rewritten(replace(in_d, keys=()), lang)[1]


TUNE = "|: C2 E2 G2 c2 | (3Bcd c2 G4 |1 _B2 G2 E4 :|2 F2 D2 C4 |]"


@pytest.mark.parametrize(
    ("lang", "expected"),
    [
        ("mml", "/: o3 c e g <c  {>b <c d} c >g2  / b- g e2 :/\nf d c2\n"),
        ("mux", "piano_1_phrase_1 = [C E G C5  B{1/3} C5{1/3} D5{1/3} C5 G{2}];"),
        ("ansi", "T120 ML L4\nO2 C E G >C  <B12 >C12 D12 C <G2  B- G E2  C E G >C\n"),
        ("jrmi", "|>B 4 167; |>C 5 166; |>D 5 167; |>C 5 500; |>G 4 1000;\n"),
        ("melody", "phrase_1 | note(Bb4, Q) | note(G4, Q) | note(E4, H)"),
    ],
)
def test_the_text_is_as_one_would_type_it(lang, expected):
    assert expected in rewritten(compiled(TUNE), lang)[0]


@pytest.mark.parametrize(("lang", "bpm"), [("mml", 24), ("ansi", 24), ("melody", 60)])
def test_a_tempo_out_of_range_changes_the_note_values_and_not_the_sound(lang, bpm):
    score = score_of((0, 480, 60), (480, 960, 62), tempos=(Tempo(0, 60_000_000 // bpm),))
    _, losses, back, _ = rewritten(score, lang)
    assert losses == ["the note values, which are multiplied by 2 to fit the tempo"]
    assert not differences(score, back.score, [])


@pytest.mark.parametrize("lang", ["mml", "mux", "jrmi"])
def test_no_title_can_break_the_text(lang):
    title = 'It\'s "$a"; |> /* \\ %b \x1b\nc'
    score = score_of((0, 480, 60), title=title, author=title, description=title, copyright="a\\")
    text, _, back, _ = rewritten(score, lang)
    assert not back.diagnostics and len(back.score.notes) == 1 and "\x1b" not in text
    assert lang == "mux" or back.score.title.startswith("It")


def test_a_bass_line_too_low_for_the_speaker_moves_up_whole():
    _, losses, back, _ = rewritten(score_of((0, 480, 28), (480, 480, 40)), "ansi")
    assert [note.pitch for note in back.score.notes] == [40, 52]
    assert losses == ["the octave of the tune, which is out of range"]


def test_musicinator_with_no_aux_file_takes_a_built_in_instrument():
    flute = score_of((0, 480, 60), controls=(Control(0, 1, "program", 74),))
    sheet, losses = sheet_of(flute, Losses(), musicinator.MEANS), Losses()
    assert musicinator.write_aux(sheet) == "instrument flute: 74;\n"
    assert compile_text(musicinator.write(sheet, losses, has_aux=False), "mux").ok
    assert list(losses) == ["the instruments that need an .aux file"]
