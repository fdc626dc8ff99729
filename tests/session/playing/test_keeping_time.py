"""Master clocks, delays and scenes at real ports; tempo as it is tapped and shown."""

import shutil
import signal
import subprocess
import time

import pytest

from mutui.midi.engine.protocol import LoopMix, Playback, Status
from mutui.midi.engine.swing import Swing
from mutui.midi.knobs import Knob, Turned
from mutui.session.playing.beat import Taps, read_nudge, sync_sign
from mutui.session.playing.outputs import choose_wiring
from mutui.session.settings.config import config_path, load_config
from support.jack import eventually, repeating
from support.needs import need
from support.repls import make_repl, refusal, say
from support.scores import score_of
from support.transports import wait_for_notice
from support.workspaces import Bench

DRONE = score_of("57600: C3", "nas")
JIG = "X:1\nM:6/8\nL:1/8\nQ:3/8=52\nK:C\nCDE FGA|\n"


def run_clock(master, until):
    def tick():
        master.send("f8")
        return until()

    eventually(tick)


def test_a_master_that_is_also_the_keyboard_is_followed_lost_and_found(synth, plug_in, start):
    master = plug_in("Drummer", "keyboard")
    transport = start(DRONE, port="testsynth", in_port="drummer", sync_port="drummer")
    master.send("91 30 40", "81 30 00")
    assert synth.wait_for_notes(1) == [48] and transport.status.state == "waiting"
    master.send("fa")
    run_clock(master, lambda: synth.sounding == {(1, 60)})
    master.unplug()
    wait_for_notice(transport, "was unplugged")
    synth.wait_for_silence()
    master = plug_in("Drummer", "keyboard")
    wait_for_notice(transport, "is back")
    master.send("fa")
    run_clock(master, lambda: synth.pitches == [48, 60, 60])
    assert say(make_repl(transport=transport), ":sync off").startswith("no clock is followed")
    master.send("91 32 40")
    assert synth.wait_for_notes(4)[-1] == 50


def test_the_repl_chooses_a_master_and_leaves_the_tempo_to_it(synth, keyboard, start):
    repl = make_repl(transport=start(port="testsynth"))
    assert "no MIDI input matches" in refusal(repl, ":sync nothing").text
    assert (
        say(repl, ":sync testkeys") == "following TestKeys:out · no clock yet · waiting for Start"
    )
    assert "master" in refusal(repl, ":tempo 90").text
    # It is not the keyboard, so its notes do not pass.
    keyboard.send("90 30 40")
    run_clock(keyboard, lambda: repl.transport.status.sync.bpm)
    assert not synth.pitches


def test_loops_go_on_at_the_last_tempo_of_a_master_that_has_gone(synth, keyboard, start):
    transport = start(port="testsynth", sync_port="testkeys")
    repl = make_repl(transport=transport)
    say(repl, ":loop a 480: C3")
    run_clock(keyboard, lambda: abs(transport.status.bpm - 120) > 5)
    eventually(lambda: transport.status.sync.bpm is None)
    last = transport.status.bpm
    say(repl, ":sync off")
    assert transport.bpm == pytest.approx(last, abs=0.1)


def test_play_joins_a_master_that_was_running_or_has_had_a_gap(synth, keyboard, start):
    repl = make_repl(transport=start(port="testsynth", sync_port="testkeys"))
    transport = repl.transport
    say(repl, ":loop a 120: C3 120: D3")
    assert say(repl, ":play") == "waiting for the master's Start, then playing a"
    assert "none is running" in refusal(repl, ":nudge +1").text
    for _ in range(2):
        with repeating(keyboard, "f8", 0.01):
            eventually(lambda: sync_sign(transport.status.sync).endswith("waiting"))
            before = len(synth.pitches)
            assert say(repl, ":play") == "playing a"
            assert synth.wait_for_notes(before + 2)[before:][:2] == [60, 62]
        eventually(lambda: transport.status.sync.bpm is None)
        synth.wait_for_silence()


def clocks_before_each_note(device):
    messages = device.messages
    return [messages[:at].count("f8") for at, text in enumerate(messages) if text[:2] == "90"]


def test_jack_midi_clock_is_followed_pulse_for_pulse_and_can_be_nudged(synth, start):
    need(shutil.which("jack_midi_clock"), "needs a master clock: install jack-midi-clock")

    def roll(command):
        subprocess.run(["jack_transport"], input=command, text=True, capture_output=True)

    # The synth hears the master too, so it can count the pulses between the notes.
    master = subprocess.Popen(["jack_midi_clock", "-b", "300", "-J", "10", "TestSynth:in"])
    try:
        eventually(lambda: "mclk" in subprocess.getoutput("jack_lsp"))
        repl = make_repl(transport=start(port="testsynth", sync_port="mclk"))
        say(repl, ":loop a 480: C3")
        roll("locate 0\nplay\n")
        synth.wait_for_notes(6)
        assert say(repl, ":nudge -12 pulses") == "nudged -12 pulses"
        synth.wait_for_notes(len(synth.pitches) + 8)
    finally:
        roll("stop\n")
        master.send_signal(signal.SIGINT)
        master.wait()
    behind = [clocks - 24 * beat for beat, clocks in enumerate(clocks_before_each_note(synth))]
    # A note may be late on a busy machine, but never early. Its way takes a pulse or two.
    assert -1 <= min(behind[2:6]) <= 4 and 11 <= min(behind[-5:]) <= 16


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("+", "+1 beat"), ("-beat", "-1 beat"), ("2", "+2 beats"), ("-3 Pulses", "-3 pulses")],
)
def test_a_nudge_is_read_as_it_is_shown(typed, meant):
    assert str(read_nudge(typed)) == str(read_nudge(meant)) == meant
    assert "as in +1 beat" in refusal(make_repl(), ":nudge 0 bars").text


def test_a_configured_master_that_is_absent_is_not_waited_for(synth, start):
    transport = start(DRONE, port="testsynth", sync_port="gone", sync_port_is_optional=True)
    assert synth.wait_for_notes(1) and not transport.status.connections.problem


def test_a_port_that_is_made_early_holds_the_others_back(synth, plug_in, start):
    drums = plug_in("Drums")
    transport = start(port="testsynth", routes={10: "drums"})
    assert say(make_repl(transport=transport), ":delay -400 drums") == "Drums:in -400 ms"
    sent = time.monotonic()
    transport.enqueue(score_of("60: C3\nCHANNEL 10\n60: C1", "nas"))
    drums.wait_for_notes(1)
    transport.close()
    synth.wait_for_notes(1)
    synth.wait_for_silence()
    assert synth.onsets[0][0] - sent >= 0.4


def test_scenes_knobs_and_the_record_reach_the_front_end(synth, keyboard, start):
    transport = start(playback=Playback(speed=8), port="testsynth", in_port="testkeys")
    transport.adjust(bound=frozenset([knob := Knob("controller", 1, 74)]))
    transport.change_on_the_bar({"a": score_of("480: C3", "nas")}, {"a": LoopMix(transpose=1)})
    assert synth.wait_for_notes(1)[0] == 61
    transport.mix_loop("a", transpose=2)
    keyboard.send("b0 4a 10")
    eventually(lambda: Turned(knob, 16) in transport.reports and 62 in synth.pitches)
    transport.stop()
    score = transport.performed()
    eventually(lambda: [note.pitch for note in score.notes] == synth.pitches)
    assert not score.controls


def test_the_configuration_names_a_master_and_delays():
    config_path().parent.mkdir(parents=True, exist_ok=True)
    config_path().write_text('sync = "tr-8"\n[delays]\nvolca = -12.5\nkorg = 900\n')
    config = load_config()
    wiring = choose_wiring(config, delays={"builtin": 3})
    assert (wiring.sync_port, wiring.delays) == ("tr-8", {"volca": -12.5, "builtin": 3})
    assert "from -500 to 500" in config.problems[0]
    assert choose_wiring(config, sync_port="off").sync_port is None


def test_taps_are_averaged_and_a_pause_or_a_new_pace_begins_anew():
    taps = Taps()
    rates = [taps.tap(now) for now in (0, 0.51, 0.52, 1, 2, 9, 9.75)]
    assert rates == [None, pytest.approx(117.6, abs=0.1), None, 120, 60, None, 80]


def test_the_tempo_is_shown_set_and_tapped_in_the_tunes_own_beat():
    repl = make_repl("abc")
    repl.transport.load(score_of(JIG, "abc"))
    assert say(repl, ":tempo") == "3/8=52"
    assert say(repl, "CDE").endswith("3/8=52") and say(repl, ":loop a CDE").endswith("3/8=52")
    assert say(repl, ":tempo 3/8=60") == "3/8=60" and repl.transport.bpm == pytest.approx(90)
    assert [repl.transport.tap(now) for now in (0, 1.5)] == [False, True]
    assert repl.tempos.sign == "3/8=40"


def test_a_typed_tempo_is_shown_in_its_own_beat():
    repl = make_repl("abc")
    assert say(repl, "Q:1/2=70") == repl.tempos.sign == "1/2=70"


def test_swing_is_set_shown_and_refused_beyond_its_range():
    repl = make_repl()
    assert say(repl, ":swing on") == "swing 67%"
    assert say(repl, ":swing 58% 16") == "swing 58% 1/16"
    assert repl.transport.playback.swing == Swing(0.58, 16)
    assert "50 (none) to 75" in refusal(repl, ":swing 90").text
    assert say(repl, ":swing off") == "no swing"


async def test_the_cursor_does_not_take_the_tune_from_a_loop_that_is_playing(write):
    bench = Bench(write(JIG + "\nX:2\nK:C\nc4|\n", "book.abc"))
    bench.transport.set_loop(0, 720)
    bench.transport.status = Status(state="playing")
    bench.go_to("c4")
    bench.type("d")
    bench.settle()
    assert len(bench.pitches) == 6 and bench.transport.loop_ticks == (0, 720)
    bench.transport.status = Status()
    bench.receive(Status())
    bench.settle()
    assert bench.pitches == [74, 72]
