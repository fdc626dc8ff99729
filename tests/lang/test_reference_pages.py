"""Every snippet in docs/notations/ does what its page says.

A fence is marked with a notation's name. After it, `plays=60,64` lists the pitches, `error` or
`warning` says that there is one, `input=3` answers a question, `accompany` plays chord symbols,
and `file=NAME` writes the snippet as a file for the page's later snippets to use. A snippet is
compiled as `song.EXT` unless it has `as=NAME`.
"""

import re

import pytest

from mutui import reference
from mutui.lang.reading.registry import NOTATIONS
from support.scores import compiled


@pytest.mark.parametrize("lang", NOTATIONS)
def test_snippets_do_what_the_page_says(lang, tmp_path):
    snippets = re.findall(rf"^```{lang}\b(.*)\n([\s\S]*?)^```", reference.page(lang), re.M)
    assert len(snippets) >= 2
    for info, text in snippets:
        words = [word.partition("=")[::2] for word in info.split()]
        marks = dict(words)
        if "file" in marks:
            (tmp_path / marks["file"]).write_text(text, encoding="utf-8")
            continue
        result = compiled(
            text,
            lang,
            path=tmp_path / marks.get("as", "song" + NOTATIONS[lang].extensions[0]),
            inputs=tuple(value for mark, value in words if mark == "input"),
            accompany="accompany" in marks,
        )
        severities = {found.severity for found in result.diagnostics}
        assert severities == marks.keys() & {"error", "warning"}, (text, result.diagnostics)
        if "plays" in marks:
            assert ",".join(str(note.pitch) for note in result.score.notes) == marks["plays"], text
