import random
from dataclasses import replace
from fractions import Fraction

import pytest

from mutui.lang.score.model import Control, Lyric
from mutui.lang.sheet.quantising import quantise
from support.sheets import abc_of, compiled, humanised, music_of, notes_in, score_of

TUNE = "E2 G>A G2 (3EDC | D3 E F/G/A/B/ c2 | (3c2 B2 A2 G4 | z2 cc BB A2 | G2 E2 C4 |]"
SIXTEENTHS = Fraction(1, 4)


def starts(score):
    return [note[0] for note in notes_in(score)]


def test_a_fair_player_gets_nearly_every_note_back():
    score = compiled(TUNE).score
    takes = [quantise(humanised(score, random.Random(seed), 0.03)) for seed in range(20)]
    right = sum(len({*notes_in(take)} & {*notes_in(score)}) for take in takes)
    assert right >= 0.95 * len(takes) * len(score.notes)


def test_what_is_exact_stays():
    score = compiled("(5:4:5C/D/E/F/G/ Az A/z/ B c2- | c/4d/4e/ f z2 [CEG]4 |").score
    assert notes_in(quantise(score)) == notes_in(score)


def test_a_given_grid_keeps_only_clear_triplets():
    score = score_of((10, 140, 60), (165, 140, 62), (315, 150, 64), (490, 300, 65), (805, 90, 67))
    assert starts(quantise(score, SIXTEENTHS)) == [0, Fraction(1, 3), Fraction(2, 3), 1, 1.75]
    assert starts(quantise(score, SIXTEENTHS, triplets=False)) == [0, 0.25, 0.75, 1, 1.75]


def test_round_numbers_are_no_proof_of_exactness():
    score = score_of((15, 450, 60), (465, 450, 62), (980, 450, 64), (1470, 450, 65))
    assert starts(quantise(score)) == [0, 1, 2, 3]


@pytest.mark.parametrize("first", [380, 480])
def test_a_rolled_chord_is_gathered(first):
    keys = enumerate([48, 55, 64, 72])
    score = score_of(*((first + 40 * at, 1400 - first - 30 * at, key) for at, key in keys))
    assert {(start, length) for start, _, length, _ in notes_in(quantise(score))} == {(1, 2)}


def test_a_quick_run_is_not_a_chord():
    score = score_of(*((60 * at + 3, 66, 60 + at) for at in range(8)))
    assert starts(quantise(score)) == [Fraction(at, 8) for at in range(8)]


def test_a_key_is_let_go_before_it_is_struck_again():
    assert notes_in(quantise(score_of((5, 900, 60), (470, 480, 60)))) == [
        (0, 60, 1, 1),
        (1, 60, 1, 1),
    ]


def test_programs_and_words_stay_with_their_note():
    controls, lyrics = (Control(495, 1, "program", 5),), (Lyric(500, "la "),)
    score = quantise(score_of((500, 450, 60), controls=controls, lyrics=lyrics))
    assert score.notes[0].start == score.controls[0].tick == score.lyrics[0].tick == 480


def test_a_grid_that_is_none_is_refused():
    with pytest.raises(ValueError, match="the grid must lie between"):
        quantise(score_of((0, 1, 60)), Fraction(0))


def test_music_that_was_played_without_a_click_has_its_beat_found():
    music = "EEFG GFED | CCDE E>D D2 | EEFG GFED | CCDE D>C C2 |"
    exact = compiled(music).score
    slower = humanised(exact, random.Random(1), 0.015, lambda at: 1.25 * at + at * at / 300)
    steady = replace(slower, notes=tuple(one._replace(velocity=100) for one in slower.notes))
    text, losses = abc_of(steady)
    assert music_of(steady) == music_of(exact)
    assert "Q:1/4=92\n" in text
    assert "the stated tempo, which the notes do not keep to" in losses
