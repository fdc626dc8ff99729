"""Before Python 3.11.5, `(?:ab?c)*+` takes all of "aca": it keeps the repeat that failed.

A last choice that always fails, as in `(?:ab?c|(?!))*+`, goes back to where that repeat began.
"""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
POSSESSIVE_GROUP = re.compile(r"(?<!\\)(\|\(\?!\))?\)(?:[*+?]|\{+[0-9,]+\}+)\+")


def test_a_last_choice_that_fails_makes_a_failed_repeat_take_nothing():
    assert re.match("(?:ab?c|(?!))*+", "aca")[0] == "ac"


def test_every_possessive_group_ends_with_that_choice():
    groups = [
        (path.name, found)
        for folder in ("lang", "midi", "session", "tui", "cli")
        for path in (ROOT / folder).rglob("*.py")
        for found in POSSESSIVE_GROUP.finditer(path.read_text(encoding="utf-8"))
    ]
    assert groups
    assert [(name, found[0]) for name, found in groups if not found[1]] == []
