"""The record of what was sent, from the hand-turned engine."""

import os
import random
import signal

import pytest

from mutui.lang.score.timing import Metre
from mutui.midi.engine.protocol import Action, Loop, Playback, Send, Touch
from mutui.session.playing.performance import Performance
from support.jack import eventually
from support.repls import make_repl, say
from support.rig import Rig, timeline
from support.scores import score_of

BEATS = Loop("a", timeline("480: C3"))


def kept(rig):
    performance = Performance()
    performance.add(rig.sequencer.tape.take())
    return performance.score()


def assert_as_heard(score, rig, within=0.002):
    heard = [at - rig.onsets[0][0] for at, _ in rig.onsets]
    assert [score.seconds_at(note.start) for note in score.notes] == pytest.approx(
        heard, abs=within
    )


def test_loops_the_keyboard_and_settings_are_kept_on_the_beat_and_in_time():
    rig = Rig().do(Send((b"\xc0\x05",))).until(7.3).do(BEATS).until(8.05)
    rig.do(Touch(b"\x91\x40\x50")).until(8.55).do(Playback(speed=0.5), Send((b"\xb0\x4a\x10",)))
    score = kept(rig.until(11).do(Action.STOP))
    assert [note.start for note in score.notes] == [0, 960, 1440, 1920, 2880, 3840]
    assert [(tempo.tick, tempo.bpm) for tempo in score.tempos] == [(0, 120), (2400, 60)]
    assert [control[:4] for control in score.controls] == [
        (0, 1, "program", 6),
        (2400, 1, "controller", 16),
    ]
    assert score.metres == (Metre(0, 4, 4),)
    assert_as_heard(score, rig)


def test_a_song_keeps_its_pickup_and_metre_and_a_new_start_begins_a_bar():
    waltz = score_of("X:1\nM:3/4\nL:1/4\nQ:1/4=90\nK:C\nC|DEF|G3|\n", "abc")
    rig = Rig(waltz).do(Action.PLAY).until(7.1).do(Action.PLAY).until(20)
    score = kept(rig)
    beats = [score.bars.position(note.start)[1] for note in score.notes]
    assert beats[1:5] == beats[6:] == [1, 2, 3, 1]
    assert {tempo.bpm for tempo in score.tempos} == {90}
    assert_as_heard(score, rig)


def test_a_masters_tempo_and_its_stops_are_kept():
    chance = random.Random(3)
    rig = Rig().follow().do(BEATS).hear(0.9, "fa")
    end = rig.clocks(1, 100, 15.5, lambda: chance.uniform(-0.002, 0.002))[-1]
    rig.hear(end, "fc").hear(14, "fa").clocks(14.1, 100, 3.5)
    score = kept(rig)
    assert [note.start for note in score.notes[:16]] == list(range(0, 16 * 960, 960))
    assert score.bars.position(score.notes[16].start)[1] == 1
    assert score.tempo_map.tempo_at(8 * 960).bpm == pytest.approx(100, abs=0.5)
    assert_as_heard(score, rig, within=0.003)


def test_what_could_not_wait_for_the_front_end_is_counted_and_told(monkeypatch, tmp_path, start):
    monkeypatch.setattr("mutui.midi.engine.tape.MOST_UNREAD_ENTRIES", 30)
    rig, repl = Rig().do(BEATS), make_repl(transport=start())
    for second in range(1, 21):
        if played := rig.until(second).sequencer.tape.take(is_read=not 2 < second < 15):
            repl.transport.performance.add(played)
    say(repl, ":loop a 480:")
    warning, saved = repl.enter(f":save {tmp_path / 'take.mid'}")
    # Seven seconds, with two notes in each.
    assert "lacks 28 messages" in warning.text and "27 notes" in saved.text


def test_a_front_end_that_is_held_up_under_a_flood_misses_nothing(synth, keyboard, terminal):
    screen = terminal("repl", "--port", "testsynth", "--in-port", "testkeys")
    screen.wait_for("in: TestKeys")
    screen.process.send_signal(signal.SIGSTOP)
    for count in range(1, 61):
        keyboard.send(*(f"b0 {20 + step % 8:02x} {step // 8:02x}" for step in range(500)))
        keyboard.send("90 3c 64", "80 3c 00")
        synth.wait_for_notes(count)
    screen.process.send_signal(signal.SIGCONT)
    screen.type(f":save {os.environ['MUTUI_HOME']}/take.mid\r")
    eventually(lambda: "heard" in screen.text.replace("\n", ""))
    assert "60 notes" in screen.text.replace("\n", "") and "lacks" not in screen.text


def test_strokes_of_one_key_that_come_in_a_bunch_stay_apart():
    rig = Rig().do(*[Touch(b"\x90\x24\x7f"), Touch(b"\x80\x24\x00")] * 3)
    assert [(note.start, note.end) for note in kept(rig).notes] == [(0, 1), (1, 2), (2, 3)]


def test_the_oldest_is_forgotten_but_for_what_it_set():
    rig, performance = Rig().do(Send((b"\xc0\x05",)), BEATS), Performance(most_bytes=2000)
    for second in range(1, 100):
        performance.add(rig.until(second).sequencer.tape.take())
    score = performance.score()
    assert performance.is_cut and 4 < len(score.notes) < 40
    assert score.controls[0][:4] == (0, 1, "program", 6)
    performance.clear()
    assert not performance.score().notes
