"""`mutui export`"""

import argparse
import re
import sys
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Literal

from mutui.cli.progress import ProgressLine
from mutui.cli.song_options import add_song_options, song_options
from mutui.cli.terminal import complain, print_diagnostics
from mutui.lang import Compilation, Diagnostic, Options
from mutui.lang.reading.compilation import Tune
from mutui.lang.reading.compiler import compile_tune, every_tune
from mutui.lang.reading.text import counted, printable
from mutui.lang.score.model import CHANNELS
from mutui.lang.score.timing import format_time
from mutui.session.errors import UserError, cause
from mutui.session.files.export import Choices, NoSuchChannel, export, exported
from mutui.session.files.formats import (
    BOOKS,
    MIDI,
    NAMES,
    PAGES,
    SOUNDS,
    UNKNOWN_FORMAT,
    Format,
    format_named,
    format_of,
)
from mutui.session.files.loading import load
from mutui.session.files.tunes import as_one, tunes_numbered

EXAMPLES = (
    "mutui export song.nas -o song.mid",
    "mutui export song.nas -o song.mp3",
    "mutui export tune.mid -o tune.abc",
    "mutui export take.mid --quantise auto -o take.musicxml",
    "mutui export take.mid --metre 6/8 --tempo 110 -o take.abc",
    "mutui export book.abc --tune 3,7,12 -o set.pdf",
    "mutui export song.nas --channel 2 --to mml -o -",
    "mutui export book.abc --all-tunes --to svg -o tunes/",
)
_GRID = re.compile(r"(?:1/)?(1|2|4|8|16|32|64|128)(t?)")
_METRE = re.compile(r"([1-9]|1[0-9]|2[0-4])/(1|2|4|8|16)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="OUT",
        help="the new file, whose extension tells the format; - prints it",
    )
    parser.add_argument("--to", type=_format, metavar="FORMAT", help=", ".join(NAMES))
    parser.add_argument("--channel", type=_channel, metavar="N", help="only this channel's part")
    parser.add_argument(
        "--quantise",
        "--quantize",
        type=_grid,
        metavar="GRID",
        help="snap the notes to a grid such as 1/16 or 1/8T, or to the best one with 'auto'",
    )
    parser.add_argument(
        "--metre", "--meter", type=_metre, metavar="N/N", help="a take's metre, such as 6/8"
    )
    parser.add_argument(
        "--tempo",
        type=_tempo,
        metavar="BPM",
        help="a take's rough tempo, in beats of its metre: dotted quarters in 6/8",
    )
    parser.add_argument(
        "--paper", choices=("a4", "letter"), type=str.lower, help="PDF, SVG: the size of the pages"
    )
    parser.add_argument(
        "--all-tunes",
        action="store_true",
        help="ABC: write OUT/<stem>-<X>.mid for each tune, or in the format of --to",
    )
    parser.add_argument(
        "--soundfont", metavar="FILE", help="sound: use this SoundFont; 'none' is the plain synth"
    )
    add_song_options(parser, takes_sets=True)


def run(arguments: argparse.Namespace) -> int:
    target, format = Path(arguments.output), _chosen_format(arguments)
    # The written layer has the source's spelling and chord symbols.
    options = replace(song_options(arguments), written=bool(format.writer))
    choices = Choices(
        format=format,
        channel=arguments.channel,
        grid=arguments.quantise,
        metre=arguments.metre,
        tempo=arguments.tempo,
        paper=arguments.paper,
        is_tune_named=bool(arguments.tune or arguments.all_tunes),
    )
    soundfont = arguments.soundfont or _configured_soundfont(format)
    piece = load(arguments.file, arguments.lang, options)
    if arguments.all_tunes and piece.tunes:
        return _export_book(piece, options, arguments.file.stem, target, soundfont, choices)
    is_whole_book = format in BOOKS and len(piece.tunes) > 1 and not arguments.tune
    if is_whole_book:
        pieces = list(every_tune(piece, options))
    else:
        pieces = tunes_numbered(piece, arguments.tune, options)
    print_diagnostics(as_one(pieces), sys.stderr)
    good = [one for one in pieces if one.ok]
    if not good or (len(good) < len(pieces) and not is_whole_book):
        return 1
    if arguments.all_tunes:
        raise UserError(f"{arguments.file} is not a tune book; leave out --all-tunes")
    if arguments.output == "-":
        data, warnings = exported(good, format, soundfont, choices)
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        _warn(warnings)
    else:
        _export_file(good, target, soundfont, choices)
    _refuse_broken([one.tune for one in pieces if one.tune and not one.ok])
    return 0


def _export_file(
    pieces: list[Compilation], target: Path, soundfont: str | None, choices: Choices
) -> None:
    with ProgressLine() as line:
        warnings = export(
            pieces,
            target,
            soundfont,
            lambda done: line.show(target.name, done, f"{done:.0%}"),
            choices,
        )
    _warn(warnings)
    scores = [piece.score for piece in pieces]
    notes = sum(choices.channel in (None, note.channel) for one in scores for note in one.notes)
    tunes = f"{len(pieces):,} tunes, " * (len(pieces) > 1)
    seconds = sum(score.duration for score in scores)
    _tell(f"Wrote {target}: {tunes}{counted(notes, 'note')}, {format_time(seconds)}")


def _refuse_broken(tunes: list[Tune]) -> None:
    if tunes:
        numbers = ", ".join(f"X:{tune.number}" for tune in tunes)
        raise UserError(f"not exported, because of their errors: {numbers}")


def _chosen_format(arguments: argparse.Namespace) -> Format:
    prints = arguments.output == "-"
    if arguments.all_tunes and arguments.tune:
        arguments.usage_error("give --tune or --all-tunes, not both")
    if arguments.all_tunes and prints:
        arguments.usage_error("--all-tunes writes a file for each tune; give -o a folder")
    named = MIDI if arguments.all_tunes else format_of(Path(arguments.output))
    format: Format | None = arguments.to or named
    if not format:
        advice = "give --to FORMAT" if prints else f"{UNKNOWN_FORMAT}, or give --to FORMAT"
        arguments.usage_error(f"cannot tell what kind of file OUT should be; {advice}")
    assert format
    if named not in (None, format) and not arguments.all_tunes:
        arguments.usage_error(f"OUT is not named as a .{format.name} file; rename it, or drop --to")
    if prints and not format.is_text and sys.stdout.isatty():
        arguments.usage_error(f"a .{format.name} file is not text; send it to a file or a pipe")
    if arguments.paper and format not in PAGES:
        arguments.usage_error("--paper is for .pdf and .svg files")
    return format


def _export_book(
    first: Compilation,
    options: Options,
    stem: str,
    folder: Path,
    soundfont: str | None,
    choices: Choices,
) -> int:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"cannot make the folder {folder}: {cause(error)}") from None
    tunes = first.tunes
    names = _file_names(tunes, stem, (choices.format or MIDI).extensions[0])
    seen: set[Diagnostic] = set()
    broken = []
    written = 0
    with ProgressLine() as line:
        for count, tune in enumerate(tunes, 1):
            piece = compile_tune(first, tune, options)
            warnings: tuple[str, ...] = ()
            if not piece.ok:
                broken.append(tune)
            else:
                try:
                    warnings = export(piece, folder / names[tune], soundfont, choices=choices)
                    written += 1
                except NoSuchChannel as error:
                    warnings = (f"X:{tune.number} is left out: {error}",)
            # A mistake in the book's header comes with every tune.
            new = [found for found in piece.diagnostics if found not in seen]
            if new or warnings:
                line.clear()
                print_diagnostics(piece, sys.stderr, new)
                _warn(warnings)
                seen.update(new)
            line.show(f"{count}/{len(tunes)}", count / len(tunes), tune.title)
    _tell(f"Wrote {counted(written, 'tune')} to {folder}")
    _refuse_broken(broken)
    return 0 if written else 1


def _file_names(tunes: tuple[Tune, ...], stem: str, extension: str) -> dict[Tune, str]:
    names = {}
    # Books that were pasted together have the same X: more than once.
    times: Counter[int] = Counter()
    for tune in tunes:
        times[tune.number] += 1
        again = f"-{times[tune.number]}" if times[tune.number] > 1 else ""
        names[tune] = f"{stem}-{tune.number}{again}{extension}"
    return names


def _format(name: str) -> Format:
    if not (format := format_named(name)):
        raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(NAMES)}")
    return format


def _channel(number: str) -> int:
    if number not in map(str, CHANNELS):
        raise argparse.ArgumentTypeError(f"{number!r} is not a channel; write 1 to 16")
    return int(number)


def _grid(name: str) -> Fraction | Literal["auto"]:
    """In quarter notes."""
    if name.lower() == "auto":
        return "auto"
    if not (found := _GRID.fullmatch(name.lower())):
        raise argparse.ArgumentTypeError(
            f"{name!r} is not a grid; write auto, 1/16, 1/8T or the like"
        )
    return Fraction(4, int(found[1])) * (Fraction(2, 3) if found[2] else 1)


def _metre(name: str) -> tuple[int, int]:
    if not (found := _METRE.fullmatch({"C": "4/4", "C|": "2/2"}.get(name, name))):
        raise argparse.ArgumentTypeError(f"{name!r} is not a metre; write 3/4, 6/8 or the like")
    return int(found[1]), int(found[2])


def _tempo(number: str) -> float:
    from mutui.lang.sheet.takes.following import QUICKEST, SLOWEST

    if not (re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", number) and SLOWEST <= float(number) <= QUICKEST):
        raise argparse.ArgumentTypeError(
            f"{number!r} is not a tempo; write the beats in a minute, {SLOWEST} to {QUICKEST}"
        )
    return float(number)


def _configured_soundfont(format: Format) -> str | None:
    if format not in SOUNDS:
        return None
    from mutui.session.settings.config import load_config

    return load_config().soundfont


def _warn(warnings: tuple[str, ...]) -> None:
    for warning in warnings:
        complain(warning, "warning")


def _tell(summary: str) -> None:
    if sys.stdout.isatty():
        print(printable(summary))
