"""The options of every command that reads a song."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from mutui.cli.terminal import ask, complain
from mutui.lang import Options
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.score.parameters import NO_NAMES

if TYPE_CHECKING:
    from mutui.session.settings.profiles import Profile


def add_lang(parser: argparse.ArgumentParser, help: str) -> None:
    parser.add_argument("--lang", choices=NOTATIONS, type=str.lower, help=help)


def add_profile(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--profile", metavar="NAME", help="a synth's profile or chart: a name or a path"
    )


def add_song_options(parser: argparse.ArgumentParser, takes_sets: bool = False) -> None:
    add_lang(parser, "the notation; by default, a file's extension or content tells it")
    parser.add_argument(
        "--encoding", type=_encoding, metavar="NAME", help="such as shift-jis or windows-1250"
    )
    parser.add_argument(
        "--tune",
        type=_tunes if takes_sets else _one_tune,
        default=(),
        metavar="N",
        help="ABC: the tune with this X: number" + ", or a set such as 3,7,12" * takes_sets,
    )
    add_profile(parser)
    parser.add_argument("--accompany", action="store_true", help="ABC: play the chord symbols")
    parser.add_argument("--aux", type=Path, metavar="FILE", help="Musicinator: the .aux file")
    parser.add_argument(
        "--input",
        action="append",
        default=[],
        metavar="VALUE",
        help="Musicinator: an answer for getInt or getSequence (repeatable)",
    )


def song_options(arguments: argparse.Namespace, profile: "Profile | None" = None) -> Options:
    """A command that plays has found its `profile` already, which may be the configuration's."""
    if arguments.profile and not profile:
        # Most runs of `check` and `export` have no use for the configuration.
        from mutui.session.settings.config import load_config
        from mutui.session.settings.profiles import find_profile

        profile = find_profile(arguments.profile, load_config())
        for doubt in profile.warnings:
            complain(doubt, "warning")
    return Options(
        names=profile.names.for_songs if profile else NO_NAMES,
        encoding=arguments.encoding,
        aux=arguments.aux,
        inputs=tuple(arguments.input),
        ask=ask,
        tune=arguments.tune[0] if arguments.tune else None,
        accompany=arguments.accompany,
    )


def _tunes(numbers: str) -> tuple[int, ...]:
    try:
        return tuple(map(int, numbers.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{numbers!r} is not a tune's number") from None


def _one_tune(number: str) -> tuple[int, ...]:
    if len(tunes := _tunes(number)) > 1:
        raise argparse.ArgumentTypeError("give one tune; play, export, show and check take sets")
    return tunes


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"{name!r} is not a text encoding") from None
    return name
