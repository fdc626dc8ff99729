"""`mutui repl`"""

import argparse
import sys
from pathlib import Path

from mutui.cli.job_control import JobControl
from mutui.cli.opening_sets import opened_set
from mutui.cli.output_options import (
    add_output_options,
    config_and_profile,
    exit_on_signals,
    make_transport,
)
from mutui.cli.quick_start import importing
from mutui.cli.repl_front_end import StandAlone
from mutui.cli.song_options import add_song_options, song_options
from mutui.cli.terminal import ask_for_port, complain, print_diagnostics
from mutui.lang.reading.registry import DEFAULT, NOTATIONS
from mutui.session.errors import UserError
from mutui.session.files.set_names import is_set
from mutui.session.playing.outputs import absence_notice, remember_ports, require_ports
from mutui.session.playing.transport import Transport

EXAMPLES = (
    "mutui repl",
    "mutui repl --lang abc --port minilogue --in-port keystep --clock",
    "mutui repl song.nas    # then :play, and type over it",
    "mutui repl gig.mutui   # then :play",
    "echo '480: C3 E3 G3' | mutui repl",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="a song or a set to load"
    )
    add_output_options(parser)
    add_song_options(parser)


def run(arguments: argparse.Namespace) -> int:
    exit_on_signals()
    config, profile = config_and_profile(arguments)
    for problem in config.problems:
        complain(problem, "warning")
    at_a_terminal = bool(sys.stdin and sys.stdin.isatty())
    with make_transport(arguments, config, profile) as transport, JobControl(transport) as job:
        # The engine starts up meanwhile.
        with importing():
            from mutui.session.repl.session import Repl

            if at_a_terminal:
                from mutui.cli.repl_prompt import Prompt
        front_end = StandAlone(transport, song_options(arguments, profile), arguments.lang)
        lang = arguments.lang
        has_set = bool(arguments.file) and is_set(arguments.file)
        if arguments.file and not has_set:
            piece = front_end.open(arguments.file)
            print_diagnostics(piece, sys.stderr)
            if not piece.ok:
                return 1
            lang = lang or piece.lang
        notation = NOTATIONS.get(lang, DEFAULT)
        repl = Repl(transport, front_end, config, notation, profile, scripted=not at_a_terminal)
        front_end.profile = lambda: repl.synth.profile
        named = arguments.port, arguments.in_port, arguments.route, arguments.sync
        _connect(transport, insist=any(named))
        if has_set:
            repl.keeper.read_ahead.update([opened_set(arguments.file, arguments.encoding)])
        for kind, text, _ in repl.keeper.open(arguments.file) if has_set else ():
            if kind == "warning":
                complain(text, kind)
            else:
                print(text, flush=True)
        if not at_a_terminal:
            from mutui.cli.repl_script import play_script

            return play_script(repl, front_end, job)
        remember_ports(transport)
        try:
            Prompt(repl, front_end, job).run()
        finally:
            repl.keeper.close(is_wanted_end=False)
    return 0


def _connect(transport: Transport, insist: bool) -> None:
    """Unless a port was named, the REPL opens without sound, so that `:port` can mend it."""
    try:
        require_ports(transport, ask_for_port)
    except UserError as error:
        if insist:
            raise
        complain(str(error), "warning")
    if absence := absence_notice(transport.status.connections):
        complain(absence, "warning")
