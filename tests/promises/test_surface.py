"""What programs and habits rely on in a release still works. Each printed its surface.json."""

import json
import pickle
import re
from pathlib import Path

import pytest

from mutui.cli.main import main
from mutui.lang import (
    Compilation,
    Diagnostic,
    Note,
    Options,
    Score,
    Span,
    compile_file,
    compile_text,
)
from support.ide import running
from support.repls import make_repl, say

RELEASE = Path(__file__).with_name("69e5290")
SURFACES = [json.loads(path.read_text()) for path in sorted(RELEASE.parent.glob("*/surface.json"))]


def test_the_api():
    options = Options(encoding="utf-8", aux=None, tune=None, accompany=False, inputs=(), ask=None)
    path = RELEASE / "song.nas"
    result = compile_file(path, "nas", options=options)
    assert result.score == compile_text(path.read_text(), None, path=path, options=options).score
    assert isinstance(result, Compilation) and pickle.loads(pickle.dumps(result)) == result
    assert (result.ok, result.lang, result.diagnostics, result.errors) == (True, "nas", (), ())
    score = result.score
    assert isinstance(score, Score) and isinstance(score.notes, tuple)
    assert (score.title, score.author, score.copyright, score.description) == ("Kept", "", "", "")
    assert (score.resolution, score.length, score.seconds_at(480)) == (480, 480, score.duration)
    first = score.notes[0]
    assert Note._fields == ("start", "length", "pitch", "velocity", "channel", "span")
    assert (*first, first.end) == (0, 480, 66, 100, 1, (str(path), 67, 69), 480)
    assert Span._fields == ("source", "start", "end")


def test_a_diagnostic():
    (error,) = compile_text("480: H3", "nas").diagnostics
    assert error == Diagnostic("error", error.message, Span("<text>", 5, 7), 1, 6)
    assert str(error) == f"<text>:1:6: error: {error.message}"
    with pytest.raises(ValueError, match="notation"):
        compile_text("", "no such")


@pytest.mark.parametrize("command", sorted({name for one in SURFACES for name in one["flags"]}))
def test_the_flags(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    offered = re.findall(r"-[-a-z]+", capsys.readouterr().out.partition("examples:")[0])
    for surface in SURFACES:
        assert set(surface["flags"].get(command, "").split()) <= set(offered)


@pytest.mark.parametrize("usage", sorted({usage for one in SURFACES for usage in one["repl"]}))
def test_the_repls_commands(usage):
    name, *words = re.findall(r"[a-z!]+", usage)
    usage_now = say(make_repl(), f":help {name}").partition("  ")[0]
    assert usage_now.split()[0] == f":{name}" and all(word in usage_now for word in words)


async def test_the_key_ids_and_their_keys(write):
    async with running(write("")) as ide:
        keymap = ide.app.keymap
        keys = {name: command.keys for name, command in keymap.commands.items()}
        for pane in ide.panes.views.values():
            keys |= {binding.id: binding.key for binding in keymap.bindings_of(pane)}
    for name, released in (pair for surface in SURFACES for pair in surface["keys"].items()):
        assert set(released.split(",")) - {""} <= set(keys[name].split(",")), name
