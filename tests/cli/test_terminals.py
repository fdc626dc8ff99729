"""Terminals with few colours, no UTF-8, or no way to the clipboard."""

import os
import shutil
import signal
import subprocess
import sys

import pytest

from mutui.cli.ascii_terminal import shows_utf_8
from mutui.tui.terminal.clipboard import SystemClipboard
from support.jack import eventually
from support.needs import need

SONG = "// tune\nCHANNEL 1\n1920: C3\nCHANNEL 2\n1920: G3\n"
SHIFT_END = "\x1b[1;2F"


@pytest.fixture(autouse=True)
def no_true_colour(monkeypatch):
    monkeypatch.delenv("COLORTERM", raising=False)


@pytest.fixture
def display(monkeypatch):
    need(shutil.which("Xvfb") and shutil.which("xclip"), "needs Xvfb and xclip")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "8x8x8"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        monkeypatch.setenv("DISPLAY", f":{int(server.stdout.readline())}")
        yield server
        server.send_signal(signal.SIGCONT)
        server.terminate()


def on_the_clipboard():
    command = ["xclip", "-o", "-selection", "clipboard"]
    return subprocess.run(command, capture_output=True, timeout=20).stdout.decode()


def colours_of_notes(screen):
    cells = (screen.cell(x, y) for x in range(55, 80) for y in range(2, 15))
    return {cell.fg.removeprefix("bright") for cell in cells if cell.data in "█▀▄"}


def test_screen_has_coloured_channels_no_italics_and_a_legible_choice(terminal, write):
    screen = terminal(write(SONG), term="screen")
    eventually(lambda: colours_of_notes(screen) == {"cyan", "magenta"}, 20)
    comment = screen.cell(*screen.place_of("tune"))
    assert not (comment.italics or comment.reverse)
    screen.press("ctrl+p")
    chosen = screen.cell(*screen.place_of("Play or pause"))
    assert (chosen.fg, chosen.bg, chosen.bold) == ("black", "cyan", False)
    behind = screen.cell(*screen.place_of("CHA"))
    assert behind.fg != behind.bg


def test_the_configured_theme_is_kept_in_16_colours(terminal, write, home):
    (home / "themes").mkdir()
    (home / "themes/mine.toml").write_text('channels = ["#ff9090", "#90ff90"]')
    (home / "config.toml").write_text('theme = "mine"')
    screen = terminal(write(SONG), term="xterm")
    eventually(lambda: colours_of_notes(screen) == {"red", "green"}, 20)


def test_in_the_c_locale_all_is_ascii_and_the_doctor_says_why(terminal, write, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C")
    song = write(SONG.replace("tune", "é 日 tune"))
    ide, doctor = terminal(song), terminal("doctor")
    ide.wait_for("// ? ?? tune")
    ide.wait_for("nas>")
    assert ide.output.isascii()
    doctor.wait_for("mutui draws in ASCII")
    doctor.wait_for("LC_ALL=C.UTF-8")


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such locales")
@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({}, True),
        ({"LANG": "xx_XX.UTF-8"}, True),
        ({"LANG": "POSIX"}, False),
        ({"LANG": "en_US.UTF-8", "LC_ALL": "C"}, False),
        ({"LC_ALL": "C.utf8", "XTERM_LOCALE": "C"}, False),
    ],
)
def test_which_locales_show_utf_8(environment, expected, monkeypatch):
    monkeypatch.delenv("LANG")
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert shows_utf_8() == expected


def test_emoji_leave_the_divider_straight_and_the_text_whole(terminal, write):
    text = "TITLE '👨‍👩‍👧 x'\n// 👨‍👩‍👧 🇮🇪 ❤️ 👍🏽 end\n" + SONG
    song = write(text)
    screen = terminal(song)
    screen.wait_for("nas›")
    screen.wait_for("👨👩👧 IE ❤ 👍 end")

    def divider(y):
        return next((x for x in range(80) if screen.cell(x, y).data == "│"), None)

    eventually(lambda: divider(1) == divider(2) == divider(3) is not None, 20)
    assert not {*"\u200d\ufe0f🇮🏽"} & {*screen.output.decode(errors="ignore")}
    screen.type(" ")
    screen.press("ctrl+s")
    eventually(lambda: song.read_text(encoding="utf-8") == " " + text, 20)


def test_a_copy_that_stays_in_mutui_says_so_and_can_be_pasted(terminal, write):
    screen = terminal(write(SONG))
    screen.wait_for("nas›")
    screen.type(SHIFT_END)
    screen.press("ctrl+c", "end", "ctrl+v")
    screen.wait_for("// tune// tune")
    screen.wait_for("Copied within mutui")


def test_the_systems_clipboard_is_shared_and_outlives_mutui(display, terminal, write):
    subprocess.run(["xclip", "-selection", "clipboard"], input="// é ".encode(), check=True)
    screen = terminal(write(SONG))
    screen.wait_for("nas›")
    screen.press("ctrl+v")
    screen.wait_for("// é // tune")
    screen.type(SHIFT_END)
    screen.press("ctrl+c")
    eventually(lambda: on_the_clipboard() == "// tune", 20)
    assert "Copied within" not in screen.text
    screen.close()
    assert on_the_clipboard() == "// tune"


def test_nothing_of_a_copy_outlives_the_display(display):
    def holders():
        table = subprocess.check_output(["ps", "-eww", "-o", "args="], text=True)
        return [row for row in table.splitlines() if sys.executable in row and "kitten" in row]

    SystemClipboard(on_failure=pytest.fail).copy("é")
    eventually(lambda: on_the_clipboard() == "é", 20)
    assert holders()
    display.terminate()
    eventually(lambda: not holders(), 20)


def test_a_display_that_does_not_answer_is_given_up(display, monkeypatch):
    monkeypatch.setattr("mutui.tui.terminal.clipboard._PASTE_SECONDS", 0.2)
    display.send_signal(signal.SIGSTOP)
    assert SystemClipboard(on_failure=pytest.fail).paste() == ""
