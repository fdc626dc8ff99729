"""`mutui lsp`: a language server on standard input and output."""

import argparse
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec

from mutui.cli.job_control import JobControl
from mutui.cli.output_options import (
    add_output_options,
    config_and_profile,
    exit_on_signals,
    make_transport,
)
from mutui.cli.song_options import add_song_options, song_options
from mutui.lang.extras import install_command
from mutui.midi.engine.protocol import Notice, Report
from mutui.midi.pipes import take_standard_streams
from mutui.session.errors import UserError
from mutui.session.other_editors.player import Player
from mutui.session.other_editors.songs import Songs
from mutui.session.playing.outputs import absence_notice, require_ports
from mutui.session.playing.transport import Transport

EXAMPLES = (
    "mutui lsp    # an editor starts this; see docs/reference/editors.md",
    "mutui lsp --port minilogue",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # Some editors add this to any server's command.
    parser.add_argument("--stdio", action="store_true", help=argparse.SUPPRESS)
    add_output_options(parser)
    add_song_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if not find_spec("pygls"):
        raise UserError(
            f"the language server needs pygls; to install it: {install_command('pygls')}"
        )
    incoming, outgoing = take_standard_streams()
    exit_on_signals()
    from mutui.cli.lsp.features import Features
    from mutui.cli.lsp.server import Server

    config, profile = config_and_profile(arguments)
    server = Server(incoming, outgoing)

    def pass_on(report: Report) -> None:
        if isinstance(report, Notice):
            server.tell_soon(report.text, report.severity)

    @contextmanager
    def connect() -> Iterator[Transport]:
        with make_transport(arguments, config, profile) as transport, JobControl(transport):
            require_ports(transport)
            transport.listeners.append(pass_on)
            if absence := absence_notice(transport.status.connections):
                server.tell(absence, "warning")
            yield transport

    songs = Songs(song_options(arguments, profile), arguments.lang)
    with closing(Player(songs, connect)) as player:
        return server.serve(Features(server, songs, player, config.problems).work)
