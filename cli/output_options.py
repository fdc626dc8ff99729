"""The options of every command that plays."""

import argparse
import signal
from dataclasses import replace
from types import FrameType

from mutui.lang.score.model import CHANNELS
from mutui.midi.engine.protocol import Playback
from mutui.midi.output import BUILTIN, LONGEST_DELAY_MS, VIRTUAL
from mutui.session.errors import UserError
from mutui.session.playing.outputs import choose_wiring, milliseconds
from mutui.session.playing.transport import Transport
from mutui.session.settings.config import Config, load_config
from mutui.session.settings.profiles import Profile, find_profile

ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def add_output_options(parser: argparse.ArgumentParser) -> None:
    output = parser.add_mutually_exclusive_group()
    output.add_argument(
        "--port", metavar="NAME", help=f"part of an output's name, 28:0, or {BUILTIN}"
    )
    output.add_argument(
        "--virtual",
        action="store_const",
        const=VIRTUAL,
        dest="port",
        help="open a port of mutui's own, for a DAW to connect to",
    )
    parser.add_argument("--in-port", metavar="NAME", help="a MIDI keyboard to play through")
    parser.add_argument(
        "--route",
        action="append",
        default=[],
        type=_route,
        metavar="CHANNEL=NAME",
        help="send one channel to another port (repeatable)",
    )
    parser.add_argument("--clock", action="store_true", help="send MIDI clock")
    parser.add_argument(
        "--clock-always", action="store_true", help="send MIDI clock, also while stopped"
    )
    parser.add_argument("--sync", metavar="NAME", help="follow this input's MIDI clock, or 'off'")
    parser.add_argument(
        "--delay",
        action="append",
        default=[],
        type=_delay,
        metavar="NAME=MS",
        help="make a port sound later, or earlier if negative (repeatable)",
    )
    parser.add_argument(
        "--soundfont", metavar="FILE", help="play this SoundFont; 'none' is the plain synth"
    )


def config_and_profile(arguments: argparse.Namespace) -> tuple[Config, Profile | None]:
    """A wrong `--profile` raises `UserError`. A wrong default one joins `config.problems`."""
    config = load_config()
    name, profile = arguments.profile or config.profile, None
    try:
        profile = find_profile(name, config) if name else None
        problems = profile.warnings if profile else ()
    except UserError as error:
        if arguments.profile:
            raise
        problems = (f"{config.place('profile')}: {error}",)
    return replace(config, problems=(*config.problems, *problems)), profile


def make_transport(
    arguments: argparse.Namespace, config: Config, profile: Profile | None
) -> Transport:
    """The transport that the options ask for. It has not been started yet."""
    wiring = choose_wiring(
        config,
        profile,
        arguments.port,
        arguments.in_port,
        dict(arguments.route),
        arguments.soundfont,
        arguments.sync,
        dict(arguments.delay),
    )
    runs_on = arguments.clock_always or (config.clock_runs_on and not arguments.clock)
    clock = runs_on or arguments.clock or config.clock
    return Transport(wiring, Playback(clock=clock, clock_runs_on=runs_on))


def exit_on_signals() -> None:
    """Let SIGTERM and SIGHUP unwind the program, so that it waits for the notes to end."""

    def leave(number: int, _: FrameType | None) -> None:
        raise SystemExit(128 + number)

    for number in ENDING_SIGNALS:
        signal.signal(number, leave)


def _delay(text: str) -> tuple[str, float]:
    port, _, amount = text.rpartition("=")
    if not port or (delay := milliseconds(amount)) is None:
        raise argparse.ArgumentTypeError(
            f"write a port and up to {LONGEST_DELAY_MS} milliseconds, as in volca=12 or volca=-12"
        )
    return port, delay


def _route(text: str) -> tuple[int, str]:
    channel, _, port = text.partition("=")
    if channel not in map(str, CHANNELS) or not port:
        raise argparse.ArgumentTypeError("write a channel from 1 to 16 and a port, as in 10=volca")
    return int(channel), port
