"""SysEx, selected parameters and a tick's own order, as the song is played, moved and looped."""

from mutui.midi.engine.protocol import Action, Load, Playback, Region, Seek
from mutui.midi.settings import SettingsMemory, replay
from support.midi_files import GS_DRUMS_ON_11, GS_RESET, XG_RESET, score_in, sysex
from support.rig import Rig, beats, timeline

SET_UP = "00 c009" + sysex(GS_RESET) + sysex(GS_DRUMS_ON_11) + "00 ca10 "
BEAT = " 00 9a2640 60 8a2600 "
# It selects an NRPN, and goes on entering data for it.
SWEEP = "00 b06301 00 6220 00 0610" + BEAT * 2 + "00 b00620" + BEAT * 4
SELECT = ["b0 63 01", "b0 62 20"]


def sent(rig):
    return [message for _, message in rig.take()]


def settings(rig):
    return [message for message in sent(rig) if message[0] not in "89"]


def test_a_program_change_is_played_between_two_notes():
    rig = Rig(score_in("00 c00b 00 904840 00 c020 00 902840 60 b0407f 00 804800 60 802800"))
    expected = ["c0 0b", "90 48 40", "c0 20", "90 28 40", "b0 40 7f", "80 48 00"]
    assert sent(rig.do(Action.PLAY).until(0.6)) == expected


def test_a_start_in_the_middle_sends_the_reset_and_what_followed_it():
    rig = Rig(score_in(SET_UP + BEAT * 4)).do(Seek(beats(2)), Action.PLAY)
    assert sent(rig) == [GS_RESET, GS_DRUMS_ON_11, "ca 10", "9a 26 40"]
    assert settings(rig.do(Seek(beats(1)))) == [GS_DRUMS_ON_11, "ca 10"]


def test_a_loop_and_an_edit_do_not_repeat_the_reset():
    score = score_in(SET_UP + BEAT * 8)
    rig = Rig(score).do(Playback(loop=Region()), Action.PLAY).until(0.1)
    assert settings(rig) == ["c0 09", GS_RESET, GS_DRUMS_ON_11, "ca 10"]
    assert settings(rig.do(Load(timeline(score))).until(3.9)) == []
    assert settings(rig.until(4.1)) == [GS_DRUMS_ON_11, "ca 10"]
    assert GS_RESET in settings(rig.do(Action.STOP, Action.PLAY))


def test_a_loop_takes_back_a_drum_channel():
    score = score_in(sysex(GS_RESET) + "00 ca05" + BEAT * 2 + sysex(GS_DRUMS_ON_11) + BEAT)
    rig = Rig(score).do(Playback(loop=Region(beats(1))), Action.PLAY).until(1.4)
    rig.take()
    assert settings(rig.until(1.6)) == ["f0 41 10 42 12 40 1a 15 00 11 f7", "ca 05"]


def test_a_loop_gives_xg_drums_their_own_bank_back():
    score = score_in(sysex(XG_RESET) + BEAT + "00 b9007e" + BEAT)
    rig = Rig(score).do(Playback(loop=Region()), Action.PLAY).until(1.1)
    assert settings(rig) == [XG_RESET, "b9 00 7e", "b9 00 7f"]


def test_a_seek_back_over_other_sysex_resets():
    score = score_in(sysex(GS_RESET) + BEAT * 2 + sysex("f0 41 10 42 12 40 01 30 02 0d f7") + BEAT)
    rig = Rig(score).do(Action.PLAY).until(1.2)
    rig.take()
    assert settings(rig.do(Seek(beats(1)))) == [GS_RESET]


def test_only_the_last_of_a_fade_is_chased():
    fade = "".join(sysex(f"f0 7f 7f 04 01 00 {level:02x} f7", 1) for level in range(90, 40, -1))
    rig = Rig(score_in(fade + BEAT * 2)).do(Seek(beats(1)), Action.PLAY)
    assert settings(rig) == ["f0 7f 7f 04 01 00 29 f7"]


def test_sysex_for_another_device_is_chased_from_before_a_reset():
    score = score_in(sysex("f0 7d 01 f7") + sysex(GS_RESET) + BEAT * 2)
    assert settings(Rig(score).do(Seek(beats(1)), Action.PLAY)) == ["f0 7d 01 f7", GS_RESET]


def test_faders_outlast_a_reset():
    rig = Rig(score_in(sysex(GS_RESET) + BEAT)).do(Playback(faders={(11, 7): 5}), Action.PLAY)
    assert settings(rig) == [GS_RESET, "ba 07 05"]


def test_a_channel_is_not_transposed_while_it_is_drums():
    score = score_in(BEAT + sysex(GS_DRUMS_ON_11) + BEAT + sysex(GS_RESET) + BEAT)
    rig = Rig(score).do(Playback(transpose=2), Action.PLAY).until(2)
    assert [pitch for _, pitch in rig.onsets] == [40, 38, 40]
    assert not rig.sounding


def test_the_parameter_stays_selected_after_a_seek_a_loop_and_an_edit():
    rig = Rig(score_in(SWEEP)).do(Playback(loop=Region(beats(1))), Seek(beats(1)), Action.PLAY)
    assert settings(rig.until(0.6))[-3:] == [*SELECT, "b0 06 20"]
    assert settings(rig.until(2.6))[-2:] == SELECT
    edited = score_in(SWEEP.replace("b00620", "b00630"))
    assert settings(rig.until(3.1).do(Load(timeline(edited))).until(4.1))[-2:] == SELECT


def test_a_replugged_synth_is_left_with_the_parameter_selected():
    memory = SettingsMemory()
    for message in ["c0 01", GS_RESET, "f0 7d 01 f7", *SELECT, GS_DRUMS_ON_11, "b0 06 10"]:
        memory.notice(bytes.fromhex(message))
    entry = [*SELECT, "b0 06 10", "b0 65 7f", "b0 64 7f"]
    again = [message.hex(" ") for message in replay(memory.values)]
    assert again == [GS_RESET, GS_DRUMS_ON_11, *entry, *SELECT]
    memory.notice(bytes.fromhex("b0 79 00"))
    assert [message.hex(" ") for message in replay(memory.values)] == again[:-2]
