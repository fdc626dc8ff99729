"""The real engine process, on real JACK ports."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from mutui.midi.engine.protocol import Heard, Playback, Region
from mutui.midi.output import BUILTIN
from mutui.session.errors import UserError
from mutui.session.faults import fault_log
from support.jack import Device, JackServer, eventually
from support.needs import need
from support.scores import score_of
from support.terminal import is_running
from support.transports import wait_for_notice

DRONE = score_of("VOICE 0 3 40\nVOLUME 77\nSUSTAIN ON\n57600: C3", "nas")
PULSING = score_of("PROGRAM 41\n" + "120: C3\n" * 2000, "nas")


def test_with_no_midi_system_the_transport_runs_and_says_why_it_is_silent(start):
    transport = start(DRONE, port="no such synth")
    assert transport.wait(lambda status: status.beat > 0.2)
    assert "no MIDI output matches 'no such synth'" in transport.status.connections.problem.summary


def test_closing_ends_the_notes_and_the_process(synth, start):
    transport = start(DRONE, port="testsynth")
    eventually(lambda: synth.sounding == {(1, 60), (1, "pedal")})
    pid = transport.engine_pid
    transport.close()
    assert not is_running(pid)
    synth.wait_for_silence()


def test_a_daw_can_connect_to_the_virtual_port(plug_in, start):
    transport = start(port="virtual")
    daw = plug_in("DAW", connect="mutui:out")
    transport.enqueue(score_of("60: C3\n60: D3", "nas"))
    assert daw.wait_for_notes(2) == [60, 62]


def test_channels_go_to_the_ports_that_they_are_routed_to(synth, plug_in, start):
    drums = plug_in("Drums")
    start(score_of("60: C3\nCHANNEL 10\n60: C1", "nas"), port="testsynth", routes={10: "drums"})
    assert (synth.wait_for_notes(1), drums.wait_for_notes(1)) == ([60], [36])


def test_changing_the_output_leaves_no_note_behind_and_takes_the_settings_along(
    synth, plug_in, start
):
    other = plug_in("Other")
    transport = start(DRONE, port="testsynth")
    synth.wait_for_notes(1)
    assert transport.choose_output("OTH") == "Other:in"
    synth.wait_for_silence()
    eventually(lambda: {"c0 28", "b0 07 4d"} <= set(other.messages) and other.sounding)
    transport.stop()
    other.wait_for_silence()


def test_a_port_plays_on_while_the_built_in_synth_starts(synth, start, monkeypatch):
    monkeypatch.setenv("MUTUI_AUDIO", "null")
    transport = start(PULSING, Playback(speed=8), port="testsynth", soundfont="none")
    began = time.monotonic()
    transport.route(10, "builtin")
    quarter = (time.monotonic() - began) / 4
    eventually(lambda: any(quarter < at - began < 3 * quarter for at, _ in synth.onsets), 1)


def test_a_wrong_choice_of_output_changes_nothing(synth, start):
    transport = start(port="testsynth")
    with pytest.raises(UserError, match="TestSynth:in"):
        transport.choose_output("moog")
    assert transport.status.connections.output == "TestSynth:in"


def test_a_keyboard_goes_through_on_the_chosen_channel(synth, keyboard, start):
    transport = start(playback=Playback(thru_channel=5), port="testsynth", in_port="testkeys")
    keyboard.send("90 3c 40", "b0 4a 11")
    eventually(lambda: synth.messages == ["94 3c 40", "b4 4a 11"])
    assert transport.wait(lambda status: status.held == {60})
    assert [r.message for r in transport.reports if isinstance(r, Heard)] == [b"\x90\x3c\x40"]
    keyboard.unplug()
    synth.wait_for_silence()


def test_mutui_will_not_listen_to_its_own_port(jack, start):
    transport = start(port="virtual", in_port="mutui")
    assert "endless loop" in transport.status.connections.input_problem.summary


def test_unplugging_the_keyboard_does_not_silence_a_stand_in(keyboard, start, monkeypatch):
    monkeypatch.setenv("MUTUI_AUDIO", "null")
    transport = start(port="moog", port_is_optional=True, in_port="testkeys", soundfont="none")
    keyboard.unplug()
    assert transport.wait(lambda status: not status.connections.input)
    assert transport.status.connections.output == "built-in synth"


def test_a_device_that_comes_or_goes_while_the_clock_runs_is_started_and_stopped(
    synth, plug_in, start
):
    drums = plug_in("Drums")
    transport = start(PULSING, Playback(clock=True, speed=4), port="testsynth")
    eventually(lambda: "f8" in synth.messages)
    transport.route(10, "drums")
    eventually(lambda: "fb" in drums.messages)
    transport.route(10, None)
    eventually(lambda: drums.messages[-1] == "fc")
    stop, position, go_on, _ = [message for _, message in drums.timed if message != b"\xf8"]
    assert (stop, position[0], position[1] % 16, go_on) == (b"\xfc", 0xF2, 0, b"\xfb")
    assert [text for text in synth.messages if text[0] == "f" and text != "f8"] == ["fa"]


def test_an_unplugged_synth_is_reported_and_set_up_again_when_it_returns(plug_in, start):
    first = plug_in("Stage")
    transport = start(PULSING, port="stage")
    transport.send(bytes.fromhex("b04a21"))
    first.wait_for_notes(1)
    first.unplug()
    wait_for_notice(transport, "Stage:in was unplugged")
    second = plug_in("Stage")
    second.wait_for_notes(1)
    wait_for_notice(transport, "Stage:in is back")
    before_notes = second.messages[: second.messages.index("90 3c 64")]
    assert before_notes.index("c0 28") < before_notes.index("b0 4a 21")


def test_an_engine_that_dies_is_replaced_and_its_notes_and_pedals_end(synth, start):
    transport = start(DRONE, port="testsynth")
    transport.enqueue(score_of("CHANNEL 2\nSUSTAIN ON\n57600: G3", "nas"))
    assert transport.wait(lambda status: status.beat > 0.5)
    os.kill(transport.engine_pid, signal.SIGSEGV)
    wait_for_notice(transport, f"engine stopped and was restarted; details are in {fault_log()}")
    assert "server.py" in fault_log().read_text()
    assert transport.wait(lambda status: status.playing and status.beat > 0.5)
    eventually(lambda: synth.sounding == {(1, "pedal")})


def test_a_fault_in_showing_a_report_is_logged_once_and_leaves_the_engine_alone(start):
    transport = start(DRONE)
    pid = transport.engine_pid
    transport.listeners.insert(0, lambda report: 1 / 0)
    wait_for_notice(transport, "ZeroDivisionError")
    assert transport.wait(lambda status: status.beat > 0.5) and transport.engine_pid == pid
    assert fault_log().read_text().count("Traceback") == 1


def test_an_engine_that_hangs_is_replaced_and_a_stop_meanwhile_counts(synth, start):
    transport = start(DRONE, port="testsynth")
    assert transport.wait(lambda status: status.beat > 0.5)
    pid = transport.engine_pid
    os.kill(pid, signal.SIGSTOP)
    transport.stop()
    transport.send(bytes.fromhex("c009"))
    wait_for_notice(transport, "the MIDI engine hung and was restarted")
    assert transport.wait() and transport.status.state == "stopped"
    eventually(lambda: synth.messages[-1] == "c0 09" and not synth.sounding)
    assert not is_running(pid)


def test_an_engine_that_dies_of_listing_the_ports_is_not_asked_for_ever(
    start, monkeypatch, tmp_path
):
    (tmp_path / "rtmidi.py").write_text("raise SystemError('a broken binding')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    transport = start(port=BUILTIN)
    with pytest.raises(UserError, match="does not answer"):
        transport.ports()
    assert transport.wait()
    assert fault_log().read_text().count("was restarted") == 2


def test_quitting_right_after_the_engine_has_died_still_ends_its_notes(synth, start):
    transport = start(DRONE, port="testsynth")
    assert transport.wait(lambda status: status.struck)
    synth.wait_for_notes(1)
    os.kill(transport.engine_pid, signal.SIGKILL)
    transport.close()
    synth.wait_for_silence()
    assert synth.pitches == [60]


@pytest.mark.parametrize("blow", ["SIGTERM", "SIGKILL"])
def test_playing_goes_on_after_the_jack_server_is_restarted(monkeypatch, start, blow):
    if blow == "SIGTERM":
        # What libjack prints cannot be relied on, so the engine must notice by itself.
        monkeypatch.setattr("mutui.midi.engine.client._JACK_IS_GONE", ())
    server = JackServer()
    for name, value in server.environment.items():
        monkeypatch.setenv(name, value)
    devices = [Device("Stage", "synth")]
    try:
        # The built-in synth could play, but must not take the place of a port that was in use.
        monkeypatch.setenv("MUTUI_AUDIO", "null")
        transport = start(PULSING, port="stage", port_is_optional=True)
        devices[0].wait_for_notes(1)
        server.process.send_signal(getattr(signal, blow))
        server.process.wait()
        wait_for_notice(transport, "was restarted")
        assert transport.wait() and not transport.status.connections.output
        devices.pop().unplug()
        server.start()
        devices.append(Device("Stage", "synth"))
        assert devices[0].wait_for_notes(2)[:2] == [60, 60]
        transport.close()
    finally:
        for device in devices:
            device.unplug()
        server.stop()


def test_a_stand_in_gives_way_to_a_port_on_a_midi_system_that_starts_later(monkeypatch, start):
    server = JackServer()
    server.stop()
    for name, value in (server.environment | {"MUTUI_AUDIO": "null"}).items():
        monkeypatch.setenv(name, value)
    transport = start(PULSING, port="stage", port_is_optional=True, soundfont="none")
    assert transport.status.connections.absent == "stage"
    server.start()
    device = Device("Stage", "synth")
    try:
        assert device.wait_for_notes(1)[0] == 60
        transport.close()
    finally:
        device.unplug()
        server.stop()


def test_listing_ports_a_thousand_times_leaks_nothing(synth, start):
    transport = start()
    process = Path(f"/proc/{transport.engine_pid}")
    need(process.exists(), "needs /proc")

    def resources():
        return [len(list((process / kind).iterdir())) for kind in ("fd", "task")]

    transport.ports()
    before = resources()
    for _ in range(1000):
        assert "TestSynth:in" in [port.name for port in transport.ports().outputs]
    assert resources() == before


def test_a_synth_that_is_back_before_its_port_was_missed_is_connected_again(synth, start):
    transport = start(PULSING, port="testsynth")
    assert transport.wait(lambda status: status.beat > 1.5)
    # All that shows of such a restart: the port is there, and our connection is not.
    subprocess.run(["jack_disconnect", "mutui link:out", "TestSynth:in"], check=True)
    wait_for_notice(transport, "TestSynth:in is back")
    synth.wait_for_notes(len(synth.pitches) + 2)
    assert synth.messages.count("c0 28") == 2


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a policy for each thread")
def test_no_thread_of_the_engine_is_left_at_a_lower_priority(start):
    pid = start(score_of("480: C3", "nas")).engine_pid
    # The first three are Python's. Those of the MIDI system's library come later.
    threads = sorted(int(task.name) for task in Path(f"/proc/{pid}/task").iterdir())[:3]
    assert len({(os.sched_getscheduler(one), os.getpriority(0, one)) for one in threads}) == 1


def test_a_piece_too_dense_to_keep_up_with_can_be_stopped_and_loses_its_priority(start):
    transport = start(score_of("TEMPO 60000000\n1: C3", "nas"), Playback(loop=Region()))
    pid = transport.engine_pid
    if hasattr(os, "sched_getscheduler"):
        eventually(lambda: os.sched_getscheduler(pid) & 0xFF == os.SCHED_OTHER)
    transport.stop()
    assert transport.wait(lambda status: not status.playing)
    assert transport.engine_pid == pid
