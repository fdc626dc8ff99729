"""All that plays beside the song, and the promise that nothing is left sounding."""

import random

import pytest

from mutui.midi.engine.protocol import (
    Action,
    Enqueue,
    Load,
    Loop,
    Overlay,
    Playback,
    Region,
    Seek,
    Send,
    Touch,
    Withdraw,
)
from support.rig import Rig, beats, timeline

TWO_BARS = "1920: C2\n1920: D2"
CLOCK = Playback(clock=True)


def system_messages(rig):
    return [(at, text) for at, text in rig.take() if text[0] == "f" and text != "f8"]


def clocks(rig):
    return [at for at, message in rig.timed if message == b"\xf8"]


def test_phrases_queue_after_one_another_over_the_song():
    rig = Rig(TWO_BARS).do(Action.PLAY).until(0.1).do(Enqueue(timeline("480: E3\n480:")))
    rig.until(0.2).do(Enqueue((b"\xc0\x07",)), Enqueue(timeline("TEMPO 60\n480: F3")))
    assert rig.until(1.2).take()[-2:] == [(1.1, "c0 07"), (1.1, "90 41 64")]
    assert rig.until(2.05).status.phrases
    assert not rig.until(2.15).status.phrases


def test_a_withdrawn_phrase_is_cut_short_or_never_begins():
    rig = Rig().do(*(Enqueue(timeline(f"960: {name}3"), n) for n, name in enumerate("CDEF")))
    rig.until(0.25).do(Withdraw(1), Withdraw(0))
    assert rig.sounding == {(1, 64)}
    assert rig.until(1.5).do(Withdraw(2)).until(9).onsets == [(0, 60), (0.25, 64), (1.25, 65)]


def test_an_overlay_starts_at_once_and_replaces_its_namesake():
    rig = Rig().do(Enqueue(timeline("1920: C3")), Overlay("a", timeline("1920: E3")))
    rig.until(0.5).do(Overlay("a", timeline("480: G3")))
    assert rig.sounding == {(1, 60), (1, 67)}


def test_a_phrase_does_not_cut_the_songs_note_of_the_same_pitch():
    rig = Rig("1920: C3").do(Action.PLAY).until(0.5).do(Enqueue(timeline("240: C3")))
    on, off = "90 3c 64", "80 3c 00"
    assert rig.until(5).take() == [(0, on), (0.5, off), (0.5, on), (2, off)]


def test_live_loops_start_on_the_bar_and_keep_in_step():
    rig = Rig().until(1).do(Loop("a", timeline("960: C3"))).until(1.3)
    rig.do(Loop("b", timeline("1920: G3"))).until(5.1)
    assert [at for at, pitch in rig.onsets if pitch == 60] == [1, 2, 3, 4, 5]
    assert [at for at, pitch in rig.onsets if pitch == 67] == [3, 5]


def test_a_live_loop_is_replaced_and_ended_on_the_bar():
    rig = Rig().do(Loop("a", timeline("960: C3"))).until(0.2).do(Loop("a", timeline("960: D3")))
    rig.until(2.2).do(Loop("a", None)).until(9)
    assert rig.onsets == [(0, 60), (1, 60), (2, 62), (3, 62)]
    assert (rig.sounding, rig.status.loops) == (set(), ())


def test_with_no_song_the_bars_are_those_of_the_latest_loop():
    rig = Rig().do(Loop("a", timeline("TIME 3/4\n1440: C3"))).until(0.1)
    rig.do(Loop("b", timeline("TIME 3/4\n1440: G3"))).until(1.6).do(Loop("a", None))
    rig.do(Loop("b", timeline("TIME 1/4\n480: A3"))).until(3.1)
    rig.do(Loop("c", timeline("TIME 1/4\n480: B3"))).until(3.6)
    assert rig.onsets == [(0, 60), (1.5, 60), (1.5, 67), (3, 69), (3.5, 69), (3.5, 71)]


def test_a_live_loop_follows_the_songs_bars_and_tempo():
    rig = Rig("TIME 3/4\n1440: C2\nTEMPO 60\n2880: D2").do(Action.PLAY).until(0.2)
    rig.do(Loop("a", timeline("480: G3"))).until(3.6)
    assert [at for at, pitch in rig.onsets if pitch == 67] == [1.5, 2.5, 3.5]


def test_the_clock_has_24_to_the_quarter_through_a_tempo_change():
    rig = Rig("480: C3\nTEMPO 60\n480: D3").do(CLOCK, Action.PLAY).until(5)
    fast = [round(step / 48, 4) for step in range(24)]
    assert clocks(rig) == pytest.approx(fast + [0.5 + step / 24 for step in range(24)], abs=1e-4)
    assert rig.take()[:3] == [(0, "fa"), (0, "f8"), (0, "90 3c 64")]
    assert rig.timed[-1] == (1.5, b"\xfc")


def test_the_clock_tells_where_playing_goes_on():
    rig = Rig(TWO_BARS).do(CLOCK, Action.PLAY).until(0.55).do(Action.PAUSE).until(1)
    assert system_messages(rig) == [(0, "fa"), (0.55, "fc")]
    rig.do(Action.PLAY).until(1.1)
    assert system_messages(rig) == [(1, "f2 05 00"), (1, "fb")]
    assert next(at for at in clocks(rig) if at >= 1) == 1.075
    rig.do(Seek(beats(4)))
    assert system_messages(rig) == [(1.1, "fc"), (1.1, "f2 10 00"), (1.1, "fb")]


def test_live_loops_run_the_clock_too():
    rig = Rig().do(CLOCK, Loop("a", timeline("480: C3"))).until(0.99).do(Action.STOP)
    assert len(clocks(rig)) == 48
    assert system_messages(rig) == [(0, "fa"), (0.99, "fc")]


def test_the_metronome_marks_the_first_beat_of_each_bar():
    rig = Rig("TIME 3/4\n2400:").do(Playback(metronome=True), Action.PLAY).until(9)
    assert rig.onsets == [(0, 76), (0.5, 77), (1, 77), (1.5, 76), (2, 77)]
    assert rig.sounding == set()


def test_recording_counts_in_a_bar_and_goes_on_past_the_end():
    rig = Rig("480: C3").do(Action.RECORD).until(1.9)
    assert rig.status.state == "counting"
    assert rig.until(2.1).onsets == [(0, 76), (0.5, 77), (1, 77), (1.5, 77), (2, 60), (2, 76)]
    rig.until(5).do(Touch(b"\x90\x40\x50"))
    assert rig.status.state == "recording"
    assert rig.heard == [(b"\x90\x40\x50", pytest.approx(6), True)]


def test_recording_goes_round_a_loop_and_reports_the_wheel():
    rig = Rig("1920: C3").do(Playback(loop=Region())).do(Action.RECORD).until(6.5)
    assert [at for at, pitch in rig.onsets if pitch == 60] == [2, 4, 6]
    rig.sequencer.receive(b"\xe0\x00\x50", 6.5)
    assert rig.status.state == "recording"
    assert rig.heard == [(b"\xe0\x00\x50", pytest.approx(1), False)]


def test_a_held_key_and_pedal_come_up_on_the_channel_where_they_went_down():
    rig = Rig().do(Playback(thru_channel=3))
    for message in (b"\x90\x3c\x40", b"\xb0\x40\x7f"):
        rig.sequencer.receive(message, 1)
    assert (rig.sounding, rig.status.held) == ({(3, 60), (3, "pedal")}, {60})
    rig.do(Playback(thru_channel=4))
    for message in (b"\x90\x3c\x00", b"\xb0\x40\x00"):
        rig.sequencer.receive(message, 2)
    assert rig.sounding == set()


def random_song(chance):
    lines = []
    for _ in range(chance.randrange(14)):
        pitch, gate = chance.choice(["C3", "D3", "G8"]), chance.choice([1, 240, 960, 4000])
        lines.append(
            chance.choice(
                [f"{chance.choice([0, 160, 480, 1920])}: {pitch} - {gate}"] * 4
                + [f"CHANNEL {chance.randint(1, 3)}", f"TEMPO {chance.randint(50, 300)}"]
                + ["SUSTAIN ON", "SUSTAIN OFF", "TIME 3/8", "PITCH 500"]
            )
        )
    return timeline("\n".join(lines))


def random_command(chance):
    start = beats(chance.randrange(16) / 2)
    playback = Playback(
        speed=chance.choice([0.5, 1, 3]),
        transpose=chance.choice([0, 2, -2]),
        muted=frozenset(chance.sample([1, 2, 3], chance.randrange(3))),
        loop=chance.choice([None, Region(), Region(start, start + beats(chance.randrange(5)))]),
        metronome=chance.random() < 0.3,
        clock=chance.random() < 0.2,
    )
    return chance.choice(
        [
            *[Action.PLAY] * 3,
            *[Action.PAUSE, Action.PLAY_OR_PAUSE, Action.RECORD, Action.STOP],
            *[Seek(start), playback, playback, Load(random_song(chance))] * 2,
            Enqueue(random_song(chance), chance.randrange(2)),
            Withdraw(chance.randrange(2)),
            Overlay("x", random_song(chance)),
            Loop(chance.choice("ab"), chance.choice([None, random_song(chance)])),
            Send((b"\xb0\x40\x7f",)),
            Touch(b"\x90\x3c\x40"),
        ]
    )


@pytest.mark.parametrize("seed", range(20))
def test_no_sequence_of_commands_doubles_a_note_or_leaves_one_sounding(seed):
    chance = random.Random(seed)
    rig = Rig().do(Load(random_song(chance)))
    for _ in range(40):
        rig.do(random_command(chance)).until(rig.now + chance.choice([0, 0.25, 0.5, 1.37, 2]))
    assert rig.do(Action.STOP).sounding == set()
    assert rig.until(rig.now + 1).sequencer.deadline() is None
    down = set()
    for _, message in rig.timed:
        if message[0] >> 4 in (8, 9):
            key = message[0] & 15, message[1]
            assert (key in down) == (message[0] >> 4 == 8)
            down ^= {key}


@pytest.mark.parametrize("seed", range(20))
def test_a_song_that_runs_to_its_end_leaves_nothing_sounding(seed):
    chance = random.Random(seed)
    rig = Rig().do(Load(random_song(chance)))
    for _ in range(30):
        command = random_command(chance)
        if isinstance(command, Load | Seek | Playback) or command is Action.PLAY:
            rig.do(command).until(rig.now + chance.choice([0, 0.25, 0.5, 1.37]))
    rig.do(Playback()).until(rig.now + 200)
    assert (rig.sounding, rig.status.playing) == (set(), False)
