"""`mutui export`"""

import argparse
import sys
from collections import Counter
from pathlib import Path

from mutui.cli.progress import ProgressLine
from mutui.cli.song_options import add_song_options, song_options
from mutui.cli.terminal import complain, print_diagnostics
from mutui.lang import Compilation, Diagnostic, Options
from mutui.lang.compiler import every_tune
from mutui.lang.text import counted, printable
from mutui.lang.timing import format_time
from mutui.session.errors import UserError, cause
from mutui.session.files.export import FORMATS, UNKNOWN_FORMAT, export
from mutui.session.files.loading import load

EXAMPLES = (
    "mutui export song.nas -o song.mid",
    "mutui export song.nas -o song.wav",
    "mutui export tune.mid -o tune.nas",
    "mutui export book.abc --all-tunes -o tunes/",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT", help="a .mid, .wav or .nas file"
    )
    parser.add_argument(
        "--all-tunes", action="store_true", help="ABC: write OUT/<stem>-<X>.mid for each tune"
    )
    parser.add_argument(
        "--soundfont", metavar="FILE", help="WAV: use this SoundFont; 'none' is the plain synth"
    )
    add_song_options(parser)


def run(arguments: argparse.Namespace) -> int:
    target: Path = arguments.output
    if arguments.all_tunes and arguments.tune is not None:
        arguments.usage_error("give --tune or --all-tunes, not both")
    if not arguments.all_tunes and target.suffix.lower() not in FORMATS:
        arguments.usage_error(f"cannot tell what kind of file OUT should be; {UNKNOWN_FORMAT}")
    options = song_options(arguments)
    piece = load(arguments.file, arguments.lang, options)
    if arguments.all_tunes and piece.tunes:
        return _export_book(piece, options, arguments.file.stem, target)
    print_diagnostics(piece, sys.stderr)
    if not piece.ok:
        return 1
    if arguments.all_tunes:
        raise UserError(f"{arguments.file} is not a tune book; leave out --all-tunes")
    soundfont = arguments.soundfont or _configured_soundfont(target)
    with ProgressLine() as line:
        warnings = export(
            piece, target, soundfont, lambda done: line.show(target.name, done, f"{done:.0%}")
        )
    for warning in warnings:
        complain(warning, "warning")
    score = piece.score
    _tell(f"Wrote {target}: {counted(len(score.notes), 'note')}, {format_time(score.duration)}")
    return 0


def _export_book(first: Compilation, options: Options, stem: str, folder: Path) -> int:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"cannot make the folder {folder}: {cause(error)}") from None
    seen: set[Diagnostic] = set()
    numbers: Counter[int] = Counter()
    broken = []
    with ProgressLine() as line:
        for count, piece in enumerate(every_tune(first, options), 1):
            assert piece.tune
            if new := [found for found in piece.diagnostics if found not in seen]:
                line.clear()
                print_diagnostics(piece, sys.stderr, new)
                seen.update(new)
            number = piece.tune.number
            # Books that were pasted together have the same X: more than once.
            numbers[number] += 1
            again = f"-{numbers[number]}" if numbers[number] > 1 else ""
            if piece.ok:
                export(piece, folder / f"{stem}-{number}{again}.mid")
            else:
                broken.append(f"X:{number}")
            line.show(f"{count}/{len(first.tunes)}", count / len(first.tunes), piece.tune.title)
    _tell(f"Wrote {counted(len(first.tunes) - len(broken), 'tune')} to {folder}")
    if broken:
        raise UserError(f"not exported, because of their errors: {', '.join(broken)}")
    return 0


def _configured_soundfont(target: Path) -> str | None:
    if FORMATS[target.suffix.lower()] != "wav":
        return None
    from mutui.session.settings.config import load_config

    return load_config().soundfont


def _tell(summary: str) -> None:
    if sys.stdout.isatty():
        print(printable(summary))
