"""`mutui ports`"""

import argparse

from mutui.cli.song_options import add_lang
from mutui.cli.terminal import complain
from mutui.lang.reading.text import printable
from mutui.midi.engine.protocol import Wiring
from mutui.midi.output import BUILTIN
from mutui.midi.ports.names import Port
from mutui.session.playing.transport import Transport

EXAMPLES = ("mutui ports", "mutui song.nas --port minilogue    # any part of a listed name")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_lang(parser, "accepted as by every command; it changes nothing here")


def run(arguments: argparse.Namespace) -> int:
    with Transport(Wiring()) as transport:
        ports = transport.ports()
    print("Outputs (--port)", f"  {BUILTIN}", *map(_row, ports.outputs), sep="\n")
    print("Inputs (--in-port)", *map(_row, ports.inputs) if ports.inputs else ["  none"], sep="\n")
    if address := next((port.address for port in ports.outputs[::-1] if port.address), None):
        print("Choose a port by part of its name, or by its address, as in {}:{}.".format(*address))
    if ports.problem:
        complain(ports.problem, "warning")
    return 0


def _row(port: Port) -> str:
    return f"  {printable(port.name)}" + ("  (a loopback: it makes no sound)" * port.is_loopback)
