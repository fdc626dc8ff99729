"""Working out, from what was asked for and the ports that exist, where each channel goes."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from mutui.lang.score import CHANNELS
from mutui.midi.engine.protocol import Wiring
from mutui.midi.output import BUILTIN, VIRTUAL, PortError
from mutui.midi.port_names import VIRTUAL_CLIENT, Port, PortList, find_port, matching
from mutui.midi.sound.soundfonts import soundfont_for

FEEDBACK = "mutui's own output comes back at this input, which would make an endless loop"


class Builtin(NamedTuple):
    soundfont: str | None
    # The one that the song asks for, which gives way if it cannot be played.
    wish: Path | None = None


class Virtual(NamedTuple):
    pass


Destination = Port | Builtin | Virtual


class Plan(NamedTuple):
    main: Destination | None = None
    channels: tuple[Destination | None, ...] = (None,) * len(CHANNELS)
    source: Port | None = None
    output_problem: str = ""
    input_problem: str = ""
    stands_in: bool = False

    @property
    def destinations(self) -> list[Destination]:
        found = dict.fromkeys((self.main, *self.channels))
        return [destination for destination in found if destination is not None]


def needs_ports(wiring: Wiring) -> bool:
    names = {wiring.port, wiring.in_port, *wiring.routes.values()} - {None, BUILTIN}
    return bool(names or wiring.synths)


def make_plan(wiring: Wiring, ports: PortList, before: Plan, may_stand_in: bool) -> Plan:
    """`may_stand_in` lets the built-in synth play in place of an optional port that is absent."""
    problems: list[str] = []
    builtin = Builtin(wiring.soundfont, None if wiring.soundfont else soundfont_for(wiring.synths))

    def destination(name: str) -> Destination | None:
        if name.casefold() in (BUILTIN, VIRTUAL):
            return builtin if name.casefold() == BUILTIN else Virtual()
        try:
            return _find(name, ports.outputs, "output", ports.problem, before.destinations)
        except PortError as error:
            problems.append(str(error))
            return None

    main = None if wiring.port is None else destination(wiring.port)
    if stands_in := bool(problems) and wiring.port_is_optional and may_stand_in:
        main = builtin
        problems.clear()
    channels: dict[int, Destination | None] = dict.fromkeys(CHANNELS, main)
    for channel, name in wiring.synths:
        found = matching(name, ports.outputs) if name.strip() else []
        if len(found) == 1 and not found[0].is_loopback:
            channels[channel] = found[0]
    channels.update({channel: destination(name) for channel, name in wiring.routes.items()})
    problem = problems[0] if problems else ""
    plan = Plan(main, tuple(channels.values()), output_problem=problem, stands_in=stands_in)
    try:
        return plan._replace(source=_source(wiring, ports, plan, before))
    except PortError as error:
        return plan._replace(input_problem="" if wiring.in_port_is_optional else str(error))


def _source(wiring: Wiring, ports: PortList, plan: Plan, before: Plan) -> Port | None:
    if wiring.in_port is None:
        return None
    is_virtual = Virtual() in plan.destinations
    names_us = wiring.in_port.casefold().startswith(VIRTUAL_CLIENT)
    if names_us and (is_virtual or not matching(wiring.in_port, ports.inputs)):
        raise PortError(f"will not listen to '{wiring.in_port}': {FEEDBACK}")
    source = _find(wiring.in_port, ports.inputs, "input", ports.problem, [before.source])
    outputs = [port.stable_name for port in plan.destinations if isinstance(port, Port)]
    if (is_virtual and source.name.startswith(VIRTUAL_CLIENT)) or (
        source.is_loopback and source.stable_name in outputs
    ):
        raise PortError(f"will not listen to '{source.name}': {FEEDBACK}")
    return source


def _find(
    name: str, ports: tuple[Port, ...], kind: str, problem: str, in_use: Collection[object]
) -> Port:
    """A second device with a like name must not take away the one that is playing."""
    kept = [port for port in matching(name, ports) if port in in_use]
    return kept[0] if len(kept) == 1 else find_port(name, ports, kind, problem)
