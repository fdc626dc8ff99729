"""The installed `mutui` in a real pseudo-terminal, heard at a real JACK port."""

import signal
from itertools import pairwise

import pytest

from mutui.session.faults import fault_log
from support.jack import eventually
from support.terminal import is_running, mutui

TUNE = "TEMPO 240\n480: C3\n480: E3\n480: G3 B3\n480: C4\n"
DRONE = "SUSTAIN ON\n57600: C3 E3\nCHANNEL 5\n57600: G3\n"
HELD = {(1, 60), (1, 64), (1, "pedal"), (5, 67)}


@pytest.fixture
def ide(terminal, write, synth):
    def start(text):
        screen = terminal(write(text), "--port", "testsynth")
        screen.wait_for("out: TestSynth:in")
        return screen

    return start


def test_f5_plays_the_right_notes_in_order_and_a_repl_line_is_heard(ide, synth):
    screen = ide(TUNE)
    screen.press("f5")
    assert synth.wait_for_notes(5) == [60, 64, 67, 71, 72]
    synth.wait_for_silence()
    screen.press("f2")
    screen.type("480: C3 E3 G3\r")
    assert synth.wait_for_notes(8)[5:] == [60, 64, 67]


@pytest.mark.usefixtures("real_starts")
def test_f5_pressed_before_anything_is_ready_still_plays(terminal, write, synth):
    screen = terminal(write(TUNE), "--port", "testsynth")
    screen.wait_for("TEMPO")
    screen.press("f5")
    assert synth.wait_for_notes(5) == [60, 64, 67, 71, 72]


def test_each_key_that_stops_ends_every_note(ide, synth):
    screen = ide(DRONE)
    # F5 and Ctrl+R only pause, so each turn begins with a stop.
    for key in ("f5", "ctrl+r", "shift+f5", "f12", "ctrl+c"):
        screen.press("shift+f5", "f5")
        eventually(lambda: synth.sounding == HELD)
        screen.press(key)
        synth.wait_for_silence()
    assert screen.process.poll() is None


def test_a_seek_ends_every_note(ide, synth):
    screen = ide("SUSTAIN ON\n480: C3 - 57600\nSUSTAIN OFF\n57600:\nSUSTAIN ON\n480:\n")
    screen.press("f5")
    eventually(lambda: (1, 60) in synth.sounding)
    screen.type("\x1b[1;3C")
    synth.wait_for_silence()


@pytest.mark.parametrize("how", ["ctrl+q", "hang up", "SIGTERM", "SIGHUP", "SIGINT", "SIGKILL"])
@pytest.mark.usefixtures("real_starts")
def test_however_mutui_ends_its_notes_and_processes_end_too(ide, synth, how):
    screen = ide(DRONE)
    screen.press("f5")
    eventually(lambda: synth.sounding == HELD)
    children = screen.children()
    assert any("mutui.midi.engine" in command for command in children.values())
    if how == "ctrl+q":
        screen.press(how)
    elif how == "hang up":
        screen.hang_up()
    else:
        screen.process.send_signal(getattr(signal, how))
    synth.wait_for_silence()
    assert (screen.exit_status() == 0) == (how == "ctrl+q")
    eventually(lambda: not any(map(is_running, children)))
    assert b"Traceback" not in screen.output


def test_an_edit_while_looping_is_heard_from_a_bar_line_with_no_gap(ide, synth):
    screen = ide("TEMPO 240\n" + "480: C3\n480: D3\n480: E3\n480: F3\n" * 2)
    screen.press("ctrl+l", "f5")
    synth.wait_for_notes(2)
    screen.type("\x1b[200~TRANSPOSE 12\r\x1b[201~")
    eventually(lambda: 77 in synth.pitches)
    screen.type("broken ")
    screen.wait_for("1 error")
    pitches = synth.wait_for_notes(len(synth.pitches) + 8)
    screen.press("shift+f5")
    synth.wait_for_silence()
    old_bars = pitches.index(72) // 4
    assert pitches == ([60, 62, 64, 65] * old_bars + [72, 74, 76, 77] * 50)[: len(pitches)]
    # Wide enough for a busy machine; a dropped or doubled beat is still far outside it.
    assert all(0.05 < b - a < 0.45 for (a, _), (b, _) in pairwise(synth.onsets))


@pytest.mark.usefixtures("real_starts")
def test_keys_from_before_the_start_and_those_that_arrive_with_ctrl_s_are_saved(terminal, tmp_path):
    path = tmp_path / "new.nas"
    screen = terminal(path)
    screen.type("480: C3 E3 G3\r")
    screen.wait_for("new.nas")
    screen.type("480: C3 E3 G3\r" * 4 + "\x13\x11")
    assert screen.exit_status() == 0
    assert path.read_text() == "480: C3 E3 G3\n" * 5


@pytest.mark.parametrize("how", ["kill", "hang up"])
def test_unsaved_edits_outlive_the_program(terminal, write, home, how):
    path = write("480: C3\n")
    screen = terminal(path)
    screen.wait_for("480: C3")
    screen.type("960: A4 ")
    screen.wait_for("960: A4 480")
    if how == "kill":
        eventually(lambda: any("960: A4 " in file.read_text() for file in home.rglob("*.json")))
        screen.process.kill()
    else:
        screen.hang_up()
    screen.exit_status()
    again = terminal(path)
    again.wait_for("song.nas has edits from")
    again.press("enter")
    again.wait_for("960: A4 480: C3")


def test_with_no_port_the_transport_runs_and_no_library_prints(terminal):
    screen = terminal("--port", "no such synth")
    screen.wait_for("no MIDI output matches")
    screen.press("f5")
    screen.wait_for(" 1:2 ")
    screen.press("ctrl+q")
    assert screen.exit_status() == 0
    assert b"ALSA lib" not in screen.output
    assert b"server socket" not in screen.output


def test_without_a_terminal_the_ide_says_so(write):
    done = mutui(write(TUNE))
    assert (done.returncode, "needs a terminal" in done.stderr) == (1, True)


def test_one_burst_of_keys_acts_in_order_through_dialogs_and_panes(terminal, write):
    path = write("480: C3\n480: D3\n480: E3\n")
    screen = terminal(path)
    screen.wait_for("480: E3")
    go_to_line, find, palette, repl, save, leave = "\x07", "\x06", "\x10", "\x1bOQ", "\x13", "\x11"
    screen.type(
        f"{go_to_line}2\r0: {repl}:tempo 90\r{repl}{palette}toggle comment\r"
        f"{find}E3\tG3\r{save}{leave}"
    )
    assert screen.exit_status() == 0
    assert path.read_text() == "480: C3\n// 0: 480: D3\n480: G3\n"


def test_a_fault_that_ends_the_ide_is_logged(terminal, write, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "from mutui.session.playing.transport import Transport\n"
        "Transport.panic = lambda self: 1 / 0\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    screen = terminal(write(TUNE), "--port", "builtin")
    screen.wait_for("TEMPO")
    screen.press("f12")
    assert screen.exit_status() == 1
    screen.wait_for("details are in")
    assert "ZeroDivisionError" in fault_log().read_text()
