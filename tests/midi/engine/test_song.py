import pytest

from mutui.midi.engine.protocol import Action, Load, Playback, Region, Seek
from mutui.midi.messages import timed_messages
from support.rig import Rig, beats, score_from, timeline
from support.scores import score_of

SCALE = "480: C3\n480: D3\n480: E3\n480: F3\n480: G3\n480: A3\n480: B3\n480: C4\n"
PEDALLED = "SUSTAIN ON\n1920: C3 E3\n1920: G3\n"


def texts(taken):
    return [message for _, message in taken]


def test_playing_sends_what_an_export_holds_at_the_times_of_the_tempo_map():
    score = score_of("VOICE 1 2 3\n480: C3 E3\n480: TEMPO 60 D3\n480: TEMPO 240 E3\n480: F3", "nas")
    rig = Rig(score).do(Action.PLAY).until(10)
    assert rig.timed == [(score.seconds_at(at), data) for at, data in timed_messages(score)]
    assert rig.onsets == [(0, 60), (0, 64), (0.5, 62), (1.5, 64), (1.75, 65)]
    assert (rig.status.state, rig.status.beat) == ("stopped", 0)


def test_at_one_instant_offs_come_first_and_programs_before_notes():
    rig = Rig("480: C3\n480: C3 VOICE 0 0 5").do(Action.PLAY).until(0.6)
    assert texts(rig.take()[1:]) == ["80 3c 00", "b0 00 00", "b0 20 00", "c0 05", "90 3c 64"]


@pytest.mark.parametrize(("second_length", "end"), [(960, 1.5), (240, 1.0)])
def test_an_overlapping_note_is_struck_again_and_not_cut(second_length, end):
    rig = Rig(score_from([(0, 960, 60), (480, second_length, 60)])).do(Action.PLAY).until(5)
    on, off = "90 3c 64", "80 3c 00"
    assert rig.take() == [(0, on), (0.5, off), (0.5, on), (end, off)]


def test_a_late_wake_up_does_not_move_later_notes():
    rig = Rig(SCALE).do(Action.PLAY)
    rig.now = 0.7
    assert rig.until(1.6).onsets == [(0, 60), (0.7, 62), (1.0, 64), (1.5, 65)]


def test_after_a_long_stall_the_song_goes_on_instead_of_catching_up():
    rig = Rig(SCALE).do(Action.PLAY)
    rig.now = 60
    assert rig.until(60.6).onsets == [(0, 60), (60, 62), (60.5, 64)]


@pytest.mark.parametrize("command", [Action.PAUSE, Action.STOP, Action.PANIC, Action.QUIT])
def test_every_halt_ends_the_notes_and_lifts_the_pedal(command):
    rig = Rig(PEDALLED).do(Action.PLAY).until(1)
    assert rig.sounding == {(1, 60), (1, 64), (1, "pedal")}
    assert rig.do(command).sounding == set()
    assert len(rig.until(10).onsets) == 2


def test_resuming_keeps_the_place_and_puts_the_pedal_down_again():
    rig = Rig(PEDALLED).do(Action.PLAY).until(1).do(Action.PLAY_OR_PAUSE).until(10)
    assert (rig.status.state, rig.status.beat) == ("paused", 2)
    rig.take()
    assert rig.do(Action.PLAY_OR_PAUSE).until(11.1).take() == [(10, "b0 40 7f"), (11, "90 43 64")]


def test_a_seek_replays_the_settings_and_sounds_the_note_at_that_very_point():
    song = "VOICE 1 2 3\nVOLUME 50\nPITCH SENSE 12\n480: C3\nVOLUME 90\nPITCH 64\n480: D3\n480: E3"
    rig = Rig(song).do(Action.PLAY).until(0.1)
    rig.take()
    assert texts(rig.do(Seek(beats(2))).take()) == [
        "80 3c 00",
        *["b0 00 01", "b0 20 02", "c0 03", "b0 07 5a"],
        *["b0 65 00", "b0 64 00", "b0 06 0c", "b0 65 7f", "b0 64 7f"],
        "e0 40 40",
        "90 40 64",
    ]


def test_seeking_back_undoes_what_was_only_set_later():
    rig = Rig("480: C3\nVOLUME 10\nPROGRAM 9\nPITCH 999\n960: D3").do(Action.PLAY).until(0.7)
    rig.take()
    sent = texts(rig.do(Seek(0)).take())
    assert sent == ["80 3e 00", "e0 00 40", "c0 00", "b0 07 64", "90 3c 64"]


def test_a_loop_has_no_gap_and_does_not_send_the_program_again():
    rig = Rig("PROGRAM 5\n" + SCALE).do(Playback(loop=Region(beats(1), beats(3))), Seek(beats(1)))
    rig.do(Action.PLAY).until(2.1)
    assert rig.onsets == [(0, 62), (0.5, 64), (1, 62), (1.5, 64), (2, 62)]
    assert texts(rig.take()).count("c0 04") == 1


def test_a_loop_cuts_a_note_that_reaches_past_its_end():
    rig = Rig("1920: C3").do(Playback(loop=Region(0, beats(1))), Action.PLAY).until(0.6)
    assert rig.take() == [(0, "90 3c 64"), (0.5, "80 3c 00"), (0.5, "90 3c 64")]


def test_long_looping_does_not_drift():
    rig = Rig("TEMPO 100\n160: C3\nTEMPO 150\n320: D3").do(Playback(loop=Region()), Action.PLAY)
    rounds = 2000
    assert rig.until(rounds * 1.4 / 3 + 0.01).onsets[2 * rounds] == (round(rounds * 1.4 / 3, 4), 60)


@pytest.mark.parametrize("loop", [Region(), Region(beats(2), beats(2))])
def test_a_loop_of_nothing_ends(loop):
    assert Rig("TEMPO 100").do(Playback(loop=loop), Action.PLAY).until(1).status.state == "stopped"


def test_an_edit_is_heard_from_the_next_bar_line():
    rig = Rig(SCALE).do(Action.PLAY).until(0.7).do(Load(timeline("TRANSPOSE 12\n" + SCALE)))
    pitches = [60, 62, 64, 65, 79, 81, 83, 84]
    assert rig.until(9).onsets == [(beat / 2, pitch) for beat, pitch in enumerate(pitches)]
    assert rig.sounding == set()


def test_across_an_edit_a_kept_note_sounds_on_and_a_removed_one_ends():
    rig = Rig("3840: C3 E3").do(Action.PLAY).until(1).do(Load(timeline("2880: C3")))
    assert rig.until(9).take()[2:] == [(2, "80 40 00"), (3, "80 3c 00")]


def test_an_edit_sends_only_the_settings_that_it_changes():
    rig = Rig("PROGRAM 2\nVOLUME 9\n" + SCALE).do(Action.PLAY).until(1.6)
    rig.take()
    rig.do(Load(timeline("PROGRAM 3\nVOLUME 9\n" + SCALE)))
    assert rig.until(2.1).take() == [(2, "80 41 00"), (2, "c0 02"), (2, "90 43 64")]


def test_an_edit_in_a_loops_last_bar_is_heard_when_it_comes_round():
    rig = Rig("960: C3").do(Playback(loop=Region()), Action.PLAY).until(0.5)
    assert rig.do(Load(timeline("960: D3"))).until(2.1).onsets == [(0, 60), (1, 62), (2, 62)]


def test_speed_and_transposition_leave_drums_and_sounding_notes_alone():
    rig = Rig("480: C3\n480: D3\nCHANNEL 10\n480:\n480: C1").do(Action.PLAY).until(0.25)
    rig.do(Playback(speed=2, transpose=3)).until(5)
    assert rig.onsets == [(0, 60), (0.375, 65), (0.375, 36)]
    assert rig.sounding == set()


@pytest.mark.parametrize("playback", [Playback(muted={1}), Playback(soloed={2})])
def test_silencing_a_channel_ends_its_notes_at_once(playback):
    rig = Rig("960: C3\n480: D3\nCHANNEL 2\n1440: G3").do(Action.PLAY).until(0.2).do(playback)
    assert rig.sounding == {(2, 67)}
    assert len(rig.until(5).onsets) == 2


def test_a_fader_holds_against_the_songs_own_value():
    rig = Rig("VOLUME 80\nPAN 0\n480: C3").do(Playback(faders={(1, 7): 16}), Action.PLAY)
    assert texts(rig.take()) == ["b0 07 10", "b0 0a 40", "90 3c 64"]
