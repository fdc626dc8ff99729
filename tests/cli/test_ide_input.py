"""The installed IDE in a real pseudo-terminal: odd bytes, pastes, the prefix and 256 colours."""

import re

import pytest

from support.jack import eventually

PASTE = "\x1b[200~// a\x1b[15~\x1b]0;title\x07\x11b\r// c\x1b[201~"
SHOWN = "// a␛[15~␛]0;title␇␑b"


@pytest.fixture
def song(write):
    return write("")


@pytest.fixture(autouse=True)
def no_true_colour(monkeypatch):
    monkeypatch.delenv("COLORTERM", raising=False)


@pytest.fixture
def ide(terminal, song):
    screen = terminal(song)
    screen.wait_for("Keys")
    return screen


def test_a_stray_byte_is_left_out_and_a_paste_is_saved_as_it_came(ide, song):
    ide.type(b"\xe9\xff" + PASTE.encode() + b"\x1b[?62;4c\x1cw")
    eventually(lambda: song.read_bytes() == b"// a\x1b[15~\x1b]0;title\x07\x11b\n// c", 20)
    ide.wait_for("UTF-8")
    ide.type("\x1cq")
    assert ide.exit_status() == 0


@pytest.mark.parametrize("letter", ["i", "g", "f"], ids=["repl", "dialog", "find"])
def test_a_paste_is_text_wherever_it_goes(ide, letter):
    ide.type(f"\x1c{letter}{PASTE}")
    ide.wait_for(SHOWN)
    assert b"\x1b]0;title" not in ide.output and "song.nas ●" not in ide.text


def test_text_typed_straight_after_a_letter_waits_for_its_command(ide, song):
    ide.type("// 1\r// 2\x1cg1\r// 0\r\x1cw")
    eventually(lambda: song.read_text() == "// 0\n// 1\n// 2", 20)


def test_a_plain_terminal_gets_greys_and_is_told_of_a_key_that_it_cannot_send(terminal, song, home):
    (home / "config.toml").write_text('[keys]\nstop = "ctrl+enter"')
    screen = terminal(song)
    screen.wait_for("Keys")
    screen.wait_for("Ctrl+Enter")
    backgrounds = set(map(int, re.findall(rb"48;5;(\d+)", screen.output)))
    assert {233, 234, 235} <= backgrounds and not backgrounds & {16, 17}
