import io
import re

import pytest

from mutui.cli.progress import ProgressLine


class Screen(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("columns", "sung", "to_come", "shown"),
    [
        (80, "Row, row, ", "row your boat", "1:1  Row, row, |row your boat"),
        (21, "Row, ", "row, row your boat", "1:1  Row, |row, row y"),
        (21, "Row, row, row ", "your boat", "1:1   row, row |your"),
        (21, "Row, row, row your boat", "", "1:1  , row your boat|"),
        (15, "さくらさくら", "やよい", "1:1  さくら|や"),
        (3, "Row, ", "row", "1:|"),
    ],
)
def test_the_syllable_being_sung_stays_in_view(monkeypatch, columns, sung, to_come, shown):
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setattr("sys.stderr", screen := Screen())
    ProgressLine().show_words("1:1", sung, to_come)
    assert re.sub(r"\r|\x1b\[\d?[mK]", "", screen.getvalue().replace("\x1b[0;2m", "|")) == shown
