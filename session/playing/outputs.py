"""Which ports to start with: the command line's, then the profile's, then the remembered ones."""

import re
from collections.abc import Callable, Mapping

from mutui.midi.engine.protocol import Connections, Playback, Status, Wiring
from mutui.midi.output import BUILTIN, LONGEST_DELAY_MS
from mutui.midi.ports.names import Ambiguity, Port, is_address
from mutui.session.errors import UserError
from mutui.session.playing.beat import tempo_sign
from mutui.session.playing.transport import Transport
from mutui.session.settings.config import Config, remember, remember_answer
from mutui.session.settings.profiles import Profile

_MILLISECONDS = re.compile(r"([-+]?[0-9]{1,3}(?:\.[0-9]{1,3})?) ?(?:ms)?")


def choose_wiring(
    config: Config,
    profile: Profile | None = None,
    port: str | None = None,
    in_port: str | None = None,
    routes: Mapping[int, str] | None = None,
    soundfont: str | None = None,
    sync_port: str | None = None,
    delays: Mapping[str, float] | None = None,
) -> Wiring:
    chosen = port or (profile and profile.port)
    # Naming a SoundFont asks to hear it, this time only.
    usual = BUILTIN if soundfont else config.port or BUILTIN
    return Wiring(
        port=chosen or usual,
        port_is_optional=not chosen,
        port_overrules_song=bool(port),
        in_port=in_port or config.in_port,
        in_port_is_optional=not in_port,
        routes={**config.routes, **(routes or {})},
        soundfont=soundfont or config.soundfont,
        answers=config.answers,
        sync_port=None if sync_port == "off" else sync_port or config.sync,
        sync_port_is_optional=not sync_port,
        delays={**config.delays, **(delays or {})},
    )


def milliseconds(text: str) -> float | None:
    """A port's delay as it is typed, or None if that is not one."""
    found = _MILLISECONDS.fullmatch(text.strip())
    return float(found[1]) if found and abs(float(found[1])) <= LONGEST_DELAY_MS else None


def settle(transport: Transport, ambiguity: Ambiguity, port: Port) -> None:
    """Use the port that the user has chosen for a name that matches several, from now on."""
    remember_answer(ambiguity.direction, ambiguity.wanted, transport.answer(ambiguity, port))


def require_ports(
    transport: Transport, ask: Callable[[Ambiguity], Port | None] = lambda ambiguity: None
) -> None:
    """Wait for the ports to open. Raises `UserError` if one that was asked for does not."""
    if not transport.wait():
        raise UserError("the MIDI engine does not answer; run mutui doctor")
    for ambiguity in transport.status.connections.ambiguities:
        if port := ask(ambiguity):
            settle(transport, ambiguity, port)
    if problem := transport.status.connections.problem:
        raise UserError(str(problem))


def remember_ports(transport: Transport) -> None:
    """Keep for next time the ports that were asked for, if they have opened."""
    wiring, connections = transport.wiring, transport.status.connections
    chosen = {}
    if connections.output and not (wiring.port_is_optional or connections.output_problem):
        chosen["port"] = _lasting(wiring.port, connections.lasting_output)
    if connections.input and not wiring.in_port_is_optional:
        chosen["in_port"] = _lasting(wiring.in_port, connections.lasting_input)
    if chosen:
        remember(**chosen)


def _lasting(typed: str | None, found: str) -> str | None:
    """Tomorrow, an ALSA address may be another device's."""
    return found if typed and found and is_address(typed) else typed


def absence_notice(connections: Connections) -> str:
    """What to tell the user if the remembered port is not there."""
    if not connections.absent:
        return ""
    for ambiguity in connections.ambiguities:
        if (ambiguity.direction, ambiguity.wanted) == ("output", connections.absent):
            return f"{ambiguity.summary}; until you choose one, the built-in synth plays"
    return f"'{connections.absent}' is not plugged in; until it is, the built-in synth plays"


def sync_notice(status: Status) -> str:
    sync, connections = status.sync, status.connections
    if connections.sync_problem:
        return connections.sync_problem.in_one_line
    if sync is None:
        return "no clock is followed; mutui keeps its own time"
    tempo = "no clock yet" if sync.bpm is None else tempo_sign(sync.bpm)
    waiting = " · waiting for Start" + " or :play" * sync.may_be_running
    return f"following {connections.sync} · {tempo}" + waiting * (not sync.running)


def clock_notice(playback: Playback) -> str:
    if not playback.clock:
        return "MIDI clock is off"
    if playback.clock_runs_on:
        return "MIDI clock is on; it also runs while nothing plays"
    return "MIDI clock is on; it runs while the song or a loop plays"
