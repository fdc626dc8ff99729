"""What must be heard, whichever synth plays."""

import numpy as np
import pytest

from mutui.lang.score import controllers as cc
from mutui.midi.messages import bend, controller, note_off, note_on, program
from support.audio import cents_from, exported, level, onsets, performed, piece, share_above
from support.midi_files import GS_DRUMS_ON_11, GS_RESET, XG_DRUMS_ON_11, XG_RESET

PIANO, ORGAN, SQUARE, SAW = 1, 17, 81, 82
A4 = (program(1, SQUARE), note_on(1, 69, 100))


def parameter(number, value):
    entry = {cc.RPN: 0, cc.RPN_LSB: number, cc.DATA_ENTRY: value, cc.DATA_ENTRY_LSB: 0}
    return [controller(1, *pair) for pair in entry.items()]


@pytest.mark.parametrize("instrument", [PIANO, ORGAN, SQUARE])
def test_a4_is_440_hertz(soundfont, instrument):
    audio = exported(piece([(0, 1000, 69)], instrument), soundfont)
    assert abs(cents_from(440, audio[:48_000])) < 4


def test_onsets_are_within_5_milliseconds(soundfont):
    starts = [0, 503, 1011, 1517, 2049, 20_004]
    score = piece([(start, 60, 69) for start in starts], SQUARE, [(0, cc.REVERB, 0)])
    assert onsets(exported(score, soundfont)) * 1000 == pytest.approx(starts, abs=5)


def filtered(soundfont, instrument, *settings):
    controls = [controller(1, *setting) for setting in settings]
    return performed(soundfont, 0.4, (0, program(1, instrument), *controls, note_on(1, 45, 100)))


@pytest.mark.parametrize("instrument", [PIANO, SAW])
def test_the_cutoff_darkens_the_sound(soundfont, instrument):
    shares = [
        share_above(700, filtered(soundfont, instrument, (cc.CUTOFF, value)))
        for value in (20, 50, 127)
    ]
    assert 10 * shares[0] < shares[1] < shares[2]
    assert share_above(700, filtered(soundfont, instrument)) == pytest.approx(shares[2], rel=0.01)


def test_resonance_makes_a_peak(soundfont):
    flat, peaked = (filtered(soundfont, SAW, (cc.CUTOFF, 35), (cc.RESONANCE, q)) for q in (0, 127))
    assert share_above(700, peaked) > 2 * share_above(700, flat)


def test_the_filter_moves_a_held_note_without_a_click_and_leaves_other_channels(soundfont):
    def played(channel):
        closing = (0.3, controller(channel, cc.CUTOFF, 15))
        return performed(soundfont, 0.7, (0, program(1, SAW), note_on(1, 45, 100)), closing)

    closed, other = played(1), played(2)
    assert share_above(2000, closed[24_000:]) < share_above(2000, other[24_000:]) / 20
    assert np.abs(np.diff(closed, axis=0)).max() <= np.abs(np.diff(other, axis=0)).max()


def test_a_rest_is_silent(soundfont):
    audio = exported(piece([(500, 500, 69), (3000, 500, 69)], ORGAN), soundfont)
    assert level(audio, 0, 0.499) == 0
    assert level(audio, 2.5, 2.999) < 1e-5
    assert level(audio, 1.5, 2.5) < level(audio, 0.5, 1) / 300
    assert level(audio, 3, 3.5) > 0.02


@pytest.mark.parametrize(("pan", "near", "far"), [(0, 0, 1), (127, 1, 0)])
def test_pan_moves_the_sound(soundfont, pan, near, far):
    audio = exported(piece([(0, 500, 69)], ORGAN, [(0, cc.PAN, pan)]), soundfont)
    assert level(audio[:, near]) > 10 * level(audio[:, far])


def test_the_pedal_holds_a_note_until_it_is_lifted(soundfont):
    pedal = [(0, cc.SUSTAIN, 127), (1500, cc.SUSTAIN, 0)]
    held = exported(piece([(0, 200, 69)], ORGAN, pedal, 3000), soundfont)
    plain = exported(piece([(0, 200, 69)], ORGAN, length=3000), soundfont)
    assert level(held, 1, 1.5) > level(held, 0, 0.2) / 2
    assert max(level(plain, 1, 1.5), level(held, 2.2, 3)) < level(held, 1, 1.5) / 100


def test_the_sostenuto_pedal_holds_only_the_keys_that_were_down(soundfont):
    audio = performed(
        soundfont,
        1.5,
        (0, *A4),
        (0.1, controller(1, cc.SOSTENUTO, 127), note_on(1, 100, 100)),
        (0.2, note_off(1, 69), note_off(1, 100)),
    )
    assert level(audio, 1) > 0.02
    assert abs(cents_from(440, audio[48_000:])) < 4
    assert share_above(2000, audio[48_000:]) < 0.15


def test_64_voices_at_full_strength_do_not_clip(soundfont):
    channels = (1, 2, 3, 4)
    setup = [
        message
        for channel, number in zip(channels, (PIANO, ORGAN, 49, SQUARE), strict=True)
        for message in (program(channel, number), controller(channel, cc.VOLUME, 127))
    ]
    notes = [note_on(channel, pitch, 127) for channel in channels for pitch in range(36, 84, 3)]
    peaks = np.abs(performed(soundfont, 1, (0, *setup), (0.1, *notes)))
    assert 0.5 < peaks.max() < 0.9
    assert np.mean(peaks > 0.99 * peaks.max()) < 0.001


@pytest.mark.parametrize(
    "softer",
    [
        [note_on(1, 69, 50)],
        [controller(1, cc.VOLUME, 50), note_on(1, 69, 100)],
        [controller(1, cc.EXPRESSION, 64), note_on(1, 69, 100)],
    ],
    ids=["velocity", "volume", "expression"],
)
def test_half_the_value_is_about_12_decibels_softer(soundfont, softer):
    soft = performed(soundfont, 0.3, (0, program(1, SQUARE), *softer))
    assert 0.2 < level(soft) / level(performed(soundfont, 0.3, (0, *A4))) < 0.35


@pytest.mark.parametrize(
    ("messages", "semitones"),
    [
        ([bend(1, 8191)], 2),
        ([bend(1, -4096)], -1),
        ([*parameter(cc.BEND_RANGE, 12), bend(1, -8192)], -12),
        (parameter(cc.COARSE_TUNING, 64 + 7), 7),
        (parameter(cc.FINE_TUNING, 32), -0.5),
        ([bend(1, 8191), controller(1, cc.RESET_CONTROLLERS, 0)], 0),
    ],
)
def test_bend_and_tuning_move_a_sounding_note(soundfont, messages, semitones):
    audio = performed(soundfont, 1, (0, *A4), (0.1, *messages))
    # FluidSynth bends by 127/128 of its range.
    assert abs(cents_from(440 * 2 ** (semitones / 12), audio[9600:])) < 4 + abs(semitones) * 0.8


@pytest.mark.parametrize(("number", "after"), [(cc.ALL_NOTES_OFF, 0.8), (cc.ALL_SOUND_OFF, 0.22)])
def test_a_channel_can_be_silenced(soundfont, number, after):
    audio = performed(soundfont, 1, (0, *A4), (0.2, controller(1, number, 0)))
    assert level(audio, after) < level(audio, 0, 0.2) / 50
    other = performed(soundfont, 1, (0, *A4), (0.2, controller(2, number, 0)))
    assert level(other, after) > 0.02


def test_channel_10_has_drums(soundfont):
    kick, hat = (performed(soundfont, 0.3, (0, note_on(10, key, 100))) for key in (36, 42))
    assert share_above(300, kick) < 0.2
    assert share_above(3000, hat) > 0.8


def struck(soundfont, channel, *set_up):
    messages = [*map(bytes.fromhex, set_up), controller(channel, cc.REVERB, 0)]
    return performed(soundfont, 0.4, (0, *messages), (0.1, note_on(channel, 38, 100)))


@pytest.mark.parametrize(
    "set_up", [(GS_RESET, GS_DRUMS_ON_11), (XG_DRUMS_ON_11,), (XG_RESET, "ba007f", "ca00")]
)
def test_a_second_drum_channel_sounds_like_channel_10(soundfont, set_up):
    snare = struck(soundfont, 10)
    assert level(struck(soundfont, 11, *set_up) - snare) < level(snare) / 20


@pytest.mark.parametrize("undoing", [GS_RESET, "f0 41 10 42 12 40 1a 15 00 11 f7"])
def test_a_drum_channel_becomes_a_piano_again(soundfont, undoing):
    piano = struck(soundfont, 11)
    assert level(struck(soundfont, 11, GS_DRUMS_ON_11, undoing) - piano) < level(piano) / 20


def test_half_the_master_volume_gives_a_quarter_of_the_level(soundfont):
    quiet = struck(soundfont, 1, "f0 7f 7f 04 01 00 40 f7")
    assert level(quiet) / level(struck(soundfont, 1)) == pytest.approx(0.25, abs=0.02)
