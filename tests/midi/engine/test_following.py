"""Following a master clock, with the time turned by hand."""

import math
import random
from statistics import quantiles

import pytest

from mutui.midi.engine.clock_fit import ClockFit
from mutui.midi.engine.protocol import Action, Loop, Notice, Nudge, Playback, Region, Sync
from support.master import lateness_after_jump
from support.rig import Rig, beats, score_from, timeline

# One note a beat, rising from 40.
SCALE = score_from([(480 * beat, 480, 40 + beat) for beat in range(32)])


def started(song=SCALE, *commands):
    return Rig(song).follow().do(*commands).hear(0.9, "fa")


def near(*onsets):
    return [(pytest.approx(at, abs=2e-4), pitch) for at, pitch in onsets]


def test_it_waits_for_start_and_then_plays_at_the_masters_tempo():
    rig = Rig(SCALE).follow().do(Action.PLAY, Loop("a", timeline("1920: C5")))
    rig.clocks(0, 150, 2.5)
    assert (rig.timed, rig.status.state, rig.status.sync) == (
        [],
        "waiting",
        Sync(150, True, False, True),
    )
    rig.hear(0.99, "fa").clocks(1, 150, 3)
    assert rig.onsets == near((1, 40), (1, 84), (1.4, 41), (1.8, 42))


@pytest.mark.parametrize("tempos", [(120, 140), (140, 70), (90, 180), (174, 170)])
def test_jitter_of_2_ms_moves_notes_by_under_1_ms_from_two_beats_after_a_jump(tempos):
    runs = [lateness_after_jump(*tempos, seed) for seed in range(12)]
    for part in (0, 1):
        assert quantiles([abs(late) for run in runs for late in run[part]], n=100)[98] < 0.001


def test_it_does_not_drift():
    before, _ = lateness_after_jump(133.33, 133.33, 1, beats=400)
    assert abs(sum(before[-200:]) / 200) < 0.0002


@pytest.mark.parametrize("frames", [256, 512, 1024])
@pytest.mark.parametrize("bpm", [60, 120, 125, 140, 174])
def test_clocks_that_jack_hands_over_once_a_cycle_give_the_masters_tempo(frames, bpm):
    fit, cycle, period = ClockFit(0.02), frames / 48_000, 60 / bpm / 24
    for count in range(24 * 32):
        fit.add(math.ceil(count * period / cycle) * cycle)
        if count > 24 * 16:
            assert fit.is_locked and fit.period == pytest.approx(period, rel=0.002)
            assert fit.time == pytest.approx(count * period + cycle / 2, abs=0.002)


def test_it_keeps_up_with_a_tempo_that_glides():
    rig, time, true, chance = started(), 1, [], random.Random(1)
    for count in range(24 * 16):
        true.append(time)
        rig.hear(time + chance.uniform(-0.002, 0.002), "f8")
        time += 2.5 / (100 + count / 12)
    assert [at for at, _ in rig.onsets] == pytest.approx(true[::24], abs=0.004)


def test_a_few_clocks_that_are_held_up_do_not_move_the_beat():
    rig = started()
    for count in range(24 * 6):
        rig.hear(1 + (62.5 if 60 <= count < 63 else count) / 48, "f8")
    assert rig.onsets == near(*((1 + beat / 2, 40 + beat) for beat in range(6)))


@pytest.mark.parametrize("stall", [0.5, 1, 2, 5])
def test_a_master_that_stalls_has_lost_no_clock(stall):
    rig, time, true = started(), 1, []
    for count in range(24 * 12):
        time += stall / 48 * (count in (60, 130, 200))
        true.append(time)
        rig.hear(time, "f8")
        time += 1 / 48
    assert rig.onsets == near(*zip(true[::24], range(40, 52), strict=True))
    assert rig.status.sync == Sync(120, True, True)


def test_after_a_gap_joining_takes_that_moment_for_a_bar_line():
    rig = started(SCALE, Loop("a", timeline("480: C5\n480: D5\n480: E5")))
    rig.clocks(1, 120, 5.5)
    rig.clocks(4.5, 120, 2.5)
    before = len(rig.onsets)
    assert rig.status.sync == Sync(120, True, False, True) and not rig.sounding
    assert rig.do(Action.JOIN).status.sync.running
    rig.clocks(5.75, 120, 1.5)
    assert rig.onsets[before:] == near((5.75, 44), (5.75, 84), (6.25, 45), (6.25, 86))


@pytest.mark.parametrize("master", ["silent", "stopped"])
def test_a_master_that_is_known_not_to_run_is_not_joined(master):
    rig = Rig(SCALE).follow()
    if master == "stopped":
        rig.hear(0, "fc").clocks(0, 120, 2)
    rig.do(Action.PLAY, Action.JOIN).clocks(1, 120, 2)
    assert not rig.onsets and rig.status.state == "waiting"


@pytest.mark.parametrize("clocks", [1, -1, 24, -24])
def test_a_nudge_moves_the_music_and_leaves_no_note_out(clocks):
    rig = started()
    rig.clocks(1, 120, 1.5)
    rig.do(Nudge(clocks)).clocks(1.75, 120, 6)
    assert [pitch for _, pitch in rig.onsets[:6]] == [*range(40, 46)]
    assert rig.onsets[4:6] == near((3 - clocks / 48, 44), (3.5 - clocks / 48, 45))


def test_stop_ends_the_notes_and_continue_goes_on_with_the_loops_in_their_place():
    rig = started(SCALE, Loop("a", timeline("480: C5\n480: D5\n480: E5\n480: F5")))
    rig.hear(rig.clocks(1, 120, 1.5)[-1] - 0.01, "fc").until(5)
    assert not rig.sounding and not rig.heard
    assert (rig.status.state, rig.status.loops) == ("waiting", ("a",))
    rig.hear(5.9, "fb").clocks(6, 120, 1)
    assert rig.onsets[4:] == near((6.25, 42), (6.25, 88))


def test_song_position_moves_the_song_and_wraps_round_its_loop():
    rig = Rig(SCALE).follow().hear(0, "f2 28 00")
    assert rig.status.beat == 10
    rig.hear(0.9, "fb").clocks(1, 120, 1)
    rig.do(Playback(loop=Region(beats(8), beats(12)))).hear(1.49, "f2 44 00").clocks(1.5, 120, 1)
    assert rig.onsets == near((1, 50), (1.5, 49))


def test_start_goes_back_to_the_top():
    rig = started()
    rig.clocks(1, 120, 2.5)
    rig.hear(2.24, "fa").clocks(2.241, 120, 1.5)
    assert rig.onsets[3:] == near((2.241, 40), (2.741, 41))


def test_when_the_clocks_stop_coming_no_note_hangs_and_the_user_is_told():
    rig = started()
    rig.clocks(1, 120, 1.5)
    rig.until(10)
    assert len(rig.onsets) == 2 and not rig.sounding and rig.status.sync == Sync()
    assert [type(report) for report in rig.heard] == [Notice]
    assert rig.sequencer.deadline() is None


def test_a_song_or_loop_that_is_started_later_joins_on_the_masters_bar():
    rig = started()
    rig.clocks(1, 120, 0.5)
    rig.do(Action.STOP).clocks(1.25, 120, 1)
    rig.do(Action.PLAY, Loop("a", timeline("1920: C5")))
    assert rig.status.state == "waiting"
    rig.clocks(1.75, 120, 3)
    assert rig.onsets[1:] == near((3, 40), (3, 84))


def test_the_metronome_and_the_clock_that_is_sent_follow():
    rig = started(SCALE, Playback(metronome=True, clock=True))
    true = rig.clocks(1, 100, 4)
    rig.hear(true[-1] - 0.01, "fc")
    sent = [(at, message[0]) for at, message in rig.timed if message[0] > 0xF0]
    assert [status for _, status in sent] == [0xFA, *[0xF8] * 96, 0xFC]
    assert [at for at, _ in sent[3:-1]] == pytest.approx(true[2:-1], abs=2e-4)
    assert [at for at, pitch in rig.onsets if pitch > 70] == pytest.approx([1, 1.6, 2.2, 2.8])


def test_recording_waits_for_start():
    rig = started(SCALE, Action.RECORD)
    assert rig.status.state == "counting"
    rig.clocks(1, 120, 1)
    assert rig.status.state == "recording"


def test_it_plays_ahead_for_a_slow_port():
    rig = started()
    rig.sequencer.follower.lead = 0.06
    rig.clocks(1, 120, 2.5)
    assert rig.onsets == near((1, 40), (1.44, 41), (1.94, 42))


def test_without_the_master_loops_go_on_at_their_own_tempo():
    rig = Rig().follow().do(Loop("a", timeline("480: C3"))).until(3)
    rig.sequencer.follow(False, 3)
    assert rig.until(3.9).onsets == near((3, 60), (3.5, 60)) and rig.status.sync is None
