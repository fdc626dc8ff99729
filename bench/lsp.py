"""The language server: from a change to its diagnostics."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

import psutil
from harness import Row, medians, milliseconds
from songs import LANGS, song

from mutui.lang import Options, compile_file, compile_text
from support.lsp import Editor


def diagnostics(folder: Path) -> Iterator[Row]:
    for lang in LANGS:
        yield _after_a_change(song(lang, folder), lang)


def _after_a_change(path: Path, lang: str) -> Row:
    """A space is typed at the end. Of a book, both compile the tune that it is typed in."""
    text = next(iter(compile_file(path, lang).sources.values())).text
    options, spaces = Options(tune_at=len(text)), count(1)
    with Editor("--lang", lang) as editor:
        uri, server = editor.open(path, text), psutil.Process(editor.process.pid)

        def change() -> float:
            took = milliseconds(lambda: editor.change(uri, text + " " * next(spaces)))
            # A book's other tunes are checked next, which would slow the baseline.
            while server.cpu_percent(0.05):
                pass
            return took

        def compile_alone() -> float:
            changed = text + " " * next(spaces)
            return milliseconds(lambda: compile_text(changed, lang, path=path, options=options))

        ours, alone = medians(15, change, compile_alone)
    return Row(f"language server: a change to its diagnostics, {path.name}", ours, alone, 1.5)
