from fractions import Fraction as F

import pytest

from support.programs import programs
from support.scores import compiled, pitches, played, score_of, text_at

SEQUENCES = {
    "no spaces": ("[CDRB#Cb]", [(0, 1, 60), (1, 1, 62), (3, 1, 72), (4, 1, 59)]),
    "octaves": ("[C-1 Bbb3 C##8]", [(0, 1, 0), (1, 1, 57), (2, 1, 110)]),
    "lengths": (
        "[C{2} D{.33} R{0} E{1/3}]",
        [(0, 2, 60), (2, F("0.33"), 62), (F("2.33"), F(1, 3), 64)],
    ),
    "apostrophes": ("[C'D''E’]", [(0, 0.5, 60), (0.5, 0.25, 62), (0.75, 0.5, 64)]),
    "silent note": ("[C{0} D]", [(0, 1, 62)]),
    "chord": ("[C|E{2} G]", [(0, 2, 60), (0, 2, 64), (2, 1, 67)]),
    "chord with its own lengths": ("[C{3}|E G]", [(0, 3, 60), (0, 1, 64), (3, 1, 67)]),
    "variable": ("[E s D]", [(0, 1, 64), (1, 1, 60), (2, 1, 62)]),
    "variable alone": ("[s]", [(0, 1, 60)]),
    "variable with a length": ("[s{2} s']", [(0, 2, 60), (2, 0.5, 60)]),
    "nested": ("[[D][E] (s + 1)]", [(0, 1, 62), (1, 1, 64), (2, 1, 61)]),
    "bare notes in an array": ("[C, E|G{2}]", [(0, 1, 60), (0, 2, 64), (0, 2, 67)]),
    "speed and pitch": ("[C D] * 2 + 5", [(0, 0.5, 65), (0.5, 0.5, 67)]),
    "nested speeds": ("[(s / 3) D] * 17", [(0, F(3, 17), 60), (F(3, 17), F(1, 17), 62)]),
    "comments": ("[C /* D\n */ // E\n F]", [(0, 1, 60), (1, 1, 65)]),
}

# (start, pitch) of each note.
STATEMENTS = {
    "all at 0": ("play c; play d;", [(0, 60), (0, 62)]),
    "at": ("at 2 * |c| + .5 play d;", [(2.5, 62)]),
    "at an array": ("at 1->2 and 5 play c;", [(1, 60), (2, 60), (5, 60)]),
    "times": ("play c 2 times; play d 0 times;", [(0, 60), (1, 60)]),
    "each repeats alone": ("play [c, d / 2] 2 times;", [(0, 60), (0, 62), (1, 60), (2, 62)]),
    "sequentially before on": ("play [[C], [D]] sequentially on bass;", [(0, 60), (1, 62)]),
    "the row repeats": ("play c and d sequentially 2 times;", [(0, 60), (1, 62), (2, 60), (3, 62)]),
    "operator after on": ("play [C] on piano + 2;", [(0, 62)]),
    "slices": (
        "p = c and d and c + 4; play p[1:2] and p[2:] and p[:1] sequentially;",
        [(0, 62), (1, 64), (2, 60)],
    ),
    "index in a sequence": (
        "l = [[C], [D]]; i = 0; play [l[1] l[i]] on piano;",
        [(0, 62), (1, 60)],
    ),
    "music plus numbers": ("play c + [0, 4];", [(0, 60), (0, 64)]),
    "for": ("t = 0; for performance p in [c, d] { at t play p; t = t + 2; }", [(0, 60), (2, 62)]),
    "empty range": ("for number i in 1->0 { play c; }", []),
    "else if": (
        "if (1 > 2) { play c; } else if 5 % 3 == 2 { play d; } else { play c; }",
        [(0, 62)],
    ),
    "else": ("if (|c| != 1) { play c; } else { at 1 play d; }", [(1, 62)]),
    "inner declaration": ("n = 1; if n <= 1 { number n = 5; } at n play c;", [(1, 60)]),
    "declared again": ("sequence c = [E]; play c on piano;", [(0, 64)]),
    "growing array": ("number[] t = []; t = t and 3; at t play c;", [(3, 60)]),
    "arrays of one": (
        "s = [E]; sequence[] a = [s]; for performance p in [c] { play a[0] on bass and p; }",
        [(0, 64), (0, 60)],
    ),
    "capital names": ("sequence Bass = [E]; play [Bass C] on piano;", [(0, 64), (1, 60)]),
    "exact arithmetic": ("if .1 + .2 == .3 { play c + -(1 / 3 * 3); }", [(0, 59)]),
    "loop before its play": ("loop c; at 2 play d;", [(0, 60), (1, 60), (2, 62), (2, 60)]),
    "late loop": ("at 1 loop c; at 9 loop d; play [R{3}] on bass;", [(1, 60), (2, 60)]),
    "long chain": ("at 0" + " + 1" * 3000 + " play c;", [(3000, 60)]),
    "deep phrase": (
        "s = [C]; for number i in 1->3000 { s = [R s]; } play s on bass;",
        [(3000, 60)],
    ),
    "ever finer fraction": (
        "x = 1; for number i in 1->3000 { x = x * .999 + .001 / i; } play c;",
        [(0, 60)],
    ),
}


@pytest.mark.parametrize(("text", "notes"), SEQUENCES.values(), ids=SEQUENCES)
def test_sequences(text, notes):
    assert played(f"sequence s = [C]; play {text} on piano;", "mux") == notes


@pytest.mark.parametrize(("text", "notes"), STATEMENTS.values(), ids=STATEMENTS)
def test_statements(text, notes):
    song = f"performance c = [C] on piano; performance d = [D] on piano; {text}"
    assert [(start, pitch) for start, _, pitch in played(song, "mux")] == notes


def test_a_phrase_played_again_has_its_own_pitch_and_speed():
    song = """s = [C]; t = [s (s + 1)];
        play s + 2 on piano; at 1 play s on piano; at 2 play s * 2 - 1 on piano;
        at 3 play t + 4 on piano; at 5 play t on piano; at 7 play [s s] on piano;"""
    assert played(song, "mux") == [
        *((0, 1, 62), (1, 1, 60), (2, 0.5, 59)),
        *((3, 1, 64), (4, 1, 65), (5, 1, 60), (6, 1, 61), (7, 1, 60), (8, 1, 60)),
    ]


def test_a_loop_is_cut_at_the_end():
    notes = played("loop [C{2} D] on bass; play [R{4}] on piano;", "mux")
    assert notes == [(0, 2, 60), (2, 1, 62), (3, 1, 60)]


def test_loops_alone_play_once_with_a_warning():
    result = compiled("loop [C] on bass; loop [D E F] on piano;", "mux")
    assert [found.severity for found in result.diagnostics] == ["warning", "warning"]
    assert [note.pitch for note in result.score.notes] == [60, 62, 64, 65]


def test_instruments():
    text = """performance bass = [C] on guitar; instrument[] band = [drums, bass];
        play bass; at 1 play bass on bass; at 2 play [D] sequentially on band;"""
    assert programs(score_of(text, "mux")) == [(60, 25), (60, 44), (62, 119), (62, 44)]


def test_tempo():
    assert score_of("play [C R] on piano; bpm = 60; at 1 BPM = 30;", "mux").duration == 3


def test_questions_take_inputs_and_then_ask():
    asked = []
    text = "play getSequence() + getInt() + getInt(“Até? ”) on piano;"
    found = pitches(text, "mux", inputs=("[C E']", " -2"), ask=lambda p: asked.append(p) or "1")
    assert (found, asked) == ([59, 63], ["Até? "])


def test_nothing_is_asked_if_the_types_are_wrong():
    result = compiled("n = getInt(); play n;", "mux", ask=pytest.fail)
    assert len(result.errors) == 1


def test_spans_cues_and_symbols():
    text = "sequence s = [C#{2} E|G'];\nplay [R s] on piano;\nat 8 play s on bass;"
    result = compiled(text, "mux")
    beat = result.score.resolution
    assert [text_at(result, note.span) for note in result.score.notes] == ["C#{2}", "E", "G'"] * 2
    cues = [
        (cue.start / beat, cue.end / beat, text_at(result, cue.span)) for cue in result.score.cues
    ]
    assert cues == [(1, 3.5, "s"), (8, 10.5, "s on bass")]
    assert [symbol[:2] for symbol in result.symbols] == [("s", "sequence")]


def test_a_loop_between_the_ticks_stays_in_time_and_ends_with_the_piece():
    notes = played("s = [C]; loop [s D] * 23 on bass; play [R{40}] on bass;", "mux")
    assert [pitch for *_, pitch in notes] == [60, 62] * 460
    for place, (start, length, _) in enumerate(notes):
        assert abs(start - F(place, 23)) < 0.0001 and abs(length - F(1, 23)) < 0.0001


def test_a_space_may_come_before_a_length():
    assert played("play [C {2} D '] on bass;", "mux") == [(0, 2, 60), (2, F(1, 2), 62)]


def test_plain_sequences_in_an_array_may_be_followed_by_anything():
    text = "play [[C], [C], [C C] , [C] + 1, [C], [C] * 2, [C], [C|C], [C]] on bass sequentially;"
    assert [pitch - 60 for *_, pitch in played(text, "mux")] == [0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
