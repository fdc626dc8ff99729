"""Scores as NAMIDI text."""

import random

import pytest

from mutui import examples
from mutui.lang import Note, Score, compile_file
from mutui.lang.namidi.writer import write_namidi
from mutui.lang.score.model import Control, Marker
from mutui.lang.score.timing import Tempo
from mutui.lang.writing import entering
from mutui.lang.writing.song import Song
from support.random_scores import random_score
from support.round_trip import round_trip_problems
from support.scores import in_beats, pitches, score_of
from support.written import written_piece


def phrase_text(score, before):
    return entering.phrase_text(Song(written_piece(before, "nas")), len(before), score)


@pytest.mark.parametrize("seed", range(10))
def test_any_score_comes_back(seed):
    chance = random.Random(seed)
    for _ in range(15):
        assert round_trip_problems(random_score(chance, with_words_and_sysex=True)) == []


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


STATEMENTS = {
    "CONTROL modulation 5\nCONTROL 3 6": controllers((1, 5), (3, 6)),
    "CONTROL sustain 70\nCONTROL 121 0": controllers((64, 70), (121, 0)),
    "CONTROL 0 1\nNRPN 1 8 64": controllers((0, 1), (99, 1), (98, 8), (6, 64)),
    "RPN 0 0 48 50": controllers((101, 0), (100, 0), (6, 48), (38, 50)),
    "PRESSURE Cn3 5": Score(controls=(Control(0, 1, "key_pressure", 5, 60),)),
    "AUTHOR 'Trad.' BREAK '480: C'": Score(author="Trad.\n480: C"),
}


@pytest.mark.parametrize("lines", STATEMENTS)
def test_what_namidi_lacks_is_said_in_mutui_s_own_statements(lines):
    text, losses = write_namidi(STATEMENTS[lines])
    assert f"{lines}\n" in text
    assert losses == ()
    assert round_trip_problems(STATEMENTS[lines]) == []


def test_words_stand_beside_the_tune():
    text = "480: C2 240: C2 240: C2 CHANNEL 2 480: E3 LYRIC 'Row ' 480: G3 LYRIC 'on' BREAK"
    assert (
        " 480: E3; LYRIC 'Row '\n 480: G3; LYRIC 'on' BREAK"
        in write_namidi(score_of(text, "nas")).text
    )


LOSSES = {
    "control characters": Score(title="a\nb\0"),
    "both kinds of quote": Score(title="'a' \"b\""),
}


@pytest.mark.parametrize("loss", LOSSES)
def test_losses_are_named_once(loss):
    text, [named] = write_namidi(LOSSES[loss])
    assert loss in named
    assert score_of(text, "nas").notes == ()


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
