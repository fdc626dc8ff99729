"""`mutui check`"""

import argparse
import sys
from pathlib import Path

from mutui.cli.song_options import add_song_options, song_options
from mutui.cli.terminal import print_diagnostics
from mutui.lang import Diagnostic, Options
from mutui.lang.reading.compiler import every_tune
from mutui.lang.reading.text import counted, printable
from mutui.session.errors import UserError
from mutui.session.files.loading import load
from mutui.session.files.set_names import is_set
from mutui.session.files.tunes import tunes_numbered

EXAMPLES = ("mutui check song.nas", "mutui check *.abc", "mutui check --lang mml notes.txt")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    add_song_options(parser, takes_sets=True)


def run(arguments: argparse.Namespace) -> int:
    options = song_options(arguments)
    results = [_check(path, arguments.lang, options, arguments.tune) for path in arguments.files]
    return 0 if all(results) else 1


def _check(path: Path, lang: str | None, options: Options, tunes: tuple[int, ...]) -> bool:
    if is_set(path) and not lang:
        return _check_set(path, options.encoding)
    first = load(path, lang, options)
    # The tunes of a book share the mistakes in its header.
    seen: set[Diagnostic] = set()
    notes = 0
    for piece in tunes_numbered(first, tunes, options) if tunes else every_tune(first, options):
        print_diagnostics(piece, sys.stdout, [new for new in piece.diagnostics if new not in seen])
        seen.update(piece.diagnostics)
        notes += len(piece.score.notes)
    ok = all(diagnostic.severity != "error" for diagnostic in seen)
    if ok and sys.stdout.isatty():
        print(f"{printable(str(path))}: no errors, {counted(notes, 'note')}")
    return ok


def _check_set(path: Path, encoding: str | None) -> bool:
    from mutui.session.repl.sets.keeper import summary
    from mutui.session.repl.sets.reading import read_set

    try:
        kept = read_set(path, encoding)
    except UserError as error:
        print(printable(str(error)))
        return False
    for place, doubt in kept.doubts:
        print(printable(f"{place}: warning: {doubt}"))
    if sys.stdout.isatty():
        print(f"{printable(str(path))}: no errors, {summary(kept)}")
    return True
