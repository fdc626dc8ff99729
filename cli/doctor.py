"""`mutui doctor`"""

import argparse
import os
import sys
from collections.abc import Iterator
from shutil import get_terminal_size
from textwrap import TextWrapper

from mutui.cli import checkup
from mutui.cli.checkup import Finding
from mutui.cli.output_options import (
    add_output_options,
    config_and_profile,
    exit_on_signals,
    make_transport,
)
from mutui.cli.song_options import add_lang, add_profile
from mutui.cli.terminal import ask_for_port
from mutui.lang.reading.text import counted, printable
from mutui.lang.score.model import Note, Score
from mutui.midi.engine.protocol import Wiring
from mutui.midi.output import BUILTIN, SEE_DOCTOR
from mutui.session.errors import UserError
from mutui.session.playing.outputs import require_ports
from mutui.session.playing.transport import Transport

EXAMPLES = (
    "mutui doctor",
    "mutui doctor --tone",
    "mutui doctor --tone --port minilogue",
    "mutui doctor --tone --soundfont ~/sounds/gm.sf2",
)

_COLOURS = {"ok": "32", "note": "33", "problem": "1;31"}
_VERDICT_WIDTH, _SUBJECT_WIDTH = 9, 12
# A major arpeggio that rises to the A of 440 Hz.
_PHRASE = Score(
    length=2400,
    notes=(
        Note(0, 240, 57, 100, 1),
        Note(240, 240, 61, 100, 1),
        Note(480, 240, 64, 100, 1),
        Note(720, 1440, 69, 100, 1),
    ),
)
_PHRASE_PATIENCE_SECONDS = 15


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tone", action="store_true", help="play a test phrase")
    add_output_options(parser)
    add_profile(parser)
    add_lang(parser, "accepted as by every command; it changes nothing here")


def run(arguments: argparse.Namespace) -> int:
    exit_on_signals()
    problems = 0
    for finding in _findings(arguments):
        _show(finding)
        problems += finding.verdict == "problem"
    if problems:
        print(f"\n{counted(problems, 'problem')}.")
    else:
        print("\nNo problems." + ("" if arguments.tone else " To hear a test phrase, add --tone."))
    return 1 if problems else 0


def _findings(arguments: argparse.Namespace) -> Iterator[Finding]:
    config, profile = config_and_profile(arguments)
    player = make_transport(arguments, config, profile)
    wiring = player.wiring
    has_port = False
    try:
        with Transport(Wiring()) as lister:
            ports = lister.ports()
    except UserError as error:
        yield Finding("problem", "MIDI", str(error), "Restart the MIDI system, or the computer.")
    else:
        for finding in checkup.check_midi(ports, wiring):
            has_port |= finding.subject == "Port" and finding.verdict == "ok"
            yield finding
    names = {name.casefold() for name in (wiring.port, *wiring.routes.values()) if name}
    stands_in = wiring.port_is_optional and not has_port
    yield checkup.check_audio(is_needed=stands_in or BUILTIN in names)
    yield from checkup.check_synth(wiring.soundfont)
    yield from checkup.check_terminal()
    yield from checkup.check_configuration(config)
    yield checkup.check_faults()
    if arguments.tone:
        yield _play_phrase(player)


def _play_phrase(transport: Transport) -> Finding:
    with transport:
        try:
            require_ports(transport, ask_for_port)
            transport.enqueue(_PHRASE)
            ended = transport.wait(lambda status: not status.phrases, _PHRASE_PATIENCE_SECONDS)
            require_ports(transport)
        except UserError as error:
            return Finding("problem", "Tone", f"not played: {str(error).removesuffix(SEE_DOCTOR)}")
        output = transport.status.connections.output
    if not ended:
        return Finding("problem", "Tone", f"{output} did not finish it", "Try again.")
    remedy = "If you heard nothing, check the volume, and that a synth listens on channel 1."
    return Finding("ok", "Tone", f"four rising notes on {output}", remedy)


def _show(finding: Finding) -> None:
    indent = _VERDICT_WIDTH + _SUBJECT_WIDTH
    lines = [printable(line) for line in f"{finding.text}\n{finding.remedy}".rstrip().split("\n")]
    verdict = finding.verdict.ljust(_VERDICT_WIDTH)
    if sys.stdout.isatty():
        width = max(30, get_terminal_size().columns - indent - 1)
        wrapper = TextWrapper(width, break_long_words=False, break_on_hyphens=False)
        lines = [part for line in lines for part in wrapper.wrap(line)]
        if not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb":
            verdict = f"\x1b[{_COLOURS[finding.verdict]}m{verdict}\x1b[0m"
    text = ("\n" + " " * indent).join(lines)
    print(f"{verdict}{finding.subject:<{_SUBJECT_WIDTH}}{text}", flush=True)
