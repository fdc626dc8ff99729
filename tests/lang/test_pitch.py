"""Pitches and keys."""

import pytest

from mutui.lang.score.pitch import (
    MODES,
    is_black_key,
    key_alterations,
    key_sharps,
    key_tonic,
    midi_pitch,
    pitch_name,
    split_pitch,
)

SIGNS = {"": 0, "#": 1, "b": -1}
MAJOR = "Cb Gb Db Ab Eb Bb F C G D A E B F# C#"
MINOR = "Ab Eb Bb F C G D A E B F# C# G# D# A#"


def test_accidentals_cross_the_octave():
    assert (midi_pitch("B", 1, 4), midi_pitch("c", -1, 4)) == (72, 59)


def test_notations_number_octaves_differently():
    assert [pitch_name(60, octave) for octave in (4, 3)] == ["C4", "C3"]
    assert (pitch_name(1), pitch_name(127)) == ("C#-1", "G9")


@pytest.mark.parametrize("flats", [False, True])
def test_every_pitch_comes_back_from_its_name(flats):
    for pitch in range(128):
        name, octave = split_pitch(pitch, 3, flats)
        assert midi_pitch(name[0], SIGNS[name[1:]], octave, 3) == pitch
        assert is_black_key(pitch) == (pitch % 12 in (1, 3, 6, 8, 10))


@pytest.mark.parametrize(("mode", "tonics"), [("major", MAJOR), ("minor", MINOR)])
def test_the_circle_of_fifths(mode, tonics):
    for sharps, tonic in enumerate(tonics.split(), -7):
        assert key_sharps(tonic[0], SIGNS[tonic[1:]], mode) == sharps
        assert key_tonic(sharps, mode == "minor") == tonic


def test_each_mode_has_a_tonic_on_the_white_keys():
    for mode, tonic in zip(MODES, "CCAADEFGB", strict=True):
        assert key_sharps(tonic, 0, mode) == 0


@pytest.mark.parametrize(
    ("sharps", "altered"),
    [
        (0, {}),
        (2, {"F": 1, "C": 1}),
        (-3, {"B": -1, "E": -1, "A": -1}),
        (8, {**dict.fromkeys("CGDAEB", 1), "F": 2}),
        (-8, {**dict.fromkeys("EADGCF", -1), "B": -2}),
    ],
)
def test_key_signatures(sharps, altered):
    assert key_alterations(sharps) == {**dict.fromkeys("ABCDEFG", 0), **altered}
