import pytest
from rich.cells import cell_len

from mutui.tui.editor import cells
from mutui.tui.terminal.emoji import of_certain_width

SCOTLAND = "🏴\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f"


@pytest.mark.parametrize(
    ("text", "in_the_editor", "elsewhere"),
    [
        ("👨‍👩‍👧", "👨👩👧", "👨"),
        ("🇮🇪", "IE", "IE"),
        ("❤️", "❤", "❤ "),
        ("1️⃣", "1", "1 "),
        ("👍🏽", "👍", "👍"),
        ("🏳️‍🌈", "🏳🌈", "🏳 "),
        ("🤷🏽‍♀️", "🤷♀", "🤷"),
        (SCOTLAND, "🏴", "🏴"),
        ("日本 e\u0301 🎵", "日本 e\u0301 🎵", "日本 e\u0301 🎵"),
    ],
)
def test_what_is_sent_is_as_wide_as_what_was_measured(text, in_the_editor, elsewhere):
    assert of_certain_width(cells.shown(text)) == in_the_editor
    assert cells.width(text) == cells.cell_starts(text)[-1] == cell_len(in_the_editor)
    assert of_certain_width(text) == elsewhere
    assert cell_len(text) == cell_len(elsewhere)
