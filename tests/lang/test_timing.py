"""Seconds, bars and beats."""

from itertools import islice

import pytest

from mutui.lang.score.timing import Bars, Metre, Tempo, TempoMap, format_time

TEMPOS = TempoMap([Tempo(0, 500_000), Tempo(960, 1_000_000), Tempo(1440, 250_000)], 480)
# A pickup of one beat, two bars of 3/4, and then 6/8.
BARS = Bars([Metre(0, 3, 4), Metre(480, 3, 4), Metre(3360, 6, 8)], 480)


@pytest.mark.parametrize(
    ("tick", "seconds"), [(-480, -0.5), (0, 0), (960, 1), (1200, 1.5), (1440, 2), (3360, 3)]
)
def test_ticks_and_seconds(tick, seconds):
    assert (TEMPOS.seconds_at(tick), TEMPOS.tick_at(seconds)) == (seconds, tick)


def test_a_tempo_holds_from_its_own_tick():
    assert [TEMPOS.tempo_at(tick).bpm for tick in (959, 960)] == [120, 60]


def test_many_changes_of_tempo_do_not_drift():
    tempos = [Tempo(160 * n, 100_000 * (1 + n % 2)) for n in range(60_000)]
    assert TempoMap(tempos, 480).seconds_at(160 * 60_000) == 3000


@pytest.mark.parametrize(
    ("tick", "position"),
    [(0, (1, 1)), (479.9, (1, 1)), (480, (2, 1)), (3359, (3, 3)), (3600, (4, 2)), (4800, (5, 1))],
)
def test_positions(tick, position):
    assert BARS.position(tick) == position


def test_bar_lines():
    assert [BARS.start_of(bar) for bar in range(1, 6)] == [0, 480, 1920, 3360, 4800]
    assert [BARS.next_line(tick) for tick in (0, 1, 480, 481)] == [0, 480, 480, 1920]


def test_beats_follow_the_metre():
    assert list(islice(BARS.beats_from(0), 2)) == [(0, 1, 1), (480, 2, 1)]
    assert list(islice(BARS.beats_from(2401), 3)) == [(2880, 3, 3), (3360, 4, 1), (3600, 4, 2)]


def test_a_beat_shorter_than_a_tick_still_moves_on():
    beats = Bars([Metre(0, 3, 128)], 1).beats_from(0)
    assert list(islice(beats, 2)) == [(0, 1, 1), (1, 2, 1)]


@pytest.mark.parametrize(
    ("seconds", "whole", "tenths"),
    [(0, "0:00", "0:00.0"), (59.96, "1:00", "0:59.9"), (65.3, "1:05", "1:05.3")],
)
def test_times_as_text(seconds, whole, tenths):
    assert (format_time(seconds), format_time(seconds, tenths=True)) == (whole, tenths)
