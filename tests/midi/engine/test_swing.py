import pytest

from mutui.midi.engine.protocol import Action, Enqueue, Load, Loop, Playback
from mutui.midi.engine.swing import Swing
from support.rig import Rig, timeline
from support.scores import score_of

DOTTED = Playback(swing=Swing(0.75))
EIGHTHS = "240: C3\n" * 4


def times(rig):
    return [at for at, pitch in rig.onsets if pitch < 76]


@pytest.mark.parametrize("way", ["song", "loop", "line"])
def test_every_second_eighth_comes_late(way):
    phrase = timeline(EIGHTHS)
    start = {"song": [Load(phrase), Action.PLAY], "loop": [Loop("a", phrase)]}
    rig = Rig().do(DOTTED, *start.get(way, [Enqueue(phrase)])).until(0.99)
    assert times(rig) == [0, 0.375, 0.5, 0.875]


def test_sixteenths_can_be_swung_instead():
    rig = Rig("120: C3\n" * 4).do(Playback(swing=Swing(0.7, 16)), Action.PLAY).until(1)
    assert times(rig) == [0, 0.175, 0.25, 0.425] and not rig.sounding


def test_the_clock_and_the_metronome_stay_even():
    playback = Playback(swing=DOTTED.swing, clock=True, metronome=True)
    rig = Rig(EIGHTHS).do(playback, Action.PLAY).until(0.99)
    assert [at for at, pitch in rig.onsets if pitch >= 76] == [0, 0.5]
    clocks = [at for at, message in rig.timed if message == b"\xf8"]
    assert clocks == pytest.approx([count / 48 for count in range(48)], abs=1e-4)


def test_a_hornpipes_pickup_is_an_offbeat_and_its_triplets_stay_even():
    tune = score_of("X:1\nM:4/4\nL:1/8\nQ:1/4=120\nK:C\nC|DE (3FGA B2 cd|\n", "abc")
    rig = Rig(tune).do(DOTTED, Action.PLAY).until(3)
    assert times(rig) == [0.125, 0.25, 0.625, 0.75, 0.9167, 1.0833, 1.25, 1.75, 2.125]


def test_a_jig_stays_in_threes():
    tune = score_of("X:1\nM:6/8\nL:1/8\nQ:1/4=120\nK:C\nCDE FGA|\n", "abc")
    assert times(Rig(tune).do(DOTTED, Action.PLAY).until(3)) == [0, 0.25, 0.5, 0.75, 1, 1.25]


def test_a_loop_of_an_odd_length_swings_with_the_bar():
    rig = Rig().do(DOTTED, Loop("a", timeline("240: C3\n" * 3))).until(1.9)
    assert times(rig) == [0, 0.375, 0.5, 0.875, 1, 1.375, 1.5, 1.875]


def test_no_note_is_lost_when_the_swing_changes_or_the_song_pauses_while_it_is_held_back():
    rig = Rig(EIGHTHS).do(DOTTED, Action.PLAY).until(0.3).do(Playback()).until(0.6)
    rig.do(DOTTED).until(0.8).do(Action.PAUSE, Action.PLAY).until(2)
    assert times(rig) == [0, 0.3, 0.5, 0.875] and not rig.sounding
