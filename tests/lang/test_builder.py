"""From what a notation plays to a score."""

from fractions import Fraction

import pytest

from mutui.lang.reading.builder import MAX_RESOLUTION, ScoreBuilder
from mutui.lang.reading.diagnostics import LimitExceeded, Mistake
from mutui.lang.reading.limits import MAX_BEATS, MAX_NOTES
from mutui.lang.score.source import Span
from support.scores import in_beats

HERE = Span("song", 0, 1)


@pytest.fixture
def errors():
    return []


@pytest.fixture
def builder(errors):
    return ScoreBuilder(lambda span, message: errors.append(message))


def play(builder, start, length, pitch=60, velocity=100):
    builder.note(start, length, pitch, velocity, 1, HERE)


def test_notes_are_sorted_by_time_and_otherwise_stay_as_written(builder):
    for start, pitch in [(480, 62), (0, 67), (0, 60)]:
        play(builder, start, 480, pitch)
    score = builder.finish()
    assert ([note.pitch for note in score.notes], score.length) == ([67, 60, 62], 960)


def test_silent_notes_are_left_out_but_their_pitch_is_checked(builder, errors):
    play(builder, 0, 0)
    play(builder, 0, 480, velocity=0)
    play(builder, 0, 0, pitch=128)
    play(builder, 0, 480, pitch=-1)
    assert builder.finish().notes == ()
    assert ["above" in errors[0], "below" in errors[1], len(errors)] == [True, True, 2]


@pytest.mark.parametrize(
    ("own", "length", "resolution"),
    [(96, 24, 96), (480, Fraction(480, 7), 3360), (10**9, 10**9 // 4, 480), (10**9, 10**6, 12000)],
)
def test_the_resolution_keeps_times_exact_and_fits_a_file(builder, own, length, resolution):
    builder.resolution = own
    play(builder, length, length)
    score = builder.finish()
    assert score.resolution == resolution
    assert in_beats(score) == [(Fraction(length, own), Fraction(length, own), 60)]


def test_times_that_no_resolution_holds_are_rounded_with_no_gap(builder):
    now = 0
    for prime in (11, 13, 17, 19, 23, 29):
        play(builder, now, Fraction(480, prime))
        now += Fraction(480, prime)
    score = builder.finish()
    assert score.resolution <= MAX_RESOLUTION
    assert [note.start for note in score.notes[1:]] == [note.end for note in score.notes[:-1]]
    assert score.duration == pytest.approx(now / 960, abs=1e-4)


def test_notes_shorter_than_a_tick_sound_and_lie_inside_the_piece(builder):
    play(builder, 0, Fraction(1, 100_003))
    score = builder.finish()
    assert (score.notes[0].length, score.length) == (1, 1)


def test_the_last_tempo_at_a_tick_wins_and_repeats_are_dropped(builder):
    for tick, bpm in [(480, 60), (0, 90), (0, 60), (960, Fraction(241, 2))]:
        builder.tempo(tick, bpm, HERE)
    assert builder.finish().tempos == ((0, 1_000_000), (960, 497_925))


def test_a_repeated_metre_is_kept_only_where_it_ends_a_short_bar(builder):
    for tick in (0, 480, 480 + 1440):
        builder.metre(tick, 3, 4, HERE)
    assert builder.finish().metres == ((0, 3, 4), (480, 3, 4))


@pytest.mark.parametrize(("sharps", "kept"), [(7, 7), (-7, -7), (8, -4), (-8, 4), (14, 2)])
def test_a_key_of_too_many_signs_is_its_enharmonic(builder, sharps, kept):
    builder.key(0, sharps, False, HERE)
    assert builder.finish().keys == ((0, kept, False),)


CLOSE = [(101, 127), (100, 127)]
CONTROLLERS = [
    ("bank", 129, [(0, 1), (32, 1)]),
    ("pan", -64, [(10, 0)]),
    ("pan", 64, [(10, 127)]),
    ("bend_range", 12, [(101, 0), (100, 0), (6, 12), *CLOSE]),
    ("detune", -250, [(101, 0), (100, 1), (6, 32), (38, 0), (101, 0), (100, 2), (6, 62), *CLOSE]),
]


@pytest.mark.parametrize(("setting", "value", "expected"), CONTROLLERS)
def test_settings_as_controllers(builder, setting, value, expected):
    getattr(builder, setting)(0, 1, value, HERE)
    assert [(found.controller, found.value) for found in builder.finish().controls] == expected


@pytest.mark.parametrize(
    ("setting", "values"),
    [
        *[("program", (1, 0)), ("program", (1, 129)), ("controller", (1, 7, 128))],
        *[("bend", (1, 8192)), ("bank", (1, 16384)), ("pressure", (1, -1))],
        *[("tempo", (0,)), ("tempo", (3,)), ("tempo", (10**9,)), ("metre", (0, 4))],
        ("metre", (4, 3)),
    ],
)
def test_a_value_out_of_range_changes_nothing(builder, setting, values):
    before = builder.finish()
    with pytest.raises(Mistake):
        getattr(builder, setting)(480, *values, HERE)
    assert builder.finish() == before


def test_limits_are_reached_and_not_passed(builder):
    builder.reach(MAX_BEATS * 480, HERE)
    builder.expect_notes(MAX_NOTES, HERE)
    with pytest.raises(LimitExceeded, match="beats"):
        play(builder, MAX_BEATS * 480, 1)
    play(builder, 0, 1)
    with pytest.raises(LimitExceeded, match="notes"):
        builder.expect_notes(MAX_NOTES, HERE)
