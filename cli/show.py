"""`mutui show`"""

import argparse
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from shutil import get_terminal_size

from rich.cells import cell_len
from rich.color import ColorSystem
from rich.console import COLOR_SYSTEMS, Console
from rich.style import Style

from mutui.cli.song_options import add_song_options, song_options
from mutui.cli.terminal import print_diagnostics
from mutui.lang import Score
from mutui.lang.reading.text import counted, printable
from mutui.lang.score.timing import format_time
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.files.loading import load
from mutui.session.files.tunes import as_one, tunes_numbered
from mutui.session.listing.events import EventTable, describe
from mutui.session.listing.score_json import score_json
from mutui.session.roll.palette import Palette
from mutui.session.roll.printing import systems
from mutui.session.settings.config import load_config
from mutui.session.settings.theme_library import theme_library
from mutui.themes.colours_256 import fitted_to_256
from mutui.themes.fitting import in_16_colours, in_256_colours

EXAMPLES = (
    "mutui show song.nas",
    "mutui show --events song.nas",
    "mutui show --json song.nas | jq '.events[] | select(.type == \"note\") | .pitch'",
)
# For a stream that cannot carry the roll's own characters.
_ASCII = str.maketrans("█▓▒▐▏·◆‹…", "#=-[|.*<~")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--events", action="store_true", help="list the events, one a line")
    parser.add_argument("--json", action="store_true", help="the events as JSON, for scripts")
    add_song_options(parser, takes_sets=True)


def run(arguments: argparse.Namespace) -> int:
    options = song_options(arguments)
    first = load(arguments.file, arguments.lang, options)
    piece = as_one(tunes_numbered(first, arguments.tune, options))
    print_diagnostics(piece, sys.stderr)
    if not piece.ok:
        return 1
    octave = piece.middle_c_octave
    if arguments.json:
        sys.stdout.writelines(score_json(piece, octave))
    else:
        lines = (_event_lines if arguments.events else _roll_lines)(piece.score, octave)
        is_unicode = (sys.stdout.encoding or "utf").lower().startswith("utf")
        for line in lines:
            print(line if is_unicode else line.translate(_ASCII))
    return 0


def _event_lines(score: Score, octave: int) -> Iterator[str]:
    def line(position: str, time: str, channel: str, what: str, length: str, value: str) -> str:
        bar, colon, beat = position.partition(":")
        name = what + " " * (24 - cell_len(what))
        return f"{bar:>4}{colon + beat:<6}{time:>9} {channel:>3}  {name} {length:>6} {value:>5}"

    yield line("bar", "seconds", "ch", "event", "length", "value")
    for event in EventTable(score).starting_at(0):
        position, channel, what, length, value = describe(event, score, octave)
        seconds = f"{score.seconds_at(event[0]):.3f}"
        yield line(position, seconds, str(channel or ""), what, length, value).rstrip()


def _roll_lines(score: Score, octave: int) -> Iterator[str]:
    colours = None if os.environ.get("NO_COLOR") or not sys.stdout.isatty() else _colour_system()
    library = theme_library()
    # The user's theme if they have chosen one; otherwise one that suits any terminal.
    theme = library.themes.get(load_config().theme or "", library.themes["ansi"])
    has_256 = colours is ColorSystem.EIGHT_BIT
    palette = Palette(fitted_to_256(theme) if has_256 else theme, colourless=colours is None)
    yield _summary(score)
    for system in systems(ScoreIndex(score), octave, get_terminal_size().columns, palette):
        yield ""
        for line in system:
            yield "".join(
                _painted(text, style, colours) if style else text for text, style, _ in line
            ).rstrip()


def _painted(text: str, style: Style, colours: ColorSystem | None) -> str:
    if colours is ColorSystem.EIGHT_BIT:
        style = in_256_colours(style)
    elif colours in (ColorSystem.STANDARD, ColorSystem.WINDOWS):
        style = in_16_colours(style)
    return style.render(text, color_system=colours)


def _colour_system() -> ColorSystem | None:
    return COLOR_SYSTEMS.get(Console().color_system or "")


def _summary(score: Score) -> str:
    bars = score.bars.bar_at(score.length - 1) if score.length else 0
    facts = (
        counted(len(score.notes), "note"),
        counted(bars, "bar"),
        str(score.metres[0]),
        f"{score.tempos[0].bpm:g} BPM",
        format_time(score.duration),
    )
    return (f"{printable(score.title)}: " if score.title else "") + ", ".join(facts)
