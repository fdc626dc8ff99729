"""Which ports to start with: the command line's, then the profile's, then the remembered ones."""

from collections.abc import Mapping

from mutui.midi.engine.protocol import Connections, Wiring
from mutui.midi.output import BUILTIN
from mutui.session.config import Config, remember
from mutui.session.errors import UserError
from mutui.session.profiles import Profile
from mutui.session.transport import Transport


def choose_wiring(
    config: Config,
    profile: Profile | None = None,
    port: str | None = None,
    in_port: str | None = None,
    routes: Mapping[int, str] | None = None,
    soundfont: str | None = None,
) -> Wiring:
    chosen = port or (profile and profile.port)
    # Naming a SoundFont asks to hear it, this time only.
    usual = BUILTIN if soundfont else config.port or BUILTIN
    return Wiring(
        port=chosen or usual,
        port_is_optional=not chosen,
        in_port=in_port or config.in_port,
        in_port_is_optional=not in_port,
        routes={**config.routes, **(routes or {})},
        soundfont=soundfont or config.soundfont,
    )


def require_ports(transport: Transport) -> None:
    """Wait for the ports to open. Raises `UserError` if one that was asked for does not."""
    if not transport.wait():
        raise UserError("the MIDI engine does not answer; run mutui doctor")
    if problem := transport.status.connections.problem:
        raise UserError(problem)


def remember_ports(transport: Transport) -> None:
    """Keep for next time the ports that were asked for, if they have opened."""
    wiring, connections = transport.wiring, transport.status.connections
    chosen = {}
    if connections.output and not (wiring.port_is_optional or connections.output_problem):
        chosen["port"] = wiring.port
    if connections.input and not wiring.in_port_is_optional:
        chosen["in_port"] = wiring.in_port
    if chosen:
        remember(**chosen)


def absence_notice(connections: Connections) -> str:
    """What to tell the user if the remembered port is not there."""
    if not connections.absent:
        return ""
    return f"'{connections.absent}' is not plugged in; until it is, the built-in synth plays"
