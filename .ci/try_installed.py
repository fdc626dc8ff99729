"""Use what an installed mutui must have brought along: examples, lexers, themes and help."""

import subprocess
import sys
from pathlib import Path

from mutui import examples
from mutui.lang.reading.registry import by_extension
from mutui.themes.loader import BUILT_IN, load_themes
from support.terminal import Terminal, mutui

assert examples.FOLDER.is_relative_to(sys.prefix), examples.FOLDER
songs = [path for path in examples.FOLDER.iterdir() if by_extension(path)]
assert len({by_extension(path) for path in songs}) == 7
assert mutui("check", *songs).returncode == 0
assert subprocess.check_output([sys.executable, "-m", "mutui", "--version"]).startswith(b"mutui ")
assert tuple(load_themes().themes) == BUILT_IN

pygmentize = Path(sys.executable).with_name("pygmentize")
assert subprocess.check_output([pygmentize, "-N", "song.nas"], text=True).strip() == "namidi"

screen = Terminal()
try:
    screen.wait_for("Morning Tram")
    screen.press("f5")
    screen.wait_for(" 1:2 ")
    screen.press("f1")
    screen.wait_for("Your first song")
    screen.press("tab")
    screen.wait_for("Play or pause")
    screen.press("tab")
    screen.wait_for(".namidi")
    screen.press("ctrl+q")
    assert screen.exit_status() == 0
finally:
    screen.close()
