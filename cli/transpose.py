"""`mutui transpose`"""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mutui.cli.progress import ProgressLine
from mutui.cli.song_options import add_song_options, song_options
from mutui.cli.terminal import complain, print_diagnostics
from mutui.lang import Compilation, Options
from mutui.lang.reading.compiler import compile_bytes, decode_song
from mutui.lang.reading.decoding import UnreadableFile, read_bytes
from mutui.lang.reading.text import counted, printable, quote
from mutui.lang.writing.draft import replaced
from mutui.lang.writing.edits import Refusal, Transpose, TransposeToKey
from mutui.lang.writing.spelling import read_key_name
from mutui.session.errors import UserError, cause
from mutui.session.files.loading import is_midi
from mutui.session.files.storage import replacing
from mutui.session.files.transposing import Outcome, rewritten_bytes, transpositions

EXAMPLES = (
    "mutui transpose song.nas --by -2",
    "mutui transpose book.abc --by 5 -o higher.abc",
    "mutui transpose book.abc --tune 3 --to Bb --in-place",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    how = parser.add_mutually_exclusive_group(required=True)
    how.add_argument("--by", type=int, metavar="N", help="semitones up, or down if negative")
    how.add_argument("--to", type=_key, metavar="KEY", help="such as G, Bb or F#m; the nearer way")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-o", "--output", type=Path, metavar="OUT", help="write this file")
    where.add_argument("--in-place", action="store_true", help="replace FILE")
    parser.add_argument(
        "--keep-going",
        action="store_true",
        help="ABC: write the book even if some tunes cannot be transposed",
    )
    add_song_options(parser)


def run(arguments: argparse.Namespace) -> int:
    path: Path = arguments.file
    # Each step compiles the piece again, so its questions are answered with --input.
    options = replace(song_options(arguments), written=True, ask=None, accompany=False)
    try:
        data = read_bytes(path)
        if is_midi(path, data):
            raise UnreadableFile("a MIDI file has no text; first export it as a .nas file")
        first = compile_bytes(data, path, arguments.lang, options)
        decoded, _ = decode_song(data, path, arguments.lang, options.encoding)
    except UnreadableFile as error:
        raise UserError(f"{path}: {error}") from None
    is_book = len(first.tunes) > 1 and first.tune and options.tune is None
    if not (first.ok or is_book):
        print_diagnostics(first, sys.stderr, first.errors)
        return 1
    outcomes = _transpose(first, options, arguments)
    failures = _report(first, outcomes, arguments.keep_going)
    changes = [change for outcome in outcomes for change in outcome.replacements]
    target = path if arguments.in_place else arguments.output
    if target:
        _write(target, rewritten_bytes(data, decoded, changes), outcomes)
    elif sys.stdout.isatty():
        lines = replaced(decoded.text, changes).removesuffix("\n").split("\n")
        print("\n".join("\t".join(map(printable, line.split("\t"))) for line in lines))
    else:
        sys.stdout.buffer.write(rewritten_bytes(data, decoded, changes))
    if failures:
        raise UserError(f"{failures} of {counted(len(outcomes), 'tune')} stayed in the old key")
    if target and sys.stdout.isatty():
        print(printable(f"Wrote {target}" + f": {len(outcomes):,} tunes" * bool(is_book)))
    return 0


def _transpose(
    first: Compilation, options: Options, arguments: argparse.Namespace
) -> list[Outcome]:
    edit = TransposeToKey(None, arguments.to) if arguments.to else Transpose(None, arguments.by)
    outcomes = []
    with ProgressLine() as line:
        for outcome in transpositions(first, options, edit):
            outcomes.append(outcome)
            if outcome.tune and options.tune is None and len(first.tunes) > 1:
                done, total = len(outcomes), len(first.tunes)
                line.show(f"{done}/{total}", done / total, outcome.tune.title)
    return outcomes


def _report(first: Compilation, outcomes: Sequence[Outcome], keeps_going: bool) -> int:
    """Say what is not transposed, and count the failures. Raises if nothing is to be written."""
    source = next(iter(first.sources.values()))
    for tune, _, failure, is_unpitched, _ in outcomes:
        name = source.name
        if tune and len(first.tunes) > 1:
            title = f" {quote(tune.title)}" if tune.title else ""
            name += f":{source.locate(tune.span.start)[0]}: X:{tune.number}{title}"
        if failure:
            complain(f"{name} cannot be transposed: {failure}")
        elif is_unpitched:
            complain(f"{name} has no notes to transpose; drums are left alone", "warning")
    failures = sum(bool(outcome.failure) for outcome in outcomes)
    if failures == len(outcomes):
        raise UserError("nothing was written")
    if failures and not keeps_going:
        raise UserError("nothing was written; --keep-going transposes the other tunes")
    for path in dict.fromkeys(path for outcome in outcomes for path in outcome.files):
        complain(f"{path} is read by {source.name}, and was not transposed", "warning")
    return failures


def _write(target: Path, data: bytes, outcomes: Sequence[Outcome]) -> None:
    try:
        others = (path for outcome in outcomes for path in outcome.files)
        if target.exists() and any(map(target.samefile, others)):
            raise UserError(f"the song reads {target}, so it is not replaced; choose another name")
        with replacing(target) as file:
            file.write(data)
    except OSError as error:
        raise UserError(f"cannot write {target}: {cause(error)}") from None


def _key(name: str) -> str:
    try:
        read_key_name(name)
    except Refusal as refusal:
        raise argparse.ArgumentTypeError(refusal.message) from None
    return name
