"""Tempo, key, instruments and accompaniment."""

import pytest

from mutui.lang.score.chords import read_chord
from support.scores import in_beats, pitches, score_of, sent


@pytest.mark.parametrize(
    ("field", "bpm"),
    [
        ("1/4=90", 90),
        ("3/8 = 60", 90),
        ("1/4 3/8 1/4 3/8=40", 200),
        ('"Allegro 2" 1/2=70', 140),
        ('3/8=50 "Slowly"', 75),
        ('"Andante"', 120),
        ("200", 50),
        ("C=200", 50),
        ("C3=200", 150),
        ("1/4=92.5", 92.5),
        ("Allegro 1/4=100-110", 100),
    ],
)
def test_tempo(field, bpm):
    assert score_of(f"X:1\nQ:{field}\nL:1/16\nK:C\nC", "abc").tempos[0].bpm == bpm


def tempos(text):
    score = score_of(text, "abc")
    return [(tempo.tick / score.resolution, tempo.bpm) for tempo in score.tempos]


def test_a_repeat_goes_back_to_the_tempo_written_there():
    assert tempos("L:1\nK:C\n|: C |[Q:1/4=60] D :|") == [(0, 120), (4, 60), (8, 120), (12, 60)]


def test_one_voice_sets_the_tempo_of_all():
    assert tempos("Q:1/4=80\nL:1\nK:C\nV:1\n[Q:1/4=60]C|\nV:2\nE|[Q:1/4=80]E") == [(0, 60), (4, 80)]


def test_keys_are_recorded_as_they_sound():
    score = score_of("L:1\nK:Em\nC |[K:Ddor] C |[K:C transpose=-2] C", "abc")
    assert [key[1:] for key in score.keys] == [(1, True), (0, False), (-2, False)]


def test_fields_hold_for_their_own_voice():
    text = "L:1/4\nV:1\nV:2 octave=-1\nK:G\nV:1\nK:F\nL:1/2\nF\nV:2\nF"
    assert in_beats(score_of(text, "abc")) == [(0, 2, 65), (0, 1, 54)]


MESSAGES = {
    "a program counts from 0": ("%%MIDI program 40\nK:C\nC", ["c0 28", "90 3c 64"]),
    "a program for a channel": ("K:C\n%%MIDI program 3 40\nC", ["c2 28", "90 3c 64"]),
    "inline": ("K:C\nC[I:MIDI=program 1]D", ["90 3c 64", "c0 01", "90 3e 64"]),
    "a channel takes the program": ("%%MIDI program 5\n%%MIDI channel 4\nC", ["c3 05", "93 3c 64"]),
    "a controller": ("K:C\n%%MIDI control 7 90\nC", ["b0 07 5a", "90 3c 64"]),
    "controllers in their order": (
        "%%MIDI control 101 0\nK:C\n%%MIDI control 6 2\n%%MIDI control 101 127\nC",
        ["b0 65 00", "b0 06 02", "b0 65 7f", "90 3c 64"],
    ),
    "a repeat brings a controller back": (
        "K:C\n[I:MIDI control 7 1]z[I:MIDI control 1 1]z|:z[I:MIDI control 7 2]z:|",
        ["b0 07 01", "b0 01 01", "b0 07 02", "b0 01 01", "b0 07 01", "b0 07 02"],
    ),
    "two in a field": ("K:C\n[I:MIDI=channel 2 MIDI = program 1]C", ["c1 01", "91 3c 64"]),
    "a bend": ("K:C\n%%MIDI pitchbend 0 80\nC", ["e0 00 50", "90 3c 64"]),
    "microtones": (
        "K:C\n^/C C _3/2D E",
        ["e0 00 50", "90 3c 64", "90 3c 64", "e0 00 10", "90 3e 64", "e0 00 40", "90 40 64"],
    ),
    "a microtone in a key": ("K:C _/B\nB", ["e0 00 30", "90 47 64", "e0 00 40"]),
    "a microtone in a wide range": (
        "K:C\n%%MIDI control 101 0\n%%MIDI control 100 0\n%%MIDI control 6 4\n^/C",
        ["b0 65 00", "b0 64 00", "b0 06 04", "e0 00 48", "90 3c 64", "e0 00 40"],
    ),
    "a pedal": ("K:C\n!ped!C !ped-up!z", ["b0 40 7f", "90 3c 64", "b0 40 00"]),
    "a map of drums": (
        "K:G\n%%MIDI channel 10\n%%MIDI drummap F 41\n%%MIDI drummap ^c 49\nF ^c d",
        ["99 29 64", "99 31 64", "99 4a 64"],
    ),
    "voices by number": ("K:C\nV:2\nC\nV:1\nD", ["91 3c 64", "90 3e 64"]),
    "a named channel is kept free": (
        "K:C\nV:a\nC\nV:b\n%%MIDI channel 1\nD",
        ["91 3c 64", "90 3e 64"],
    ),
    "programs of declared voices": (
        "V:1\n%%MIDI program 1\nV:2\n%%MIDI program 2\nK:C\n[V:1]C\n[V:2]D",
        ["c0 01", "c1 02", "90 3c 64", "91 3e 64"],
    ),
    "an instrument counts from 1": (
        "%%MIDI voice Tb instrument=59 bank=2\nK:C\nV:Tb\nC",
        ["b0 00 00", "b0 20 01", "c0 3a", "90 3c 64"],
    ),
    "drums are not transposed": (
        "%%MIDI transpose 2\n%%MIDI channel 10\nK:C octave=-1\nV:1\nC\nV:2\nC",
        ["99 30 64", "91 32 64"],
    ),
    "a muted voice": ("K:C\nV:1\nC\nV:2\n%%MIDI voice mute\nD", ["90 3c 64"]),
    "a header transposes all": (
        "V:1\nV:2\n%%MIDI transpose 2\nK:C\n[V:1]C\n[V:2]C",
        ["90 3e 64", "91 3e 64"],
    ),
}


@pytest.mark.parametrize(("text", "expected"), MESSAGES.values(), ids=MESSAGES)
def test_messages(text, expected):
    assert [message for message in sent(text, "abc") if message[0] != "8"] == expected


DRUMS = {
    "a bar": ("drum d2zd 36 38 90 50", "C4 |", [(0, 36, 90), (3, 38, 50)]),
    "a pickup": ("drum dzzd 36 38", "C | C4 |", [(0, 38, 80), (1, 36, 80), (4, 38, 80)]),
    "turned off": ("drum dd 36 38", "C2 [I:MIDI drumoff]C2 | C4 |", [(0, 36, 80)]),
    "a repeat": ("drum d 36", "|: C4 :|", [(0, 36, 80), (4, 36, 80)]),
    "a new pattern": ("drum d 36", "C4 |[I:MIDI drum zd 40]C4 |", [(0, 36, 80), (6, 40, 80)]),
    "two bars": ("drum dd 1 2 MIDI drumbars 2", "Z3 |", [(0, 1, 80), (4, 2, 80), (8, 1, 80)]),
    "one voice's alone": ("drum d 36", "V:1\nC4 |\nV:2\nC4 |", [(0, 36, 80)]),
}


@pytest.mark.parametrize(("directive", "body", "expected"), DRUMS.values(), ids=DRUMS)
def test_a_drum_pattern_follows_the_bars(directive, body, expected):
    score = score_of(f"M:4/4\nL:1/4\n%%MIDI {directive}\n%%MIDI drumon\nK:C\n{body}", "abc")
    drums = [note for note in score.notes if note.channel == 10]
    assert [(note.start / 480, note.pitch, note.velocity) for note in drums] == expected


def test_a_drone_lasts_through_repeats_until_it_is_turned_off():
    text = "L:1\nK:C\n%%MIDI drone 20 40\n%%MIDI droneon\n|: C :|\n%%MIDI droneoff\nD |"
    score = score_of(text, "abc")
    assert [note[:5] for note in score.notes if note.channel > 1] == [
        (0, 8 * 480, pitch, 80, 2) for pitch in (40, 33)
    ]
    assert [control[:4] for control in score.controls] == [(0, 2, "program", 21)]


def test_no_voice_is_given_the_drum_channel():
    score = score_of("K:C\n" + "".join(f"[V:{number}]C\n" for number in range(20)), "abc")
    assert set(score.channels) == set(range(1, 17)) - {10}


@pytest.mark.parametrize(
    ("symbol", "bass", "tones"),
    [
        ("C", 0, (0, 4, 7)),
        ("Am", 9, (9, 12, 16)),
        ("B♭7", 10, (10, 14, 17, 20)),
        ("Cmaj7", 0, (0, 4, 7, 11)),
        ("Cmin7b5", 0, (0, 3, 6, 10)),
        ("Cdim7", 0, (0, 3, 6, 9)),
        ("C+", 0, (0, 4, 8)),
        ("Csus", 0, (0, 5, 7)),
        ("C9", 0, (0, 4, 7, 10, 14)),
        ("Cadd9", 0, (0, 4, 7, 14)),
        ("C6/e", 4, (0, 4, 7, 9)),
        ("G(Em)", 7, (7, 11, 14)),
        ("f#", 6, ()),
        ("N.C.", None, ()),
    ],
)
def test_chord_symbols(symbol, bass, tones):
    assert read_chord(symbol) == (bass, tones)


@pytest.mark.parametrize("text", ["^Am", "Fine", "D.C.", "Coda", "(A7)", ""])
def test_annotations_are_not_chords(text):
    assert read_chord(text) is None


def backing(body, metre="4/4"):
    """The bass as (beat, pitch), and the beats that have a chord."""
    score = score_of(f"M:{metre}\nL:1/4\nK:C\n{body}", "abc", accompany=True)
    notes = [(note.start / score.resolution, note.pitch, note.channel) for note in score.notes]
    bass = [(beat, pitch) for beat, pitch, channel in notes if channel == 2]
    return bass, sorted({beat for beat, _, channel in notes if channel == 3})


BACKINGS = {
    "common time": ('"C"c4 |', "4/4", [(0, 36), (2, 36)], [1, 3]),
    "a waltz": ('"G/B"c3 |', "3/4", [(0, 47)], [1, 2]),
    "a jig": ('"D"c3 |', "6/8", [(0, 38), (1.5, 38)], [1, 2.5]),
    "a pickup": ('"C"c | "G"c3 |', "3/4", [(0, 36), (1, 43)], [0, 2, 3]),
    "a repeat": ('|: "C"c3 :|', "3/4", [(0, 36), (3, 36)], [1, 2, 4, 5]),
    "no chord": ('"C"c3 | "N.C."c3 |', "3/4", [(0, 36)], [1, 2]),
    "a pattern": ('%%MIDI gchord b2zc\n"C"c4 |', "4/4", [(0, 36)], [0, 3]),
    "over two bars": ('[I:MIDI gchord fc MIDI gchordbars 2]"C"c3 | c3', "3/4", [(0, 36)], [3]),
    "an octave down": ('[I:MIDI bassprog 1 octave=-1]"C"c3 |', "3/4", [(0, 24)], [1, 2]),
    "turned off": ('"C"c3 |\n%%MIDI gchordoff\nc3 |', "3/4", [(0, 36)], [1, 2]),
    "transposed": ('[K:transpose=2]"C"c3 |', "3/4", [(0, 38)], [1, 2]),
}


@pytest.mark.parametrize(("body", "metre", "bass", "chords"), BACKINGS.values(), ids=BACKINGS)
def test_accompaniment(body, metre, bass, chords):
    assert backing(body, metre) == (bass, chords)


def test_accompaniment_has_its_own_programs_and_is_off_unless_asked_for():
    text = '%%MIDI chordprog 20\n%%MIDI bassprog 32\nK:C\n"C"c8|'
    assert {"c1 20", "c2 13"} <= set(sent(text, "abc", accompany=True))
    assert pitches(text, "abc") == [72]
    assert not score_of(text, "abc").controls


def test_voices_that_are_first_named_in_brackets_begin_at_channel_1():
    score = score_of("X:1\nK:C\n[V:A] C|\n[V:B] E|\n", "abc")
    assert [(note.pitch, note.channel) for note in score.notes] == [(60, 1), (64, 2)]
