"""Commands that say where the sound goes and where notes come from."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from mutui.lang.text import counted
from mutui.midi.output import BUILTIN, VIRTUAL
from mutui.midi.ports.names import Port
from mutui.session.errors import UserError
from mutui.session.playing.outputs import clock_notice
from mutui.session.playing.transport import AmbiguousPort
from mutui.session.repl.arguments import Arguments
from mutui.session.repl.replies import Reply, reply
from mutui.session.settings.config import remember
from mutui.session.settings.profiles import find_profile, profile_names

if TYPE_CHECKING:
    from mutui.session.repl.session import Repl


def ports(repl: "Repl", arguments: Arguments) -> list[Reply]:
    arguments.end()
    found = repl.ports = repl.transport.ports()
    outputs = _names([*found.outputs, Port(BUILTIN), Port(VIRTUAL)])
    listing = reply("info", f"outputs:{outputs}\ninputs:{_names(found.inputs) or ' none'}")
    return [listing, reply("warning", found.problem)] if found.problem else [listing]


def port(repl: "Repl", arguments: Arguments) -> str:
    if arguments:
        repl.catch_up()
        remember(port=repl.transport.choose_output(arguments.name("the port")))
    repl.transport.wait()
    connections = repl.transport.status.connections
    return f"output: {connections.output or connections.output_problem or 'none'}"


def input_port(repl: "Repl", arguments: Arguments) -> str:
    if arguments:
        name = None if arguments.accept("off") else arguments.name("the port")
        repl.catch_up()
        remember(in_port=repl.transport.choose_input(name))
    repl.transport.wait()
    connections = repl.transport.status.connections
    return f"input: {connections.input or connections.input_problem or 'none'}"


def thru(repl: "Repl", arguments: Arguments) -> str:
    if arguments:
        moves = arguments.choice("move", "keep") == "move"
        arguments.end()
        repl.moves_input = moves
        repl.transport.adjust(thru_channel=repl.channel if moves else None)
    moved_to = repl.transport.playback.thru_channel
    return f"the keyboard plays on {f'channel {moved_to}' if moved_to else 'its own channel'}"


def route(repl: "Repl", arguments: Arguments) -> str:
    if arguments:
        channel = arguments.number("channel", 1, 16)
        name = None if arguments.accept("off") else arguments.name("the port")
        repl.catch_up()
        repl.transport.route(channel, name)
    routes = sorted(repl.transport.wiring.routes.items())
    listed = " · ".join(f"channel {channel} → {name}" for channel, name in routes)
    return listed or "every channel goes to the output"


def clock(repl: "Repl", arguments: Arguments) -> str:
    if arguments:
        wanted = arguments.choice("on", "off", "always")
        arguments.end()
        repl.catch_up()
        repl.transport.adjust(clock=wanted != "off", clock_runs_on=wanted == "always")
    return clock_notice(repl.transport.playback)


def profile(repl: "Repl", arguments: Arguments) -> list[Reply]:
    replies = []
    if arguments.accept("off"):
        repl.profile = None
    elif arguments:
        chosen = repl.profile = find_profile(arguments.name("the profile"), repl.config)
        if chosen.channel:
            repl.choose_channel(chosen.channel)
        if chosen.port:
            repl.catch_up()
            try:
                repl.transport.choose_output(chosen.port)
            except UserError as error:
                if isinstance(error, AmbiguousPort) and not repl.scripted:
                    raise
                replies.append(reply("warning", str(error)))
    if not repl.profile:
        return [
            reply("echo", f"no profile; known: {', '.join(profile_names(repl.config)) or 'none'}")
        ]
    controllers = ", ".join(repl.profile.controllers) or counted(0, "named controller")
    return [
        *replies,
        reply("echo", f"{repl.profile.name} · channel {repl.channel} · {controllers}"),
    ]


def _names(ports: Sequence[Port]) -> str:
    return "".join(f"\n  {port.name}" for port in ports)
