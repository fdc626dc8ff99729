"""Scores as NAMIDI text."""

import random

import pytest

from mutui import examples
from mutui.lang import Note, Score, compile_file
from mutui.lang.namidi.writer import phrase_text, write_namidi
from mutui.lang.score import Control, Marker
from mutui.lang.timing import Tempo
from support.random_scores import random_score
from support.round_trip import round_trip_problems
from support.scores import in_beats, pitches, score_of


@pytest.mark.parametrize("seed", range(10))
def test_any_score_comes_back(seed):
    chance = random.Random(seed)
    for _ in range(15):
        assert round_trip_problems(random_score(chance)) == []


def test_the_welcome_song_comes_back_whole():
    score = compile_file(examples.FOLDER / "welcome.nas").score
    assert round_trip_problems(score) == []
    assert write_namidi(score).losses == ()


def test_the_text_is_laid_out_for_people():
    riff = "480: F3 A3 480: 960: B3 V=90 1920: Bn3 GT=1800"
    text = f"TITLE 'T' KEY Fmaj PROGRAM 12 VELOCITY 80 {riff} 3840: {riff}\nTEMPO 90.5 480: C3"
    assert write_namidi(score_of(text, "nas")).text.split("\n\n") == [
        "TITLE 'T'\nRESOLUTION 480\nTEMPO 120\nTIME 4/4\nKEY F major",
        f"CHANNEL 1  // Vibraphone\n{'-' * 32}\nPROGRAM 12\nVELOCITY 80",
        "PATTERN ch1-bars-1-2\n  // bar 1\n   480: F3 A3\n   480:\n   960: Bb3 V=90\n"
        "  // bar 2\n  1920: Bn3 GT=1800\nEND",
        "EXPAND ch1-bars-1-2  // bars 1-2\n// bars 3-4\n3840:\n"
        "EXPAND ch1-bars-1-2  // bars 5-6\n// bar 7\n 480: C3",
        f"CHANNEL 16  // Changes of tempo, metre and key, and markers\n{'-' * 32}",
        "// bars 1-6\n11520:\n// bar 7\n 480: TEMPO 90.5\n",
    ]


def test_every_setting_of_namidi_comes_back_message_for_message():
    text = (
        "VOICE 1 2 3 5: C PAN -64; PAN 64 DETUNE -2399\n5: PITCH SENSE 12 PITCH -1 SUSTAIN ON\n"
        "VOLUME 1 REVERB 2 CHORUS 3 EXPRESSION 4 BANK 129 DETUNE 2400 SUSTAIN OFF"
    )
    score = score_of(text, "nas")
    written = write_namidi(score)
    again = score_of(written.text, "nas")
    assert [control[:5] for control in again.controls] == [c[:5] for c in score.controls]
    assert written.losses == ()


@pytest.mark.parametrize("microseconds", [1, 2, 333_333, 500_001, 0xFFFFFE, 0xFFFFFF])
def test_tempos_are_exact(microseconds):
    score = Score(tempos=(Tempo(0, microseconds),))
    assert score_of(write_namidi(score).text, "nas").tempos == score.tempos


@pytest.mark.parametrize("text", ["it's", '"so"', 'it\'s "so"', "’ // ♯ \\", "東京 /*"])
def test_texts_come_back(text):
    written = write_namidi(Score(title=text, markers=(Marker(0, text),)))
    again = score_of(written.text, "nas")
    assert (again.title, again.markers, written.losses) == (text, ((0, text),), ())


def controllers(*values):
    return Score(controls=tuple(Control(0, 1, "controller", to, number) for number, to in values))


LOSSES = {
    "controller 1 (modulation)": controllers((1, 5), (1, 6)),
    "channel pressure": Score(controls=(Control(0, 1, "pressure", 5),)),
    "half pedalling": controllers((64, 70)),
    "non-registered parameters": controllers((99, 1)),
    "data entry": controllers((101, 0), (100, 5), (6, 1)),
    "bend ranges over 24": controllers((101, 0), (100, 0), (6, 48)),
    "the cents of a bend range": controllers((101, 0), (100, 0), (6, 2), (38, 50)),
    "finer than a cent": controllers((101, 0), (100, 1), (6, 64), (38, 9)),
    "two octaves": controllers((101, 0), (100, 2), (6, 127)),
    "the author": Score(author="Trad.\n480: C"),
    "line breaks": Score(title="a\nb\0"),
    "both kinds of quote": Score(title="'a' \"b\""),
}


@pytest.mark.parametrize("loss", LOSSES)
def test_losses_are_named_once(loss):
    text, [named] = write_namidi(LOSSES[loss])
    assert loss in named
    assert score_of(text, "nas").notes == ()


def test_resetting_controllers_still_lifts_the_pedal():
    again = score_of(write_namidi(controllers((64, 127), (121, 0))).text, "nas")
    assert [(control.controller, control.value) for control in again.controls] == [
        (64, 127),
        (64, 0),
    ]


PHRASE = Score(
    notes=tuple(Note(100 + 200 * n, 150 + 9 * n, 55 + n, 95 + n, 1) for n in range(13)), length=3840
)


@pytest.mark.parametrize(
    "in_force",
    [
        "",
        "KEY C#major",
        "KEY Abminor VELOCITY 9 0: C7 V=0",
        "TRANSPOSE +5",
        "TRANSPOSE +64",
        "TRANSPOSE -3 PERCUSSION ON",
        "GATETIME 20",
        "GATETIME STEP -50",
        "RESOLUTION 960",
    ],
)
def test_a_phrase_is_right_whatever_is_in_force(in_force):
    before = f"{in_force}\n"
    again = score_of(before + phrase_text(PHRASE, before), "nas")
    assert in_beats(again) == in_beats(PHRASE)
    assert [note.velocity for note in again.notes] == [note.velocity for note in PHRASE.notes]
    assert again.length == 8 * again.resolution


def test_a_phrase_out_of_a_transposition_s_reach_puts_it_back():
    before = "TRANSPOSE +64\n"
    assert pitches(before + phrase_text(PHRASE, before) + "480: C-2", "nas")[-1] == 64


def test_a_phrase_is_rounded_to_a_coarse_resolution():
    score = Score(notes=(Note(0, 10, 60, 100, 1), Note(500, 460, 62, 100, 1)), length=960)
    before = "RESOLUTION 2\n"
    again = score_of(before + phrase_text(score, before), "nas")
    assert [note[:3] for note in again.notes] == [(0, 1, 60), (2, 2, 62)]
