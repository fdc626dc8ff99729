"""The built-in output on a real audio server, heard by JACK's own recorder."""

import os
import signal
import subprocess
from contextlib import closing

import pytest

from mutui.midi.engine.protocol import Wiring
from mutui.midi.messages import note_off, note_on, program
from mutui.midi.output import PortError
from mutui.midi.sound.live import open_builtin
from mutui.session.playing.transport import Transport
from support.audio import cents_from, jack_ports, level, record
from support.jack import JackServer, eventually
from support.terminal import is_running


@pytest.fixture(autouse=True)
def spare_the_speakers(monkeypatch):
    monkeypatch.setenv("MUTUI_AUDIO", "jack")


def test_a_note_is_heard_in_tune_until_it_ends(jack, soundfont, tmp_path):
    with closing(open_builtin(soundfont)) as output:
        output.send(program(1, 81))
        output.send(note_on(1, 69, 100))
        held = record(tmp_path, 1)
        output.send(note_off(1, 69))
        ended = record(tmp_path, 1)
        assert output.problem() is None
    assert level(held) > 0.02
    assert abs(cents_from(440, held)) < 4
    assert level(ended, 0.8) < level(held) / 100
    assert not jack_ports("mutui:")


def test_closing_twice_and_sending_afterwards_do_no_harm(jack, soundfont):
    output = open_builtin(soundfont)
    output.send(note_on(1, 69, 100))
    output.close()
    output.close()
    output.send(note_on(1, 69, 100))
    assert not is_running(output.pid)


def test_with_no_device_there_is_a_clear_error_and_nothing_is_printed(capfd):
    with pytest.raises(PortError, match="no audio device"):
        open_builtin(None)
    assert capfd.readouterr() == ("", "")


def test_the_silent_sound_system_can_be_asked_for(monkeypatch):
    monkeypatch.setenv("MUTUI_AUDIO", "null")
    with closing(open_builtin("none")) as output:
        assert (output.name, output.problem()) == ("built-in synth", None)
    monkeypatch.setenv("MUTUI_AUDIO", "nul")
    with pytest.raises(PortError, match=r"MUTUI_AUDIO is 'nul'; set it to one of .*null"):
        open_builtin("none")


def test_a_bad_soundfont_leaves_no_device_open(jack):
    with pytest.raises(PortError, match="no SoundFont called 'absent'"):
        open_builtin("absent")
    assert not jack_ports("mutui:")


def test_it_tells_when_its_device_has_gone(monkeypatch):
    server = JackServer()
    try:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        output = open_builtin("none")
        assert output.problem() is None
    finally:
        server.stop()
    with closing(output):
        assert "audio device has stopped" in eventually(output.problem)


def test_it_tells_when_its_process_has_died(monkeypatch):
    monkeypatch.setenv("MUTUI_AUDIO", "null")
    with closing(open_builtin("none")) as output:
        os.kill(output.pid, signal.SIGKILL)
        assert "built-in output has crashed" in eventually(output.problem)


@pytest.mark.usefixtures("real_starts")
def test_the_sound_ends_with_an_engine_that_is_killed(jack, tmp_path):
    with Transport(Wiring(port="builtin", soundfont="none")) as transport:
        transport.send(program(1, 81), note_on(1, 69, 100))
        assert transport.wait() and level(record(tmp_path, 1)) > 0.02
        engine = transport.engine_pid
        player = int(subprocess.check_output(["pgrep", "-P", str(engine)]))
        os.kill(engine, signal.SIGKILL)
    eventually(lambda: not is_running(player))


def test_midi_ports_can_be_opened_on_the_server_that_plays_the_sound(keyboard, tmp_path):
    with Transport(Wiring(port="builtin", soundfont="none")) as transport:
        transport.send(program(1, 81))
        assert transport.wait()
        engine = transport.engine_pid
        transport.choose_input("testkeys")
        keyboard.send("90 45 64")
        assert abs(cents_from(440, record(tmp_path, 1))) < 4
        assert transport.engine_pid == engine


def test_the_sound_needs_nothing_from_a_busy_front_end(jack, terminal, tmp_path):
    song = tmp_path / "pulse.play"
    song.write_text("T240 ML O2 L8" + " A" * 400)
    player = terminal("play", song, "--soundfont", "none")
    player.wait_for("Playing")
    record(tmp_path, 1)
    player.process.send_signal(signal.SIGSTOP)
    try:
        heard = record(tmp_path, 2)
    finally:
        player.process.send_signal(signal.SIGCONT)
    assert min(level(part) for part in heard.reshape(20, -1, 2)) > 0.02
    player.press("ctrl+c")
    player.exit_status()


def test_mutui_play_is_heard(jack, soundfont, terminal, tmp_path):
    song = tmp_path / "drone.play"
    song.write_text("T32 ML O2 A1 A1 A1")
    player = terminal("play", song, "--port", "builtin", "--soundfont", soundfont)
    player.wait_for("Playing")
    heard = record(tmp_path, 1)[24_000:]
    assert level(heard) > 0.02
    assert abs(cents_from(440, heard)) < 4
    player.press("ctrl+c")
    player.exit_status()
    eventually(lambda: not jack_ports("mutui:"))


def test_it_tells_when_its_process_is_stuck(monkeypatch):
    monkeypatch.setenv("MUTUI_AUDIO", "null")
    with closing(open_builtin("none")) as output:
        os.kill(output.pid, signal.SIGSTOP)
        assert "audio device has stopped" in eventually(output.problem)
