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
from mutui.session.files.formats import MIDI, format_of
from mutui.session.files.loading import is_midi, is_musicxml, read_music
from mutui.session.files.storage import replacing
from mutui.session.files.transposing import Outcome, rewritten_bytes, transpositions

EXAMPLES = (
    "mutui transpose song.nas --by -2",
    "mutui transpose book.abc --by 5 -o higher.abc",
    "mutui transpose book.abc --tune 3 --to Bb --in-place",
    "mutui transpose song.mxl --by 3 -o higher.mxl",
)
_MOST_LISTED = 8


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
    if arguments.output == Path("-"):
        arguments.output = None
    # Each step compiles the piece again, so its questions are answered with --input.
    options = replace(song_options(arguments), written=True, ask=None, accompany=False)
    try:
        data = read_bytes(path)
        if is_midi(path, data) or is_musicxml(path, data, arguments.lang):
            return _run_on_music(data, options.encoding, arguments)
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
        _print(replaced(decoded.text, changes))
    else:
        sys.stdout.buffer.write(rewritten_bytes(data, decoded, changes))
    if failures:
        raise UserError(f"{failures} of {counted(len(outcomes), 'tune')} stayed in the old key")
    if target and sys.stdout.isatty():
        print(printable(f"Wrote {target}" + f": {len(outcomes):,} tunes" * bool(is_book)))
    return 0


def _run_on_music(data: bytes, encoding: str | None, arguments: argparse.Namespace) -> int:
    """A MIDI or MusicXML file stays one, unless the output's name asks for another format."""
    from mutui.session.files.export import export
    from mutui.session.files.transposing_scores import transposed_file

    path: Path = arguments.file
    target = path if arguments.in_place else arguments.output
    piece = read_music(data, path, encoding)
    if not (target or piece.sheet) and sys.stdout.isatty():
        raise UserError("a MIDI file cannot be printed; name the new file with -o")
    try:
        data, warnings = transposed_file(data, piece, _edit(arguments), encoding, target)
    except Refusal as refusal:
        raise UserError(f"{path} cannot be transposed: {refusal.message}") from None
    format = format_of(arguments.output) if arguments.output else None
    if format and not (format.name in ("musicxml", "mxl") if piece.sheet else format is MIDI):
        warnings += export(read_music(data, path, None if piece.sheet else encoding), target)
    elif target:
        _write(target, data, ())
    elif sys.stdout.isatty():
        _print(data.decode(errors="replace"))
    else:
        sys.stdout.buffer.write(data)
    for warning in warnings:
        complain(f"{path}: {warning}", "warning")
    if target and sys.stdout.isatty():
        print(printable(f"Wrote {target}"))
    return 0


def _print(text: str) -> None:
    lines = text.removesuffix("\n").split("\n")
    print("\n".join("\t".join(map(printable, line.split("\t"))) for line in lines))


def _edit(arguments: argparse.Namespace) -> Transpose | TransposeToKey:
    return TransposeToKey(None, arguments.to) if arguments.to else Transpose(None, arguments.by)


def _transpose(
    first: Compilation, options: Options, arguments: argparse.Namespace
) -> list[Outcome]:
    outcomes = []
    with ProgressLine() as line:
        for outcome in transpositions(first, options, _edit(arguments)):
            outcomes.append(outcome)
            if outcome.tune and options.tune is None and len(first.tunes) > 1:
                done, total = len(outcomes), len(first.tunes)
                line.show(f"{done}/{total}", done / total, outcome.tune.title)
    return outcomes


def _report(first: Compilation, outcomes: Sequence[Outcome], keeps_going: bool) -> int:
    """Say what is not transposed, and count the failures. Raises if nothing is to be written."""
    source = next(iter(first.sources.values()))
    for tune, _, failure, is_unpitched, _, left in outcomes:
        name = source.name
        if tune and len(first.tunes) > 1:
            title = f" {quote(tune.title)}" if tune.title else ""
            name += f":{source.locate(tune.span.start)[0]}: X:{tune.number}{title}"
        if failure:
            complain(f"{name} cannot be transposed: {failure}")
        elif is_unpitched:
            complain(f"{name} has no notes to transpose; drums are left alone", "warning")
        elif left:
            listed = ", ".join(left[:_MOST_LISTED]) + " and more" * (len(left) > _MOST_LISTED)
            complain(f"{name} still has these as in the old key: {listed}", "warning")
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
