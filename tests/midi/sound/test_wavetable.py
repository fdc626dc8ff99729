from itertools import combinations
from random import Random

import numpy as np
import pytest

from mutui.lang.score import controllers as cc
from mutui.lang.score.general_midi import DRUMS, PROGRAMS
from mutui.midi.messages import bend, controller, note_off, note_on, program
from mutui.midi.sound.renderer import RELEASE_EVERYTHING, Renderer
from mutui.midi.sound.synth import BLOCK
from mutui.midi.sound.wavetable.instruments import patch_for
from mutui.midi.sound.wavetable.synth import WavetableSynth
from mutui.midi.sound.wavetable.waves import TABLE_SIZE, Tables, Tone
from support.audio import between, cents_from, level, performed, share_above, spectrum

ELECTRIC_PIANO, SQUARE, SAW, TAIKO = 5, 81, 82, 117
SYNTH_EFFECTS = range(97, 105)


def played(number, pitch=69, seconds=0.5, *later):
    return performed("none", seconds, (0, program(1, number), note_on(1, pitch, 100)), *later)


def hertz(pitch):
    return 440 * 2 ** ((pitch - 69) / 12)


def stray_decibels(audio, fundamental):
    """The power that is not at a harmonic."""
    frequencies, strengths = spectrum(audio)
    stray = np.abs(frequencies - np.round(frequencies / fundamental) * fundamental) > 15
    return 10 * np.log10(np.sum(strengths[stray] ** 2) / np.sum(strengths**2))


@pytest.mark.parametrize("pitch", [21, 40, 60, 69, 88, 108, 127])
def test_the_whole_keyboard_is_in_tune(pitch):
    assert abs(cents_from(hertz(pitch), played(SQUARE, pitch, 1.5))) < 0.1


def test_every_melodic_program_is_in_tune_and_about_as_loud_as_the_others():
    for number in {patch_for(number): number for number in range(1, TAIKO)}.values():
        audio = played(number, seconds=0.4)
        slides = number in SYNTH_EFFECTS
        assert abs(cents_from(440, audio)) < (15 if slides else 6), PROGRAMS[number]
        assert 0.06 < np.abs(audio).max() < 0.45, PROGRAMS[number]


def test_every_program_and_drum_sounds_and_ends():
    renderer = Renderer(WavetableSynth())
    sounds = [(1, number, 60) for number in PROGRAMS] + [(10, 1, key) for key in DRUMS]
    for channel, number, key in sounds:
        cut = [(0, controller(other, cc.ALL_SOUND_OFF, 0)) for other in (1, 10)]
        renderer.render([*cut, (0, controller(channel, cc.REVERB, 0))])
        renderer.render([(0, program(channel, number)), (0, note_on(channel, key, 127))])
        assert level(np.concatenate([renderer.render([]) for _ in range(10)])) > 5e-4
    for channel, number, key in sounds:
        events = (program(channel, number), note_on(channel, key, 127), note_off(channel, key))
        renderer.render([(0, message) for message in events])
    for _ in range(900):
        renderer.render([])
    assert renderer.silent


def test_no_two_families_sound_alike():
    def portrait(number):
        """Decibels in each octave, at five moments of a note."""
        audio = played(number, 57, 1.2, (0.9, note_off(1, 57)))
        powers = []
        for start in (0, 0.1, 0.4, 0.8, 1):
            frequencies, strengths = spectrum(between(audio, start, start + 0.08))
            octaves = 160 * 2.0 ** np.arange(7)
            powers.append(np.histogram(frequencies, octaves, weights=strengths**2)[0])
        return 10 * np.log10(np.maximum(powers / np.max(powers), 1e-4))

    portraits = {PROGRAMS[number]: portrait(number) for number in range(1, 129, 8)}
    for one, other in combinations(portraits, 2):
        assert np.abs(portraits[one] - portraits[other]).max() > 6, (one, other)


def test_program_81_is_a_square_wave():
    frequencies, strengths = spectrum(played(SQUARE)[4800:])
    harmonics = np.interp(440 * np.arange(1, 8), frequencies, strengths)
    assert harmonics / harmonics[0] == pytest.approx([1, 0, 1 / 3, 0, 1 / 5, 0, 1 / 7], abs=0.005)


@pytest.mark.parametrize("pitch", [50, 77, 96, 108, 120])
def test_a_sawtooth_does_not_alias(pitch):
    assert stray_decibels(played(SAW, pitch, 0.6)[4800:], hertz(pitch)) < -55


def test_nor_does_it_when_bent_two_octaves_up():
    wide = [controller(1, cc.RPN, 0), controller(1, cc.RPN_LSB, 0), controller(1, 6, 48)]
    audio = played(SAW, 80, 0.7, (0.05, *wide, bend(1, 4096)))
    assert stray_decibels(audio[9600:], hertz(104)) < -55


@pytest.mark.parametrize(
    "message",
    [
        note_off(1, 48),
        note_on(1, 48, 127),
        program(1, SAW),
        controller(1, cc.VOLUME, 0),
        controller(1, cc.EXPRESSION, 0),
        controller(1, cc.PAN, 0),
        controller(1, cc.ALL_NOTES_OFF, 0),
        controller(1, cc.ALL_SOUND_OFF, 0),
        bend(1, 8191),
    ],
    ids=bytes.hex,
)
@pytest.mark.parametrize("when", [0.3019, 0.3095])
def test_nothing_clicks(message, when):
    audio = played(ELECTRIC_PIANO, 48, 0.4, (when, message))
    # This tone is so dull that anything high in it is a click.
    assert share_above(3000, between(audio, when - 0.02, when + 0.02)) < 5e-6


def test_a_note_starts_at_the_volume_that_was_set_with_it():
    assert level(performed("none", 0.1, (0.01, controller(1, 7, 0), note_on(1, 60, 127)))) < 1e-9


def test_the_modulation_wheel_adds_vibrato():
    audio = played(SQUARE, 69, 1, (0, controller(1, cc.MODULATION, 127)))
    crest, trough = (between(audio, at / 5.4 - 0.03, at / 5.4 + 0.03) for at in (1.25, 1.75))
    assert cents_from(440, crest) > 35 and cents_from(440, trough) < -35


def test_a_harder_touch_is_brighter():
    soft, hard = (performed("none", 0.3, (0, note_on(1, 60, force))) for force in (40, 127))
    assert share_above(1000, hard) > 2 * share_above(1000, soft)


def test_reverb_rings_after_the_note():
    wet = played(SQUARE, 69, 0.8, (0, controller(1, cc.REVERB, 127)), (0.3, note_off(1, 69)))
    assert 0.01 < level(wet, 0.4, 0.8) / level(wet, 0, 0.3) < 0.5


def test_a_drum_outlasts_its_note_but_a_closed_hat_stops_an_open_one():
    opened = (0, note_on(10, 46, 100), note_off(10, 46))
    assert level(performed("none", 0.4, opened), 0.3) > 0.003
    assert level(performed("none", 0.4, opened, (0.1, note_on(10, 42, 100))), 0.3) < 0.0001


def test_a_new_note_is_heard_however_many_came_before():
    flood = [note_on(channel, pitch, 20) for channel in range(2, 10) for pitch in range(20, 50)]
    audio = performed("none", 0.5, (0, *flood, program(1, SQUARE), note_on(1, 93, 127)))
    assert abs(cents_from(1760, audio)) < 1


def test_a_table_in_use_is_never_replaced():
    tables, wave = Tables(3), Tone()
    kept = tables.slot(wave, 100, 1, np.array([]))
    before = tables.samples.reshape(3, TABLE_SIZE)[kept].copy()
    assert kept not in [tables.slot(wave, 100, count, np.array([kept])) for count in range(2, 9)]
    assert np.array_equal(tables.samples.reshape(3, TABLE_SIZE)[kept], before)


# A file that an earlier test left open may be collected during this one.
@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
@pytest.mark.parametrize("seed", range(3))
def test_any_messages_give_bounded_audio_that_can_be_stopped(seed):
    chance, renderer = Random(seed), Renderer(WavetableSynth())

    def message():
        status = chance.choice([0x80, 0x90, 0x90, 0xA0, 0xB0, 0xB0, 0xC0, 0xE0])
        status += chance.choice([0, 9])
        first = chance.choice([6, 38, 64, 66, 100, 101, chance.randrange(128)])
        return bytes((status, first, chance.choice([0, 2, 127, chance.randrange(128)])))

    for _ in range(150):
        events = sorted((chance.randrange(BLOCK), message()) for _ in range(12))
        assert np.abs(renderer.render(events)).max() < 0.9
    renderer.render([(0, sent) for sent in RELEASE_EVERYTHING])
    for _ in range(900):
        renderer.render([])
    assert renderer.silent
