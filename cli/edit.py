"""`mutui [FILE]`: the IDE."""

import argparse
import gc
import os
import signal
import sys
import threading
from contextlib import ExitStack, closing
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING

from mutui.cli.output_options import (
    ENDING_SIGNALS,
    add_output_options,
    config_and_profile,
    make_transport,
)
from mutui.cli.quick_start import importing
from mutui.cli.song_options import add_song_options, song_options
from mutui.cli.terminal import complain
from mutui.lang.reading.registry import DEFAULT, NOTATIONS
from mutui.session.errors import UserError
from mutui.session.faults import fault_message
from mutui.session.files.document import Document
from mutui.session.files.set_names import is_set
from mutui.session.setup import EagerCompiler, Setup

if TYPE_CHECKING:
    from mutui.tui.app import MutuiApp

EXAMPLES = (
    "mutui                               # an example; F5 plays it",
    "mutui song.nas                      # a name that does not exist starts a new file",
    "mutui song.nas --port minilogue",
    "mutui book.abc --tune 12",
    "mutui gig.mutui                     # a live set; F5 starts it",
)

# With its terminal gone, Textual may never finish closing.
_CLOSING_SECONDS = 2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE")
    add_output_options(parser)
    add_song_options(parser)


def run(arguments: argparse.Namespace) -> int:
    config, profile = config_and_profile(arguments)
    live_set = None
    if arguments.file and is_set(arguments.file):
        from mutui.cli.opening_sets import opened_set

        live_set = opened_set(arguments.file, arguments.encoding)
        document = Document.untitled(live_set[1].entered.notation)
    elif arguments.file:
        document = Document.open(arguments.file, arguments.lang, arguments.encoding)
    else:
        document = Document.example(NOTATIONS.get(arguments.lang, DEFAULT))
    if not (sys.stdin and sys.stdin.isatty()):
        raise UserError("the IDE needs a terminal; in a script, use mutui play or mutui export")
    transport = make_transport(arguments, config, profile)
    options = song_options(arguments, profile)
    compiler = EagerCompiler(document, options)
    _tune_interpreter()
    with ExitStack() as start:
        start.enter_context(importing())
        from mutui.tui.app import MutuiApp
        from mutui.tui.terminal.textual_private.faults import fault_of

        app = MutuiApp(Setup(document, transport, compiler, config, options, profile, live_set))
        app.started.connect(start.close)
        with closing(app):
            _close_on_signals(app)
            app.run()
    if fault := fault_of(app):
        complain(fault_message("the IDE ended", fault))
    return app.return_code or 0


def _tune_interpreter() -> None:
    # Textual makes objects by the thousand, and nearly all go without the collector's help.
    gc.set_threshold(30_000)
    # Keys, commands and results pass through threads, each of which would wait 5 ms for its turn.
    sys.setswitchinterval(0.0005)


def _close_on_signals(app: "MutuiApp") -> None:
    def finish(status: int) -> None:
        app.close()
        os._exit(status)

    def close(number: int, _: FrameType | None) -> None:
        deadline = threading.Timer(_CLOSING_SECONDS, finish, [128 + number])
        deadline.daemon = True
        deadline.start()
        threading.Thread(target=app.end, args=[128 + number], daemon=True).start()

    for number in (*ENDING_SIGNALS, signal.SIGINT):
        signal.signal(number, close)
