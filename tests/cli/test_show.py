import json
import os
import re
import subprocess
import sys

import pytest
from rich.cells import cell_len
from rich.color import Color

from mutui.cli.main import main
from mutui.session.settings.config import remember
from mutui.themes.colours_256 import fitted_to_256, nearest
from mutui.themes.loader import default_theme


@pytest.fixture
def show(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")

    def run(text, *options):
        (tmp_path / "song.nas").write_text(text)
        status = main(["show", str(tmp_path / "song.nas"), *options])
        return status, *capsys.readouterr()

    return run


def test_the_roll_is_plain_text_when_piped(show):
    status, out, _ = show("480: C3\n480: C3\n960: E3\n")
    assert status == 0
    assert out.splitlines() == [
        "3 notes, 1 bar, 4/4, 120 BPM, 0:02",
        "",
        "      1   ·   ·   ·",
        "E3 ███▏       ▐███████",
        "C3 ███▐███▐███",
    ]


def test_the_roll_wraps_at_bar_lines_and_loses_no_note(show):
    _, out, _ = show("240: C3\n240: D3\n" * 60)
    assert max(map(cell_len, out.splitlines())) <= 40
    assert out.count("▐") == 120
    assert [system.split()[0] for system in out.split("\n\n")[1:]] == ["1", "5", "9", "13"]


def test_a_long_silence_is_passed_over(show):
    _, out, _ = show("480: C3\n" + "1920:\n" * 500 + "480: D3\n")
    assert out.count("▐") == 2 and "501" in out.split("\n\n")[2] and len(out.splitlines()) == 7


def test_events(show):
    _, out, _ = show("240: C3\n480: E3\n", "--events")
    assert out.splitlines()[-1].split() == ["1:1.5", "0.250", "1", "E3", "1/4", "100"]


@pytest.mark.parametrize("options", [["--json"], ["--events", "--json"]])
def test_json(show, tmp_path, options):
    piece = json.loads(show("240: C3\n480: E3\n", *options)[1])
    assert (piece["version"], piece["lang"], piece["resolution"]) == (1, "nas", 480)
    assert piece["events"][-1] == {
        "type": "note",
        **{"tick": 240, "seconds": 0.25, "bar": 1, "beat": 1, "length": 480, "duration": 0.5},
        **{"channel": 1, "pitch": 64, "name": "E3", "velocity": 100},
        **{"file": str(tmp_path / "song.nas"), "line": 2, "column": 6},
    }


def test_errors_print_nothing_but_diagnostics(show):
    status, out, err = show("480: H3\n", "--json")
    assert (status, out) == (1, "") and "song.nas:1:6: error:" in err


def test_it_suits_an_ascii_stream_and_loads_no_textual(tmp_path):
    (tmp_path / "song.nas").write_text("480: C3\n")
    command = [sys.executable, "-X", "importtime", "-m", "mutui.cli", "show", "song.nas"]
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "C3 ###[###" in done.stdout and "textual" not in done.stderr


def test_a_terminal_with_256_colours_gets_the_theme_fitted_to_them(show, monkeypatch):
    remember(theme=default_theme().name)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm-256color")
    for name in ("COLORTERM", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    _, out, _ = show("480: C3\n480: C#3\n")
    styles = fitted_to_256(default_theme()).styles
    keys = ("roll.background", "roll.black_lane", "roll.ruler")
    shades = {nearest(Color.parse(styles[key])).number for key in keys}
    assert shades <= set(map(int, re.findall(r"48;5;([0-9]+)", out)))
