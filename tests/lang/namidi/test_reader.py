"""What NAMIDI text plays."""

import io

import mido
import pytest

from mutui import examples
from mutui.lang import compile_file
from mutui.midi.files.writer import midi_file
from support.scores import compiled, pitches, score_of, text_at


def cases(names, table):
    return pytest.mark.parametrize(names, table.values(), ids=table)


PITCHES = {
    "middle C": ("1: C3", [60]),
    "the ends of the range": ("1: C-2 G8", [0, 127]),
    "the octave is 2, then the last one": ("1: C C4 D", [48, 72, 74]),
    "accidentals": ("1: C#3 Cb3 C##3 Cbb3 C#-1", [61, 59, 62, 58, 13]),
    "lower case": ("1: c3 b bb bbb", [60, 71, 70, 69]),
    "musical signs": ("1: C♯3 E♭3", [61, 63]),
    "a key": ("KEY Cmin\n1: E3 En3 E#3 E3", [63, 64, 65, 63]),
    "a key in two words": ("key f# MINOR 1: G3", [68]),
    "seven flats": ("KEY Cb major\n1: C3 F3", [59, 64]),
    "transposition": ("TRANSPOSE -64 1: G8 TRANSPOSE +2 C3", [63, 62]),
    "the key is the piece's": ("KEY Gmaj CHANNEL 2 1: F3", [66]),
    "the octave is the channel's": ("1: C5 CHANNEL 2 1: C CHANNEL 1 1: C", [84, 48, 84]),
    "percussion": ("KEY Dmaj TRANSPOSE 2 PERCUSSION ON 1: C1 C#1 PERCUSSION OFF C1", [36, 37, 39]),
    "comments": ("1: C3 // D\n1: E -- F\n== G\n1: /* A\n */ B", [60, 64, 71]),
    "a comment against a number": ("1: C3 90--D", [60]),
    "silent notes": ("1: C3 0 D3 GT=0 E3\n0: F3", [64]),
    "a pattern used first": ("EXPAND Riff DEFINE riff 1: C3 END", [60]),
    "odd names": (
        "PATTERN 1 PATTERN 2nd---b 1: C END END PATTERN A 1: D END EXPAND 1:2nd---b EXPAND a",
        [48, 50],
    ),
    "the nearest pattern of a name": (
        "PATTERN x 1: C END PATTERN p PATTERN x 1: D END PATTERN y EXPAND x END END EXPAND p:y",
        [50],
    ),
    "contexts": (
        "DEFINE p CONTEXT a 1: C END 1: D CONTEXT default, b 1: E END END\n"
        "EXPAND p\nEXPAND p WITH a\nEXPAND p WITH B, a",
        [50, 52, 48, 50, 48, 50, 52],
    ),
    "an inner EXPAND adds its contexts": (
        "DEFINE p CONTEXT a 1: C END CONTEXT default 1: D END END\n"
        "DEFINE q EXPAND p END EXPAND q WITH a",
        [48, 50],
    ),
    "a pattern's settings end with it": (
        "DEFINE p KEY Dmaj TRANSPOSE 12 1: C5 CHANNEL 2 END EXPAND p 1: C",
        [97, 48],
    ),
    "a macro is case-sensitive": ("#define e C3\n1: e E", [60, 64]),
    "macro arguments": ("#define T(a, b) b a\n1: T(C3 V=9, E3)", [64, 60]),
    "a macro in its own argument": ("#define D(x) x x\n1: D(D(C3))", [60] * 4),
    "a macro as an argument": ("#define D(x) x x\n#define ON(f) f(C3)\n1: ON(D)", [60, 60]),
    "a macro is looked up when it is used": ("#define X Y\n#define Y C3\n1: X", [60]),
    "#undef": ("#define C D3\n1: C\n#undef C\n1: C", [62, 60]),
}


@cases(("text", "expected"), PITCHES)
def test_pitches(text, expected):
    assert pitches(text, "nas") == expected


# (start, length, velocity, channel)
NOTES = {
    "steps and a rest": ("10: C\n5:\n20 : D", [(0, 10, 100, 1), (15, 20, 100, 1)]),
    "a chord over two lines": ("10: C\nE", [(0, 10, 100, 1), (0, 10, 100, 1)]),
    "plain values": ("10: C 90 D 80 5 E - 7", [(0, 10, 90, 1), (0, 5, 80, 1), (0, 7, 100, 1)]),
    "named values": ("10: C gt=65535 V = 1", [(0, 65535, 1, 1)]),
    "a step is never a velocity": ("10: C 20: D", [(0, 10, 100, 1), (10, 20, 100, 1)]),
    "each channel has its own place and velocity": (
        "VELOCITY 9 10: C CHANNEL 16 5: C CHANNEL 1 10: C",
        [(0, 10, 9, 1), (0, 5, 100, 16), (10, 10, 9, 1)],
    ),
    "gatetimes": (
        "GATETIME 3; 10: C GATETIME STEP - 2; C GATETIME STEP+5; C GATETIME STEP-1 C "
        "GATETIME STEP 10: C",
        [(0, 3, 100, 1), (0, 8, 100, 1), (0, 15, 100, 1), (0, 9, 100, 1), (10, 10, 100, 1)],
    ),
    "EXPAND lets the step pass": (
        "10: C EXPAND p 10: C DEFINE p VELOCITY 9 GATETIME 1 5: C END",
        [(0, 10, 100, 1), (10, 1, 9, 1), (15, 10, 100, 1)],
    ),
    "a pattern moves another channel": (
        "DEFINE p CHANNEL 2 5: END EXPAND p 1: C CHANNEL 2 1: C",
        [(0, 1, 100, 1), (5, 1, 100, 2)],
    ),
    "steps from macros": (
        "#define Q 10\n#define N(t) \\\n t: C \\\n Q: D\nQ: C N(Q)",
        [(0, 10, 100, 1), (10, 10, 100, 1), (20, 10, 100, 1)],
    ),
}


@cases(("text", "expected"), NOTES)
def test_times_and_velocities(text, expected):
    notes = score_of(text, "nas").notes
    assert [(n.start, n.length, n.velocity, n.channel) for n in notes] == expected


NO_PARAMETER = ["b0 65 7f", "b0 64 7f"]
BYTES = {
    "VOICE 1 120 0": ["b0 00 01", "b0 20 78", "c0 00"],
    "BANK 128": ["b0 00 01", "b0 20 00"],
    "BANK 16383": ["b0 00 7f", "b0 20 7f"],
    "PROGRAM 1 PROGRAM 128": ["c0 00", "c0 7f"],
    "CHANNEL 16 VOLUME 127": ["bf 07 7f"],
    "PAN -64 PAN 0 PAN +63 PAN +64": ["b0 0a 00", "b0 0a 40", "b0 0a 7f", "b0 0a 7f"],
    "REVERB 40 CHORUS 0": ["b0 5b 28", "b0 5d 00"],
    "EXPRESSION 100": ["b0 0b 64"],
    "SUSTAIN ON sustain off": ["b0 40 7f", "b0 40 00"],
    "PITCH -8192 PITCH 0 PITCH +8191": ["e0 00 00", "e0 00 40", "e0 7f 7f"],
    "PITCH SENSE 24": ["b0 65 00", "b0 64 00", "b0 06 18", *NO_PARAMETER],
    "DETUNE -150": [
        *("b0 65 00", "b0 64 01", "b0 06 20", "b0 26 00"),
        *("b0 65 00", "b0 64 02", "b0 06 3f", *NO_PARAMETER),
    ],
}


@pytest.mark.parametrize(("text", "expected"), BYTES.items())
def test_exported_controllers(text, expected):
    exported = mido.MidiFile(file=io.BytesIO(midi_file(score_of(text, "nas"))))
    assert [message.hex().lower() for message in exported if not message.is_meta] == expected


def test_a_setting_acts_at_its_lines_step_or_else_after_the_last():
    score = score_of("10: C PAN 1; PAN 2\nPAN 3\nPAN 4 10: C\n5: TEMPO 60\nMARKER 'x'", "nas")
    assert [control.tick for control in score.controls] == [0, 0, 10, 10]
    assert (score.tempos[1], score.markers) == ((20, 1_000_000), ((25, "x"),))


def test_what_belongs_to_the_piece():
    score = score_of(
        "96: TITLE “It’s 東京”\nCOPYRIGHT 'a // \"b\"'\nRESOLUTION 96\n"
        "TIME 6/8 KEY Bbmin TEMPO 128.99 CHANNEL 3 SYNTH 'Moog'",
        "nas",
    )
    assert (score.title, score.copyright) == ("It’s 東京", 'a // "b"')
    assert (score.resolution, score.length, score.synths) == (96, 96, ((3, "Moog"),))
    assert (score.metres[1], score.keys) == ((96, 6, 8), ((96, -5, True),))
    assert score.tempos[1] == (96, 465_152)


def test_the_key_signature_returns_after_a_pattern_and_controllers_stay():
    score = score_of("KEY Gmaj 5: DEFINE p KEY Fmaj VOLUME 9 5: END EXPAND p 5:", "nas")
    assert [key[:2] for key in score.keys] == [(0, 1), (5, -1), (10, 1)]
    assert [control.value for control in score.controls] == [9]


def test_spans_cues_and_names():
    result = compiled(
        "#define K C1 V=9\n#define T(a) a G\nPATTERN p\n5: K T(E3)\nEND\n5: F#2 90\nEXPAND p", "nas"
    )
    score = result.score
    assert [text_at(result, note.span) for note in score.notes] == ["F#2", "K", "E3", "T(E3)"]
    assert [(*cue[:2], text_at(result, cue.span)) for cue in score.cues] == [(5, 10, "EXPAND p")]
    assert [found[:2] for found in result.symbols] == [
        ("K", "macro"),
        ("T", "macro"),
        ("p", "pattern"),
    ]


def test_a_cue_covers_the_channels_that_its_pattern_plays_on():
    score = score_of("DEFINE p CHANNEL 2 5: C CHANNEL 3 7: C END EXPAND p", "nas")
    assert [cue[:2] for cue in score.cues] == [(0, 7)]


def test_includes_bring_macros_and_patterns_also_twice(tmp_path):
    (tmp_path / "kit").mkdir()
    (tmp_path / "kit/all.nas").write_text("TITLE 'x'\n#include 'names.nas'\nPATTERN p 1: D3 END")
    (tmp_path / "kit/names.nas").write_text("#define K C1")
    text = "INCLUDE 'kit/all.nas'\n#include \"kit/all.nas\"\n1: K\nEXPAND p"
    result = compiled(text, "nas", path=tmp_path / "song.nas")
    assert result.diagnostics == ()
    assert [text_at(result, note.span) for note in result.score.notes] == ["K", "D3"]


def test_the_welcome_song_suits_a_narrow_editor():
    path = examples.FOLDER / "welcome.nas"
    lines, score = path.read_text(encoding="utf-8").splitlines(), compile_file(path).score
    assert "F5" in lines[0]
    assert max(map(len, lines)) < 40
    assert (score.channels, round(score.duration)) == ((1, 2, 3, 10), 30)
