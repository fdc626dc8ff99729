import platform
import sys

import pytest

from mutui.cli import checkup, remedies
from mutui.midi.engine.protocol import Wiring
from mutui.midi.ports.names import PortList
from mutui.midi.sound import soundfonts
from mutui.session.settings.config import Config
from support.audio import installed_soundfont, level, record
from support.terminal import mutui


@pytest.fixture(autouse=True)
def spare_the_speakers(monkeypatch):
    monkeypatch.setenv("MUTUI_AUDIO", "jack")


def doctor(*arguments):
    """The exit status, and the output with each run of spaces as one."""
    result = mutui("doctor", *arguments)
    assert result.stderr == ""
    return result.returncode, " ".join(result.stdout.split())


def test_a_healthy_system(synth, keyboard, home):
    installed_soundfont()
    status, output = doctor("--lang", "abc")
    assert status == 0
    for expected in (
        "ok MIDI",
        "TestSynth:in",
        "TestKeys:out",
        "ok Audio JACK",
        "ok FluidSynth 2.",
    ):
        assert expected in output
    assert "ok SoundFont" in output and f"ok Settings {home / 'config.toml'}" in output
    assert not list(home.iterdir())


def test_mistakes_in_the_keys_are_listed():
    keys = {"plya": "f9", "mixer.mute": "x", "roll.zoom_in": "hyper+z"}
    found = checkup.check_configuration(Config(keys=keys))
    unknown, no_key = [finding.text for finding in found if finding.verdict == "problem"]
    assert "no command is called 'plya'" in unknown and "'hyper+z' is not a key" in no_key


def test_no_audio_device_is_a_problem_with_a_remedy():
    status, output = doctor("--tone")
    assert status == 1
    assert "problem Audio no audio device was found" in output
    assert remedies.for_audio() in output
    assert "problem Tone not played: no audio device" in output
    assert "mutui doctor" not in output


def test_the_tone_goes_to_a_port_and_then_needs_no_audio(synth, monkeypatch):
    monkeypatch.setenv("MUTUI_AUDIO", "absent")
    status, output = doctor("--tone", "--port", "testsynth")
    assert status == 0
    assert "note Audio" in output and "ok Tone four rising notes on TestSynth" in output
    assert synth.wait_for_notes(4) == [57, 61, 64, 69]
    synth.wait_for_silence()


def test_the_tone_is_heard_and_no_library_prints_on_the_screen(jack, terminal, tmp_path, home):
    screen = terminal("doctor", "--tone", "--soundfont", "none")
    screen.wait_for("Settings")
    assert level(record(tmp_path, 2)) > 0.005
    assert screen.exit_status() == 0
    assert "ok       Terminal    80x24" in screen.text
    starts = ("ok ", "note ", " " * 21, "No problems.")
    strays = [line for line in screen.text.splitlines() if not line.startswith(starts)]
    # The terminal may have wrapped a long path.
    paths = f"{home / 'config.toml'} {home / 'state/faults.log'}"
    assert [line for line in strays if line not in paths] == []


def test_a_small_terminal_is_noted(terminal):
    terminal("doctor", size=(60, 40)).wait_for("the IDE will be cramped")


def test_each_mistake_is_named(synth, home):
    (home / "config.toml").write_text('port = "gone"\nclok = true\ntheme = "\\u001b[2Jx"\n')
    (home / "profiles").mkdir()
    (home / "profiles/mono.toml").write_text("channel = 17\n")
    (home / "profiles/old.toml").write_bytes('port = "Gerät"\n'.encode("cp1252"))
    (home / "state").touch()
    status, output = doctor("--soundfont", "absent", "--route", "10=volca")
    assert status == 1
    for expected in (
        "problem Channel 10 no MIDI output matches 'volca'",
        "problem SoundFont",
        "config.toml:2: no setting is called 'clok'",
        "config.toml:3: there is no theme",
        "mono.toml:1:",
        "old.toml:1",
        "problem Storage",
    ):
        assert expected in output
    assert "\x1b" not in output


def test_a_remembered_port_may_be_absent(synth, home):
    (home / "config.toml").write_text('port = "gone"\n')
    status, output = doctor()
    assert status == 0
    assert "note Port no MIDI output matches 'gone'" in output


@pytest.mark.parametrize(
    ("module", "soundfont", "verdict", "text"),
    [
        ("raise ImportError", None, "note", "not installed"),
        ("raise ImportError", "gm.sf2", "problem", "not installed"),
        ("import os; os._exit(1)", None, "note", "crashed"),
    ],
)
def test_a_fluidsynth_that_does_not_load(tmp_path, monkeypatch, module, soundfont, verdict, text):
    (tmp_path / "fluidsynth.py").write_text(module)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(soundfonts, "soundfont_folders", list)
    library, font = checkup.check_synth(soundfont)
    assert (library.verdict, library.remedy) == (verdict, remedies.for_fluidsynth())
    assert text in library.text
    assert font.verdict == "note"


@pytest.mark.parametrize(
    ("system", "release", "command"),
    [
        ("linux", {"ID": "ubuntu", "ID_LIKE": "debian"}, "sudo apt install fluidsynth"),
        ("linux", {"ID": "arch"}, "sudo pacman -S fluidsynth"),
        ("linux", {"ID": "nixos"}, "your system's fluidsynth package"),
        ("darwin", {}, "brew install"),
        ("win32", {}, "choco install"),
    ],
)
def test_the_remedy_suits_the_system(monkeypatch, system, release, command):
    monkeypatch.setattr(sys, "platform", system)
    monkeypatch.setattr(platform, "freedesktop_os_release", lambda: release)
    assert command in remedies.for_fluidsynth()


def test_a_binding_that_cannot_reach_jack_says_what_to_install():
    ports = PortList(apis=("alsa",), binding="supriya-midi", lacks_jack=True)
    (finding,) = [one for one in checkup.check_midi(ports, Wiring()) if one.subject == "JACK"]
    assert "cannot reach JACK" in finding.text and "libjack-jackd2-0" in finding.remedy
