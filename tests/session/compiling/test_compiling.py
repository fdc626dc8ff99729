import os
import signal
from contextlib import closing
from queue import SimpleQueue

import pytest

from mutui.lang import Options, compile_text
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.score.source import Source
from mutui.session.compiling.background import BackgroundCompiler

SLOW = "number n = 0; for number i in 0->999 { for number j in 0->9999 { n = n + 1; } }"


@pytest.fixture
def compiler():
    with closing(BackgroundCompiler()) as compiler:
        compiler.results = SimpleQueue()
        compiler.on_result = compiler.results.put
        yield compiler


def ask(compiler, text, lang, path=None):
    return compiler.compile(Source(str(path or "<text>"), text, path), NOTATIONS[lang], Options())


def test_the_notes_arrive_as_they_were_compiled(compiler, write):
    write("240: G3 V=9", "part.nas")
    path = write("480: C3\nCHANNEL 16\nINCLUDE 'part.nas'\n")
    ask(compiler, path.read_text(), "nas", path)
    notes = compiler.results.get(timeout=20).piece.score.notes
    wanted = compile_text(path.read_text(), path=path).score.notes
    assert (tuple(notes), notes[-1], notes[1:]) == (wanted, wanted[-1], list(wanted[1:]))


def test_a_newer_request_cancels_the_one_that_is_running(compiler):
    ask(compiler, "", "mux")
    compiler.results.get(timeout=20)
    ask(compiler, SLOW, "mux")
    ticket = ask(compiler, "play [E] on piano;", "mux")
    assert compiler.results.get(timeout=20).ticket == ticket


def test_a_compiler_that_dies_says_so_and_is_replaced(compiler):
    ask(compiler, SLOW, "mux")
    os.kill(compiler._child.pid, signal.SIGKILL)
    assert "the compiler stopped" in compiler.results.get(timeout=20).piece.errors[0].message
    ask(compiler, "480: C3", "nas")
    assert compiler.results.get(timeout=20).piece.ok
