"""`mutui export`"""

import argparse
import sys
from pathlib import Path

from mutui.cli.song_options import add_song_options, song_options
from mutui.cli.terminal import print_diagnostics
from mutui.lang.compiler import every_tune
from mutui.session.export import export
from mutui.session.loading import load

EXAMPLES = ("mutui export song.nas -o song.mid",)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT")
    parser.add_argument("--all-tunes", action="store_true", help="ABC: a file for each tune")
    add_song_options(parser)


def run(arguments: argparse.Namespace) -> int:
    options = song_options(arguments)
    first = load(arguments.file, arguments.lang, options)
    status = 0
    for piece in every_tune(first, options) if arguments.all_tunes else [first]:
        print_diagnostics(piece, sys.stderr)
        if not piece.ok:
            status = 1
        elif arguments.all_tunes and piece.tune:
            export(piece, arguments.output / f"{arguments.file.stem}-{piece.tune.number}.mid")
        else:
            export(piece, arguments.output)
    return status
