import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from mutui.lang.score.parameters import Names, Parameter
from mutui.session.settings.config import Config, load_config, remember, remember_answer
from mutui.session.settings.profiles import Profile

SAMPLE = """\
version = 1
theme = "light"  # easier by day
port = "minilogue"
in_port = "keystep"
soundfont = "fonts/gm.sf2"
clock = true
profile = "minilogue"

[routes]
10 = "volca"

[keys]
play = [
    "f5",
    "ctrl+p",
]
roll.zoom_in = "plus, i"

[profiles.minilogue]
channel = 2
controllers = { cutoff = 43, "LFO Rate" = 24 }
"""


@pytest.fixture
def file(home):
    return home / "config.toml"


def test_no_file_means_the_defaults():
    assert load_config() == Config()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_first_format_opens(file, home, encoding):
    file.write_text(SAMPLE, encoding, newline="\r\n")
    assert load_config() == Config(
        theme="light",
        port="minilogue",
        in_port="keystep",
        soundfont=str(home / "fonts/gm.sf2"),
        clock=True,
        profile="minilogue",
        routes={10: "volca"},
        keys={"play": "f5,ctrl+p", "roll.zoom_in": "plus,i"},
        profiles={
            "minilogue": Profile(
                "minilogue", None, 2, Names({"cutoff": Parameter(43), "lfo-rate": Parameter(24)})
            )
        },
    )
    assert load_config().place("keys.play") == f"{file}:13"


@pytest.mark.parametrize(
    ("mistake", "line", "words"),
    [
        ("port = minilogue", 2, "put text in quotes"),
        ('port = "minilogue', 2, "quote is not closed"),
        ('port = """minilogue', 2, "not closed"),
        ('port = ["a",', 2, "not closed"),
        (r'soundfont = "C:\Users\gm.sf2"', 2, "single quotes"),
        ("port = 3", 2, "name in quotes"),
        ('clock = "yes"', 2, 'true or false, without quotes, or "always"'),
        ('prot = "x"', 2, "did you mean 'port'?"),
        ('theme = "dark"', 2, "already on line 1"),
        ('routes = "x"', 2, "write [routes]"),
        ('[routes]\n17 = "x"', 3, "channels 1 to 16"),
        ('[routes]\nport = "x"', 3, "top of the file"),
        ('[routes\nport = "x"', 2, "not valid TOML"),
        ("[profiles.a]\nchannel = 0", 3, "from 1 to 16"),
        ("[profiles.a.controllers]\n\ncutoff = 200", 4, "from 0 to 127"),
        ("keys.stop = 5", 2, "takes keys"),
        ('"\\u001b[31m" = 1', 2, "'␛[31m'"),
        pytest.param("port = " + "[" * 5000, 2, "not valid TOML", id="deep"),
    ],
)
def test_a_mistake_is_named_and_the_rest_counts(file, mistake, line, words):
    file.write_text(f'theme = "light"\n{mistake}\n[keys]\nplay = "f2"\n')
    config = load_config()
    (problem,) = config.problems
    assert problem.startswith(f"{file}:{line}: ") and words in problem
    assert (config.theme, config.port, config.keys) == ("light", None, {"play": "f2"})


def test_an_unreadable_file_is_named(file):
    file.mkdir()
    assert load_config().problems == (f"{file}: this is a folder, not a file",)
    assert not remember(port="a")


def test_remembering_keeps_everything_else(file):
    file.write_text(SAMPLE, "utf-8-sig", newline="\r\n")
    before = file.read_bytes()
    assert remember(theme="dark", in_port=None)
    expected = before.replace(b'"light"', b'"dark"').replace(b'in_port = "keystep"\r\n', b"")
    assert file.read_bytes() == expected


def test_a_new_setting_goes_above_the_tables(file):
    file.write_text('[routes]\n10 = "volca"\n')
    remember(port='a "quoted" name')
    assert load_config() == Config(port='a "quoted" name', routes={10: "volca"})


def test_remembering_makes_the_file_and_its_folder(home, monkeypatch):
    monkeypatch.setenv("MUTUI_HOME", str(home / "new"))
    remember(port="a")
    assert (home / "new/config.toml").read_text() == 'version = 1\nport = "a"\n'


def test_the_port_that_each_start_stores_needs_no_tomlkit(file, monkeypatch):
    monkeypatch.setitem(sys.modules, "tomlkit", None)
    assert remember(port="a")
    file.write_text(stored := file.read_text() + "[routes]\n10 = 'b'\n")
    assert remember(port="a", in_port=None)
    assert (file.read_text(), load_config().port) == (stored, "a")


def test_a_broken_file_is_never_overwritten(file):
    file.write_text("theme = light\n")
    assert not remember(port="a")
    assert file.read_text() == "theme = light\n"


def test_the_manuals_example_has_no_mistakes(file):
    page = (Path(__file__).parents[3] / "docs/reference/configuration.md").read_text()
    file.write_text(re.findall(r"```toml\n(.*?)```", page, re.S)[0])
    config = load_config()
    assert config.problems == () and config.routes and config.profiles


def test_a_soundfont_may_be_a_name(home):
    (home / "config.toml").write_text('soundfont = "none"')
    assert load_config().soundfont == "none"


def test_a_legacy_encoding_still_opens_and_is_told_of_unless_only_comments_show_it(file):
    file.write_text('# Flügel\nport = "piano"\n', "cp1252")
    assert load_config() == Config(port="piano")
    file.write_text('port = "Flügel"\n', "cp1252")
    config = load_config()
    assert config.port == "Flügel" and "'Flügel' is a guess" in config.problems[0]


def test_answers_and_a_clock_that_runs_on_are_stored_beside_the_rest(home):
    (home / "config.toml").write_text('clock = "always"  # mine\n[routes]\n10 = "volca"\n')
    assert remember_answer("input", "Mini Logue", "KBD") and remember(port="mini")
    config = load_config()
    assert (config.answers, config.port) == ({("input", "mini logue"): "KBD"}, "mini")
    assert (config.clock, config.clock_runs_on, config.problems) == (True, True, ())


def test_settings_that_are_stored_at_once_are_all_kept():
    names = [f"synth {number}" for number in range(16)]
    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(lambda name: remember_answer("output", name, "x"), names))
    assert sorted(name for _, name in load_config().answers) == sorted(names)
