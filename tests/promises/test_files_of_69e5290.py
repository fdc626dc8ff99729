"""What users stored with a release still opens whole. Never edit a release's files."""

import json
import shutil
from pathlib import Path

import pytest

from mutui.lang.reading.registry import DEFAULT
from mutui.lang.score.parameters import Names, Parameter
from mutui.session.files.document import Document
from mutui.session.files.recovery import Recovery
from mutui.session.repl.history import History
from mutui.session.settings.config import load_config
from mutui.session.settings.profiles import Profile, find_profile
from mutui.session.settings.theme_library import theme_library
from support.terminal import mutui

RELEASE = Path(__file__).with_name("69e5290")


@pytest.fixture(autouse=True)
def stored(home):
    shutil.copytree(RELEASE / "home", home, dirs_exist_ok=True)


def test_the_configuration():
    config = load_config()
    assert (config.theme, config.soundfont, config.profile) == ("dusk", "none", "minilogue")
    assert (config.port, config.in_port) == ("minilogue:minilogue MIDI 2 24:1", "keystep")
    assert (config.routes, config.keys) == ({10: "volca beats"}, {"play": "f5,ctrl+r"})
    assert config.clock and not config.problems


def test_profiles():
    known = load_config()
    korg = Profile(
        "Korg minilogue",
        "minilogue",
        2,
        Names({"cutoff": Parameter(43), "lfo-rate": Parameter(24)}),
    )
    assert find_profile("minilogue", known) == korg
    assert find_profile("volca", known) == Profile(
        "volca", None, 10, Names({"stutter": Parameter(54)})
    )


def test_a_theme():
    library = theme_library()
    dusk = library.themes["dusk"]
    assert (dusk.style("app.background"), dusk.style("syntax.note")) == ("#191724", "bold #c4a7e7")
    assert dusk.channel_colour(2) == "#9ccfd8" and not library.problems


def test_the_history():
    assert History().entries == ["480: C3 E3", "PATTERN 歌\n480: G3\nEND", ":cc cutoff 90"]


def test_unsaved_edits():
    recovery, current = Recovery(), Document.example(DEFAULT)
    restored = recovery.restore(recovery.offer(current), current)
    recovery.close()
    assert (restored.text, restored.notation.name) == ("X:1\nT:Café\nK:D\nDFA|\n", "abc")


def test_show_prints_all_that_it_printed_as_json():
    then = json.loads((RELEASE / "song.json").read_text())
    now = json.loads(mutui("show", "song.nas", "--json", cwd=RELEASE).stdout)
    assert {key: now[key] for key in then} == then
