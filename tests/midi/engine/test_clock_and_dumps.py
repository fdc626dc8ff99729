from itertools import pairwise

import pytest

from mutui.midi.engine.clock_feed import ClockFeed
from mutui.midi.engine.protocol import Action, Dump, Enqueue, Loop, Playback, Region
from support.rig import Rig, timeline

ALWAYS = Playback(clock=True, clock_runs_on=True)
PATCH = b"\xf0" + bytes(998) + b"\xf7"


def system_messages(rig):
    return [(at, data.hex()) for at, data in rig.timed if data[0] > 0xF0 and data != b"\xf8"]


def test_a_pulse_goes_ahead_of_all_notes_of_its_instant():
    rig = Rig("480: C3\n480: D3").do(Playback(clock=True, loop=Region()), Action.PLAY).until(1)
    assert [text[:2] for at, text in rig.take() if at == 0.5] == ["f8", "80", "90"]
    assert [data[0] for at, data in rig.timed if at == 1] == [0xFC, 0xFA, 0xF8, 0x80, 0x90]


def test_a_clock_that_runs_on_has_no_gap_through_a_count_in_and_a_stop():
    rig = Rig("480: C3").do(ALWAYS).until(0.51).do(Action.RECORD).until(3).do(Action.STOP).until(4)
    pulses = [at for at, data in rig.timed if data == b"\xf8"]
    gaps = [later - at for at, later in pairwise(pulses)]
    assert pulses[0] == 0 and pulses[-1] > 3.97 and 0.02 < min(gaps) <= max(gaps) < 0.042
    assert system_messages(rig) == [(2.51, "fa"), (3, "fc")]
    rig.do(Playback()).take()
    assert rig.until(5).take() == []


def test_pulses_while_stopped_start_no_device():
    sent = []
    ClockFeed(lambda output, message: sent.append((output, message))).send(b"\xf8", ["drums"])
    assert sent == [("drums", b"\xf8")]


def test_a_dump_goes_at_a_cables_pace_between_the_songs_notes():
    rig = Rig("240: C3\n240: D3").do(Action.PLAY, Dump((PATCH,) * 4)).until(0.68)
    assert [at for at, data in rig.timed if data == PATCH] == [0, 0.34, 0.68]
    assert (rig.onsets, rig.status.dumped) == ([(0, 60), (0.25, 62)], pytest.approx(0.5, 0.01))
    rig.do(Action.STOP).take()
    assert (rig.until(9).take(), rig.status.dumped) == ([], None)


def test_a_scripts_next_line_waits_for_its_sysex():
    rig = Rig().do(Enqueue((PATCH,)), Enqueue(timeline("480: C3"))).until(1)
    assert rig.onsets == [(0.34, 60)]


def test_a_suspension_is_silent_and_everything_goes_on_from_its_place():
    rig = Rig("SUSTAIN ON\n480: C3\n480: D3").do(Playback(clock=True), Action.PLAY)
    rig.do(Loop("a", timeline("480: C4")), Enqueue(timeline("480: C5\n480: D5")))
    rig.until(0.25).do(Action.SUSPEND).take()
    assert (rig.until(10).take(), rig.sounding, rig.status.beat) == ([], set(), 0.5)
    rig.do(Action.RESUME).until(10.3)
    assert sorted(rig.onsets[3:]) == [(10.25, 62), (10.25, 72), (10.25, 86)]
    assert (1, "pedal") in rig.sounding
    assert system_messages(rig)[1:] == [(0.25, "fc"), (10, "f20200"), (10, "fb")]
