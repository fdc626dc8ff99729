import signal

import mido
import pytest

from support.jack import eventually
from support.terminal import is_running, mutui

BARS = "TEMPO 960\nPROGRAM 5\n1920: C3\n1920: D3\n1920: E3\n"


def test_a_song_is_played_to_its_end(write, synth):
    done = mutui("play", write(BARS), "--port", "TESTSYN")
    assert (done.returncode, done.stderr) == (0, "")
    assert synth.wait_for_notes(3) == [60, 62, 64]
    synth.wait_for_silence()


def test_from_a_bar_with_its_program(write, synth):
    assert mutui("play", write(BARS), "--port", "testsynth", "--from", 3).returncode == 0
    eventually(lambda: synth.messages == ["c0 04", "90 40 64", "80 40 00"])


def test_the_clock_is_24_to_the_quarter_between_start_and_stop(write, synth):
    mutui("play", write("TEMPO 240\n480: C3\nTEMPO 120\n480: D3"), "--port", "testsynth", "--clock")
    eventually(lambda: "fc" in synth.messages)
    assert [text for text in synth.messages if text[0] == "f"] == ["fa", *["f8"] * 48, "fc"]


@pytest.mark.parametrize("how", ["ctrl+c", "hang up", "SIGTERM", "SIGHUP", "SIGKILL"])
@pytest.mark.usefixtures("real_starts")
def test_a_loop_shows_progress_and_leaves_nothing_behind(terminal, write, synth, how):
    screen = terminal("play", write("SUSTAIN ON\n240: C3"), "--port", "testsynth", "--loop")
    synth.wait_for_notes(3)
    screen.wait_for("/ 0:00")
    children = screen.children()
    if how == "ctrl+c":
        screen.press(how)
    elif how == "hang up":
        screen.hang_up()
    else:
        screen.process.send_signal(getattr(signal, how))
    screen.exit_status()
    eventually(lambda: not any(map(is_running, children)))
    synth.wait_for_silence()
    assert b"Traceback" not in screen.output


def test_watch_plays_each_good_version_that_is_saved(terminal, write, synth):
    write("240: C3", "part.nas")
    screen = terminal("play", write("INCLUDE 'part.nas'"), "--port", "testsynth", "--watch")
    screen.wait_for("waiting for a change")
    write("240: H3", "part.nas")
    screen.wait_for("| 240: H3")
    write("240: G3", "part.nas")
    assert synth.wait_for_notes(2) == [60, 67]


@pytest.mark.parametrize(("name", "words"), [("moog", "no MIDI output"), ("synth", "several")])
def test_no_match_or_several_gives_the_list(write, synth, plug_in, name, words):
    plug_in("OtherSynth")
    done = mutui("play", write(BARS), "--port", name)
    assert done.returncode == 1
    assert all(text in done.stderr for text in (words, "  TestSynth:in", "  OtherSynth:in"))


def test_a_piece_with_errors_or_too_few_bars_is_not_played(write, synth):
    assert mutui("play", write("480: C3 H3"), "--port", "testsynth").returncode == 1
    done = mutui("play", write(BARS), "--port", "testsynth", "--from", 4)
    assert (done.returncode, "has bars 1 to 3" in done.stderr, synth.messages) == (1, True, [])


def test_ports_lists_outputs_and_inputs(synth, keyboard):
    done = mutui("ports")
    outputs, inputs = done.stdout.split("Inputs")
    assert (done.returncode, "TestSynth:in" in outputs, "TestKeys:out" in inputs) == (0, True, True)
    assert "ALSA lib" not in done.stderr


def test_the_line_that_is_being_sung_is_shown(terminal, synth, tmp_path):
    track = mido.MidiTrack()
    for syllable in ("Row, ", "row, ", "row\r", "Gent", "ly \x1b[2J"):
        track.append(mido.MetaMessage("lyrics", text=syllable))
        track += [mido.Message("note_on", note=60), mido.Message("note_off", note=60, time=240)]
    mido.MidiFile(tracks=[track]).save(tmp_path / "row.mid")
    screen = terminal("play", tmp_path / "row.mid", "--port", "testsynth", "--loop")
    screen.wait_for("  Row, row, row")
    screen.wait_for("  Gently")
    assert b"\x1b[1mRow, \x1b[0;2mrow, row" in screen.output and b"\x1b[2J" not in screen.output
