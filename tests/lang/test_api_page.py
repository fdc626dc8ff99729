import re
from pathlib import Path

import mutui.lang

PAGE = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")


def test_the_example_runs():
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], names)
    assert names["score"].duration == 3


def test_every_public_name_is_described():
    assert [name for name in mutui.lang.__all__ if f"`{name}" not in PAGE] == []
