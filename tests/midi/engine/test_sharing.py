"""The song, loops, phrases and a keyboard on one synth: its pedals, its bend and its bar lines."""

from dataclasses import replace

import pytest

from mutui.lang.score.model import Control
from mutui.midi.engine.protocol import Action, Enqueue, Loop, Playback, Region, Seek, Send
from support.rig import Rig, beats, timeline
from support.scores import score_of

DOWN, UP = b"\xb0\x40\x7f", b"\xb0\x40\x00"
PEDAL = (1, "pedal")
PEDALLED = "SUSTAIN ON\n960: C3\nSUSTAIN OFF\n960: D3"
BENT = "PITCH 4096\n1920: C3\nPITCH 0"


def bends(rig):
    return [(at, message[2]) for at, message in rig.timed if message[0] == 0xE0]


def times_of(rig, pitch):
    return [at for at, struck in rig.onsets if struck == pitch]


@pytest.mark.parametrize("commands", [[], [Action.PAUSE], [Seek(beats(3))]])
def test_the_song_does_not_lift_the_players_pedal(commands):
    rig = Rig(PEDALLED)
    rig.sequencer.receive(DOWN, 0)
    assert PEDAL in rig.do(Action.PLAY).until(0.5).do(*commands).until(5).sounding
    rig.sequencer.receive(UP, 5)
    assert rig.sounding == set()


def test_the_player_does_not_lift_the_songs_pedal():
    rig = Rig(PEDALLED).do(Action.PLAY).until(0.2)
    for message in (DOWN, UP):
        rig.sequencer.receive(message, 0.2)
    assert PEDAL in rig.sounding
    assert PEDAL not in rig.until(1.1).sounding


def test_a_loop_that_ends_leaves_the_songs_pedal_down():
    rig = Rig("SUSTAIN ON\n9600: C3").do(Action.PLAY).until(1)
    rig.do(Loop("a", timeline("SUSTAIN ON\n480: G3"))).until(3).do(Loop("a", None))
    assert rig.until(5).sounding == {(1, 60), PEDAL}


def test_a_command_lifts_the_pedal_whoever_holds_it():
    assert PEDAL not in Rig(PEDALLED).do(Action.PLAY, Send((UP,))).sounding


def test_muting_damps_the_notes_that_ring_under_the_pedal():
    rig = Rig(PEDALLED).do(Action.PLAY).until(0.5)
    rig.take()
    sent = rig.do(Playback(muted=frozenset({1}))).take()
    assert [text for _, text in sent] == ["80 3c 00", "b0 40 00", "b0 40 7f"]


def test_a_wheel_comes_to_rest_on_the_channel_where_it_was_moved():
    rig = Rig()
    for channel, height in ((3, 96), (4, 64), (4, 70)):
        rig.do(Playback(thru_channel=channel)).sequencer.receive(bytes((0xE0, 0, height)), 0)
    assert [text for _, text in rig.take()] == ["e2 00 60", "e2 00 40", "e3 00 46"]


def test_after_a_reset_of_the_controllers_nobody_holds_the_pedal():
    score = score_of("SUSTAIN ON\nPITCH 4096\n480: C3\n480: D3\n960: E3", "nas")
    reset = Control(480, 1, "controller", 0, 121)
    rig = Rig(replace(score, controls=(*score.controls, reset))).do(Action.PLAY).until(0.6)
    for message in (DOWN, UP):
        rig.sequencer.receive(message, 0.6)
    assert PEDAL not in rig.sounding
    assert PEDAL not in rig.do(Seek(beats(2))).sounding
    assert bends(rig)[-1] == (0.6, 64)


@pytest.mark.parametrize("start", [Loop("a", timeline(BENT)), Enqueue(timeline(BENT)), Action.PLAY])
def test_whatever_is_stopped_in_mid_bend_leaves_the_channel_in_tune(start):
    assert bends(Rig(BENT).do(start).until(1).do(Action.STOP)) == [(0, 96), (1, 64)]


def test_a_loop_that_is_replaced_takes_its_bend_with_it():
    rig = Rig().do(Loop("a", timeline(BENT))).until(1).do(Loop("a", timeline("480: D3")))
    assert bends(rig.until(3)) == [(0, 96), (2, 64)]


def test_a_bend_from_a_command_lasts_until_a_panic():
    rig = Rig("480: C3").do(Send((b"\xe0\x00\x60",)), Action.PLAY, Action.STOP)
    assert bends(rig.until(1).do(Action.PANIC)) == [(0, 96), (1, 64)]


def test_a_looped_passage_keeps_the_bend_that_was_set_before_it():
    rig = Rig(BENT).do(Playback(loop=Region(beats(1), beats(2))), Action.PLAY).until(1.2)
    assert bends(rig)[-1] == (1, 96)


def test_live_loops_stay_on_the_bar_lines_of_a_song_that_loops_in_mid_bar():
    rig = Rig("2880: C2").do(Playback(loop=Region()), Loop("a", timeline("1920: G3")), Action.PLAY)
    rig.until(3.5).do(Loop("b", timeline("1920: A3"))).until(8.5)
    assert times_of(rig, 67)[-5:] == [2, 3, 5, 6, 8]
    assert times_of(rig, 69) == [5, 6, 8]


def test_a_long_live_loop_runs_on_when_the_song_loops_on_a_bar_line():
    rig = Rig("1920: C2").do(Playback(loop=Region()), Action.PLAY).until(1)
    assert times_of(rig.do(Loop("a", timeline("3840: G3"))).until(11), 67) == [2, 6, 10]


def test_live_loops_start_and_end_in_a_looped_passage_that_has_no_bar_line():
    rig = Rig("1920: C2").do(Playback(loop=Region(beats(1), beats(3))), Seek(beats(1)), Action.PLAY)
    rig.until(0.2).do(Loop("a", timeline("960: G3"))).until(2.2).do(Loop("a", None)).until(9)
    assert (times_of(rig, 67), rig.status.loops) == ([1, 2], ())


def test_a_clock_that_is_turned_on_during_a_count_in_starts_where_the_song_does():
    rig = Rig("3840: C2").do(Seek(beats(4)), Action.RECORD).until(1).do(Playback(clock=True))
    system = [(at, text) for at, text in rig.until(2.01).take() if text[0] == "f"]
    assert system == [(1, "f2 10 00"), (1, "fb"), (2, "f8")]
