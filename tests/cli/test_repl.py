"""`mutui repl` in a real pseudo-terminal or on a pipe, heard at a real JACK port."""

import re
import signal
import time
from itertools import pairwise
from pathlib import Path

import pytest

from mutui.session.settings.config import load_config, remember
from support.jack import eventually
from support.terminal import mutui

BARE_PHRASES = {
    "nas": ("120: C3 120: E3", [60, 64]),
    "mux": ("[C{0.25} E{0.25}]", [60, 64]),
    "ansi": ("O2 L16 DF", [62, 65]),
    "jrmi": ("E 4 100; G 4 100", [64, 67]),
    "melody": ("note(F4,S)", [65]),
    "abc": ("G/A/|", [67, 69]),
    "mml": ("o3 l16 ab", [69, 71]),
}
LONG_NOTE = "96000: C3"


@pytest.fixture
def repl(terminal, synth, tmp_path):
    def start(*arguments):
        screen = terminal("repl", "--port", "testsynth", *arguments, cwd=tmp_path)
        screen.wait_for("›")
        return screen

    return start


def enter(screen, *lines):
    screen.type("".join(f"{line}\r" for line in lines))


def piped(script, *arguments, **options):
    return mutui("repl", "--port", "testsynth", *arguments, input=script, **options)


@pytest.mark.usefixtures("real_starts")
def test_every_notation_plays_and_ctrl_d_leaves(repl, synth):
    screen = repl("--lang", "mml")
    screen.wait_for("mml›")
    for lang, (phrase, _) in BARE_PHRASES.items():
        enter(screen, f":lang {lang}", phrase)
    expected = [pitch for _, pitches in BARE_PHRASES.values() for pitch in pitches]
    assert synth.wait_for_notes(len(expected)) == expected
    screen.wait_for("A3 B3 · 0.5 beats")
    enter(screen, "c1")
    screen.press("ctrl+d")
    assert screen.exit_status() == 0
    synth.wait_for_silence()


def test_ctrl_c_silences_and_stays(repl, synth):
    screen = repl()
    enter(screen, LONG_NOTE, "480: G3", ":loop a 1920: C2")
    synth.wait_for_notes(2)
    screen.type("half a line")
    screen.press("ctrl+c")
    synth.wait_for_silence()
    enter(screen, "120: E3")
    assert synth.wait_for_notes(3) == [60, 48, 64]


def test_a_hail_of_ctrl_c_does_not_end_it(repl, synth):
    screen = repl()
    for pause in range(150):
        screen.press("ctrl+c")
        time.sleep(pause % 5 / 1000)
    eventually(lambda: enter(screen, "120: E3") or synth.pitches)
    assert b"Traceback" not in screen.output


def test_stop_drops_queued_lines_and_loops(repl, synth):
    screen = repl()
    enter(screen, f"SUSTAIN ON {LONG_NOTE}", "480: G3", ":loop a 1920: C2", ":loop b 480: D2")
    synth.wait_for_notes(2)
    enter(screen, ":stop", "120: E3")
    assert synth.wait_for_notes(3) == [60, 48, 64]
    synth.wait_for_silence()


def test_undo_silences_a_line_and_puts_back_what_it_set(repl, synth):
    screen = repl()
    enter(screen, "PROGRAM 5", f"PROGRAM 9 SUSTAIN ON {LONG_NOTE}", "480: G3")
    synth.wait_for_notes(1)
    enter(screen, ":undo", ":undo", "120: E3")
    assert synth.wait_for_notes(2) == [60, 64]
    assert synth.messages[4:8] == ["80 3c 00", "c0 04", "b0 40 00", "90 40 64"]


@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL", "hang up"])
def test_no_way_out_leaves_a_note_on(repl, synth, ending):
    screen = repl()
    enter(screen, LONG_NOTE)
    synth.wait_for_notes(1)
    if ending == "hang up":
        screen.hang_up()
    else:
        screen.process.send_signal(getattr(signal, ending))
    status = screen.exit_status()
    synth.wait_for_silence()
    assert ending != "SIGTERM" or status == 128 + signal.SIGTERM
    assert b"Traceback" not in screen.output


def test_blocks_errors_completion_and_lasting_history(repl, synth):
    screen = repl()
    enter(screen, "DEFINE riff", "120: D3")
    screen.wait_for("nas› DEFINE riff\n   … 120: D3\n   …")
    enter(screen, "END", "480: C3 H3")
    screen.wait_for("     480: C3 H3\n             ^^\nerror: 'H3'")
    screen.type("EXPAND ri\t")
    screen.wait_for("EXPAND riff")
    enter(screen, "", "120: F3", ":quit")
    assert screen.exit_status() == 0
    assert synth.wait_for_notes(1)[0] == 62
    again = repl()
    again.press("up", "up")
    again.wait_for("nas› 120: F3")


def test_input_is_highlighted_and_the_toolbar_follows(repl, tmp_path):
    (tmp_path / "song.abc").write_text("X:1\nK:C\nC8|D8|E8|\n")
    screen = repl("song.abc", "--clock")
    enter(screen, ":channel 4", ":tempo 90", ":loop low C,8", ":play 2")
    screen.wait_for("▶ 2:2  ♩=90  ch 4  loops: low  clock  out: TestSynth")
    assert "abc›" in screen.text
    assert re.search(rb"\x1b\[[0-9;]*38;[0-9;]*mC,", screen.output)


def test_a_loaded_song_can_ask_a_question(repl, synth, tmp_path):
    (tmp_path / "song.mux").write_text('play [C] + getInt("How high?") on piano;')
    screen = repl()
    enter(screen, ":load song.mux", "7", ":play")
    screen.wait_for("How high? 7")
    assert synth.wait_for_notes(1) == [67]


def test_a_replaced_loop_changes_on_the_bar_and_in_step(repl, synth):
    screen = repl()
    enter(screen, ":tempo 240", ":loop a 960: C3", ":loop b 1920: G4")
    synth.wait_for_notes(4)
    enter(screen, ":loop a 960: D3")
    eventually(lambda: synth.pitches.count(62) >= 3)
    enter(screen, ":unloop")
    eventually(lambda: "loops:" not in screen.text)
    synth.wait_for_silence()
    first = synth.onsets[0][0]
    halves = [(round((at - first) / 0.5), pitch) for at, pitch in synth.onsets]
    melody = [(half, pitch) for half, pitch in halves if pitch != 79]
    assert [half for half, _ in melody] == list(range(len(melody)))
    change = synth.pitches.count(60)
    assert change % 2 == 0 and {pitch for _, pitch in melody[change:]} == {62}
    assert {half % 2 for half, pitch in halves if pitch == 79} == {0}


def test_a_controller_acts_at_once_and_ends_its_ramp(repl, synth):
    screen = repl()
    enter(screen, LONG_NOTE, ":ramp 74 0 100 20")
    eventually(lambda: "b0 4a 02" in synth.messages)
    enter(screen, ":cc 74 127", ":ramp 1 0 1 1")
    eventually(lambda: "b0 01 01" in synth.messages)
    assert [message for message in synth.messages if "b0 4a" in message][-1] == "b0 4a 7f"


def test_a_keyboard_plays_through_on_the_current_channel(repl, synth, keyboard):
    screen = repl()
    steps = [
        (":in testkeys", "in: TestKeys", "95"),
        (":channel 3", "ch 3", "92"),
        (":thru keep", "its own channel", "95"),
    ]
    for pitch, (command, shown, status) in enumerate(steps, 0x30):
        # The engine obeys in order, so the controller shows that the command has reached it.
        enter(screen, command, f":cc 1 {pitch}")
        screen.wait_for(shown)
        eventually(lambda sent=bytes([1, pitch]): any(one[1:] == sent for _, one in synth.timed))
        keyboard.send(f"95 {pitch:x} 50", f"85 {pitch:x} 00")
        synth.wait_for_notes(pitch - 0x2F)
        assert f"{status} {pitch:x} 50" in synth.messages
    assert (load_config().port, load_config().in_port) == ("testsynth", "TestKeys:out")


def test_trying_a_soundfont_keeps_the_remembered_port(terminal, monkeypatch):
    monkeypatch.setenv("MUTUI_AUDIO", "null")
    remember(port="minilogue")
    terminal("repl", "--soundfont", "none").wait_for("out: built-in synth")
    assert load_config().port == "minilogue"


def test_unplugging_is_reported_and_the_sound_is_restored(repl, synth, plug_in):
    screen = repl()
    enter(screen, ":program 7", ":loop a 480: C3")
    synth.wait_for_notes(1)
    synth.unplug()
    screen.wait_for("warning: ")
    again = plug_in("TestSynth")
    again.wait_for_notes(1)
    assert again.messages.index("c0 06") < again.messages.index("90 3c 64")


def test_the_hardware_page_works_as_written(plug_in, home, tmp_path):
    page = (Path(__file__).parents[2] / "docs/how-to/hardware-synth.md").read_text()
    (home / "profiles").mkdir()
    (home / "profiles/minilogue.toml").write_text(re.findall(r"```toml\n(.*?)```", page, re.S)[0])
    synth, drums = plug_in("minilogue"), plug_in("volca")
    script = "".join(re.findall(r"```repl\n(.*?)```", page, re.S))
    result = mutui("repl", "--port", "minilogue", input=script, cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert {"c0 0b", "b0 2b 28", "b0 2c 5a", "b0 2b 78"} <= set(synth.messages)
    assert synth.pitches.count(55) > 2 and (tmp_path / "groove.mid").exists()
    assert drums.pitches[:2] == [36, 38] and 36 not in synth.pitches
    assert "fa" in drums.messages and drums.messages.count("f8") >= 96


@pytest.mark.usefixtures("real_starts")
def test_a_script_plays_in_order_to_the_last_note(synth):
    script = (
        "\ufeff240: C3\r\n:program 5\n:nrpn 130 5\n:sysex F0 7E 7F 09 01 F7\n"
        "DEFINE a\n\n\n240: D3\nEND\n:channel 2\n:bend 8191\nEXPAND a\n:ramp 1 0 2 0.5"
    )
    result = piped(script)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith("C3 · 0.5 beats")
    eventually(lambda: "b1 01 02" in synth.messages)
    assert synth.messages[:13] == [
        *("90 3c 64", "80 3c 00", "c0 04", "b0 63 01", "b0 62 02", "b0 06 00", "b0 26 05"),
        *("f0 7e 7f 09 01 f7", "e1 7f 7f", "91 3e 64", "81 3e 00", "b1 01 00", "b1 01 01"),
    ]
    assert load_config().port is None


def test_piped_lines_follow_without_a_gap(synth):
    piped("480: C3\n:lang abc\n:cc 1 1\nD2\n:tempo 240\nE4\nF2\n")
    synth.wait_for_notes(4)
    gaps = [later - at for (at, _), (later, _) in pairwise(synth.onsets)]
    assert gaps == pytest.approx([0.5] * 3, abs=0.15)


def test_a_script_with_an_error_plays_the_rest_and_fails(synth):
    result = piped("120: C3\n120: H3\n:nonsense\n120: E3\nDEFINE open\n")
    assert result.returncode == 1
    places = [line.partition(": error: ")[0] for line in result.stderr.splitlines()]
    assert places == ["<stdin>:2:6", "<stdin>:3:1", "<stdin>:5:1"]
    assert synth.wait_for_notes(2) == [60, 64]


def test_a_script_waits_for_its_song(synth, tmp_path):
    (tmp_path / "song.nas").write_text("120: C3 120: D3 CHANNEL 2 120: G3")
    result = piped(":load song.nas\n:mute 2\n:transpose 1\n:play\n", cwd=tmp_path)
    assert result.returncode == 0
    assert synth.wait_for_notes(2) == [61, 63]


def test_a_named_port_must_exist(synth):
    result = mutui("repl", "--port", "moog")
    assert result.returncode == 1 and "TestSynth" in result.stderr


@pytest.mark.parametrize(
    "junk", [b"\xe9", b"\xff\xfe\x00\x9b", b"\x1b[<1;2M", b"\x1b[M\xe9\xe9\xe9", b"\x1b[200~no end"]
)
def test_any_bytes_leave_the_prompt_working(repl, synth, junk):
    screen = repl()
    screen.type("x")
    screen.type(junk + b"\r")
    eventually(lambda: screen.press("ctrl+c") or time.sleep(0.2) or "\nnas›\n" in screen.text)
    enter(screen, "120: E3")
    assert synth.wait_for_notes(1) == [64]
    assert b"Traceback" not in screen.output


def test_a_byte_that_is_no_character_can_be_saved(repl, tmp_path):
    screen = repl()
    screen.type(b"120: E3 // caf\xe9\r:save take.nas\r:quit\r")
    assert screen.exit_status() == 0
    assert "caf\ufffd" in (tmp_path / "take.nas").read_text(encoding="utf-8")


def test_a_paste_is_text_and_waits_for_enter(repl, synth):
    screen = repl()
    screen.type("\x1b[200~120: C3 // \x1b[A\x03\x1a\x04\x1b[2J\r120: E3\r\x1b[201~")
    screen.wait_for("nas› 120: C3 // ^[[A^C^Z^D^[[2J\n   … 120: E3\n")
    assert not synth.pitches
    screen.press("enter")
    assert synth.wait_for_notes(2) == [60, 64]
    assert b"\x1b[2J" not in screen.output
