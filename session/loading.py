"""Opening whatever file a command is given."""

from pathlib import Path

from mutui.lang import Compilation, Options, compile_file


def load(path: Path, lang: str | None, options: Options) -> Compilation:
    return compile_file(path, lang, options=options)
