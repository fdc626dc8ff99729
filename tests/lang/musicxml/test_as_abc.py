"""The text that the IDE opens plays as the file does, or says how it differs."""

import random

import pytest

from mutui.lang import compile_text
from mutui.lang.score.timing import Tempo
from support.musicxml import (
    CLOSE,
    OPEN,
    TIE,
    backup,
    direction,
    document,
    marked,
    note,
    read,
    words,
)
from support.sheets import abc_of, music_of, notes_in, score_of

C, D, E = (note(f"{letter}4", 16) for letter in "CDE")
SECOND = "<voice>2</voice>"


def opened(*bars, **options):
    piece = read(document(*bars, **options))
    text, losses = abc_of(piece)
    again = compile_text(text, "abc")
    assert again.diagnostics == (), text
    assert notes_in(again.score) == notes_in(piece.score), text
    return text, losses


@pytest.mark.parametrize(
    "bars",
    [
        [note("C4", 16, TIE), D],
        [C, note("D4", 20), note("E4", 6), C, D],
        [note("C4", 8, marked("<ornaments><tremolo>2</tremolo></ornaments>")) + note("D4", 8)],
        [note("D4", 0, "<type>quarter</type>", "<grace/>") * 3 + note("C4", 2) + note("E4", 14)],
        [words("rit. al fine") + C, words("Voice tacet on D.S.") + D],
        [note("C4", 16, marked("<ornaments><trill-mark/></ornaments>", "<staccato/>"))],
        [C, "<attributes><divisions>17</divisions></attributes>" + note("D4", 4) * 17, C],
        [note("Db4", 0, "", "<grace/>") + note("C4", 16, marked("<trill-mark/>"))],
    ],
    ids=["loose tie", "odd bars", "tremolo", "graces", "words", "short", "17", "grace's flat"],
)
def test_nothing_differs_and_the_text_has_no_warning(bars):
    assert opened(*bars)[1] == []


def test_ties_between_voices_hold_their_notes():
    chance = random.Random(1)

    def voice(number, pitches):
        lengths = chance.choice([[16], [8, 8], [4, 12], [4, 4, 8], [6, 2, 4, 4]])
        return "".join(
            note(chance.choice(pitches), length, TIE * chance.randint(0, 1) + number)
            for length in lengths
        )

    for _ in range(40):
        bars = [voice("", ["C4", "E4"]) + backup(16) + voice(SECOND, ["C4", "E4"]) for _ in "abc"]
        assert opened(*bars)[1] == []


def test_repeats_that_abc_cannot_say_are_written_out_with_their_signs():
    text, losses = opened(OPEN + words("dolce") + C, OPEN + D + CLOSE, E + CLOSE)
    assert text.count("dolce") == 2
    assert losses == ["its repeats and jumps, which are written out"]


def test_a_hairpin_is_for_every_voice_of_its_part():
    swell = direction('<wedge type="crescendo"/>'), direction('<wedge type="stop"/>')
    both = note("C5") * 4 + backup(16) + note("C4", 4, SECOND) * 4
    assert opened(swell[0] + both, swell[1] + both)[1] == []


def test_a_remaining_difference_is_named_with_its_bar():
    grace = note("D4", 0, before='<grace steal-time-following="25"/>')
    assert "when some notes begin, from played bar 2" in abc_of(read(document(C, grace + C)))[1]


def test_a_voice_has_no_line_where_it_is_silent():
    bars = [C] * 16
    bars[5] = C + backup(16) + note("G3", 16, SECOND)
    lines = [line for line in opened(*bars)[0].splitlines() if line.startswith("[V:2]")]
    assert lines == ["[V:2] X4 | x4 | G,4 | x4 | x4 | X8 |]"]


def test_a_tempo_that_changes_within_a_note_cuts_it():
    score = score_of((0, 1920, 60), tempos=(Tempo(0, 500_000), Tempo(480, 1_000_000)))
    assert music_of(score).endswith("C- [Q:1/4=60]C3 |]")
