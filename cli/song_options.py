"""The options of every command that reads a song."""

import argparse
from pathlib import Path

from mutui.cli.terminal import ask
from mutui.lang import Options
from mutui.lang.reading.registry import NOTATIONS


def add_lang(parser: argparse.ArgumentParser, help: str) -> None:
    parser.add_argument("--lang", choices=NOTATIONS, type=str.lower, help=help)


def add_song_options(parser: argparse.ArgumentParser) -> None:
    add_lang(parser, "the notation; by default, a file's extension or content tells it")
    parser.add_argument(
        "--encoding", type=_encoding, metavar="NAME", help="such as shift-jis or windows-1250"
    )
    parser.add_argument("--tune", type=int, metavar="N", help="ABC: the tune with this X: number")
    parser.add_argument("--accompany", action="store_true", help="ABC: play the chord symbols")
    parser.add_argument("--aux", type=Path, metavar="FILE", help="Musicinator: the .aux file")
    parser.add_argument(
        "--input",
        action="append",
        default=[],
        metavar="VALUE",
        help="Musicinator: an answer for getInt or getSequence (repeatable)",
    )


def song_options(arguments: argparse.Namespace) -> Options:
    return Options(
        encoding=arguments.encoding,
        aux=arguments.aux,
        inputs=tuple(arguments.input),
        ask=ask,
        tune=arguments.tune,
        accompany=arguments.accompany,
    )


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"{name!r} is not a text encoding") from None
    return name
