import subprocess
import sys
from contextlib import closing

import pytest

from mutui.midi.output import PortError
from mutui.midi.sound import soundfonts
from mutui.midi.sound.choice import open_synth
from mutui.midi.sound.soundfonts import default_soundfont, find_soundfont, soundfonts_for
from support.audio import installed_soundfont


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a SoundFont's header, with nothing after it, in the only folder that is searched."""
    monkeypatch.setattr(soundfonts, "soundfont_folders", lambda: [tmp_path, tmp_path / "absent"])

    def write(name, title=b"untitled"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(b"RIFF\0\0\0\0sfbkLIST\0\0\0\0INFOINAM\x40\0\0\0" + title + b"\0")
        return path

    return write


def name_of(soundfont, wishes=()):
    with closing(open_synth(soundfont, wishes)) as synth:
        return synth.name


@pytest.mark.parametrize(
    "name",
    ["Big Band v2.1", "big-band V2.1.sf2", "Big/Band version 2.1", "The Orchestra"],
)
def test_a_soundfont_is_found_by_its_file_name_or_its_title(install, name):
    install("Other.sf2")
    path = install("download/Big_Band v2.1.SF2", b"The Orchestra")
    assert find_soundfont(name) == path


@pytest.mark.parametrize("name", ["", "*", "Big", "\0", "x" * 5000])
def test_other_names_find_nothing(install, name):
    install("Big Band.sf2", b"")
    assert find_soundfont(name) is None


def test_the_default_is_a_general_midi_one(install):
    install("Accordion.sf2")
    install("default.sf2").write_text("not a SoundFont")
    assert default_soundfont() is None
    small = install("TimGM6mb.sf2")
    assert default_soundfont() == small
    large = install("FluidR3_GM.sf2")
    assert default_soundfont() == large


def test_channels_get_those_of_their_soundfonts_that_exist(install):
    path = install("Second.sf3")
    assert soundfonts_for(((1, "First"), (2, "Second"))) == ((2, path),)


@pytest.mark.parametrize(
    ("platform", "folder"),
    [
        ("linux", "/usr/share/sounds/sf2"),
        ("darwin", "/Library/Audio/Sounds/Banks"),
        ("win32", "C:/soundfonts"),
    ],
)
def test_each_system_has_its_folders(monkeypatch, platform, folder):
    monkeypatch.setattr(sys, "platform", platform)
    assert folder in [path.as_posix() for path in soundfonts.soundfont_folders()]


def test_the_name_says_which_synth_plays():
    name = installed_soundfont()
    assert name_of(name) == name_of(str(find_soundfont(name))) == "FluidSynth: TimGM6mb"
    assert name_of(None).startswith("FluidSynth: ")
    assert name_of("none") == "built-in synth"


def test_a_soundfont_that_was_not_asked_for_may_fail(install):
    assert name_of(None, wishes=((1, install("General.sf2")),)) == "built-in synth"


def test_without_fluidsynth_only_a_named_soundfont_is_an_error(install, monkeypatch):
    monkeypatch.setitem(sys.modules, "fluidsynth", None)
    path = install("General.sf2")
    assert name_of(None) == "built-in synth"
    with pytest.raises(PortError, match="needs FluidSynth, which is not installed"):
        open_synth(str(path))


def test_a_soundfont_that_cannot_be_used_says_why_and_prints_nothing(install, tmp_path, capfd):
    install("text.sf2").write_text("not a SoundFont")
    for name, why in [
        ("Absent", "no SoundFont called 'Absent'; give its path"),
        (str(tmp_path / "absent.sf2"), "no SoundFont at .*absent.sf2"),
        ("text", "cannot read .*text.sf2 as a SoundFont"),
    ]:
        with pytest.raises(PortError, match=why):
            open_synth(name)
    assert capfd.readouterr() == ("", "")


def test_fluidsynth_prints_nothing(tmp_path, monkeypatch):
    cut_short = tmp_path / "short.sf2"
    cut_short.write_bytes(find_soundfont(installed_soundfont()).read_bytes()[:100_000])
    monkeypatch.setenv("CI", "true")  # Makes pyfluidsynth say where its library is.
    script = """
import sys
from mutui.midi.output import PortError
from mutui.midi.sound.choice import open_synth
absent_bank = [bytes.fromhex(text) for text in ("b00063", "c005", "903c64", "c963")]
open_synth("TimGM6mb").render([(0, message) for message in absent_bank])
try:
    open_synth(sys.argv[1])
except PortError as error:
    print(error)
"""
    result = subprocess.run(
        [sys.executable, "-c", script, cut_short], capture_output=True, text=True
    )
    assert result.stdout == f"FluidSynth cannot load {cut_short}; the file may be damaged\n"
    assert result.stderr == ""


def test_what_the_engine_imports_loads_no_heavy_library():
    script = "import sys, mutui.midi.sound.soundfonts, mutui.midi.sound.live; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "miniaudio", "fluidsynth"} & set(loaded)
