"""Working out, from what was asked for and the ports that exist, where each channel goes."""

from contextlib import suppress
from typing import NamedTuple

from mutui.lang.score.model import CHANNELS
from mutui.midi.engine.protocol import Wiring
from mutui.midi.output import BUILTIN, VIRTUAL, PortError, PortProblem
from mutui.midi.ports.bindings import Direction
from mutui.midi.ports.names import (
    VIRTUAL_CLIENT,
    Ambiguity,
    Port,
    PortList,
    SeveralPorts,
    find_port,
    matching,
)
from mutui.midi.sound.soundfonts import Wishes, soundfonts_for

FEEDBACK = "mutui's own output comes back at this input, which would make an endless loop"


class Builtin(NamedTuple):
    soundfont: str | None
    # Those that the song asks for, which give way if they cannot be played.
    wishes: Wishes = ()


class Virtual(NamedTuple):
    pass


Destination = Port | Builtin | Virtual


class Pin(NamedTuple):
    """The port that a name has meant so far. No port that was seen beside it can replace it."""

    port: Port
    others: frozenset[Port]


Pins = dict[tuple[Direction, str], Pin]


class Plan(NamedTuple):
    main: Destination | None = None
    channels: tuple[Destination | None, ...] = (None,) * len(CHANNELS)
    source: Port | None = None
    output_problem: PortProblem | None = None
    input_problem: PortProblem | None = None
    stands_in: bool = False
    ambiguities: tuple[Ambiguity, ...] = ()
    pins: Pins | None = None
    sync: Port | None = None
    sync_problem: PortProblem | None = None

    @property
    def destinations(self) -> list[Destination]:
        found = dict.fromkeys((self.main, *self.channels))
        return [destination for destination in found if destination is not None]


def needs_ports(wiring: Wiring) -> bool:
    names = {wiring.port, wiring.in_port, wiring.sync_port, *wiring.routes.values()} - {
        None,
        BUILTIN,
    }
    return bool(names or wiring.synths)


def make_plan(wiring: Wiring, ports: PortList, before: Plan, may_stand_in: bool) -> Plan:
    """`may_stand_in` lets the built-in synth play in place of an optional port that is absent."""
    finder = _Finder(wiring, ports, dict(before.pins or {}))
    problems: list[PortProblem] = []
    builtin = Builtin(wiring.soundfont, () if wiring.soundfont else soundfonts_for(wiring.synths))

    def destination(name: str) -> Destination | None:
        if name.casefold() in (BUILTIN, VIRTUAL):
            return builtin if name.casefold() == BUILTIN else Virtual()
        try:
            return finder.find(name, "output")
        except PortError as error:
            problems.append(error.problem)
            return None

    main = None if wiring.port is None else destination(wiring.port)
    if stands_in := bool(problems) and wiring.port_is_optional and may_stand_in:
        main = builtin
        problems.clear()
    channels: dict[int, Destination | None] = dict.fromkeys(CHANNELS, main)
    wishes = wiring.synths if wiring.port and not wiring.port_overrules_song else ()
    for channel, name in wishes:
        if channel in dict(builtin.wishes):
            channels[channel] = builtin
        with suppress(PortError):
            if name.strip() and not (found := finder.find(name, "output", asks=False)).is_loopback:
                channels[channel] = found
    channels.update({channel: destination(name) for channel, name in wiring.routes.items()})
    problem = problems[0] if problems else None
    plan = Plan(main, tuple(channels.values()), output_problem=problem, stands_in=stands_in)
    try:
        plan = plan._replace(source=_source(wiring.in_port, ports, plan, finder))
    except PortError as error:
        plan = plan._replace(input_problem=None if wiring.in_port_is_optional else error.problem)
    try:
        plan = plan._replace(sync=_source(wiring.sync_port, ports, plan, finder))
    except PortError as error:
        plan = plan._replace(sync_problem=error.problem)
    return plan._replace(ambiguities=tuple(finder.ambiguities), pins=finder.pins)


def delay_of(destination: Destination, wiring: Wiring) -> float:
    """In seconds."""
    for name, milliseconds in reversed(list(wiring.delays.items())):
        if isinstance(destination, Port):
            is_meant = name.casefold() not in (BUILTIN, VIRTUAL) and any(
                matching(name, [destination])
            )
        else:
            is_meant = name.casefold() == (BUILTIN if type(destination) is Builtin else VIRTUAL)
        if is_meant:
            return milliseconds / 1000
    return 0.0


class _Finder:
    def __init__(self, wiring: Wiring, ports: PortList, pins: Pins) -> None:
        self.pins = pins
        self.ambiguities: dict[Ambiguity, None] = {}
        self._answers = wiring.answers
        self._ports = ports

    def find(self, name: str, direction: Direction, asks: bool = True) -> Port:
        ports = self._ports.of(direction)
        try:
            if pin := self.pins.get((direction, name)):
                port = self._find_again(name, direction, pin)
            else:
                port = find_port(name, ports, direction, self._ports.problem, self._answers)
        except SeveralPorts as error:
            if asks:
                self.ambiguities[error.ambiguity] = None
            raise
        self.pins[direction, name] = Pin(port, frozenset(ports) - {port})
        return port

    def _find_again(self, name: str, direction: Direction, pin: Pin) -> Port:
        """A device may come back with other numbers, or in another socket."""
        new = [port for port in self._ports.of(direction) if port not in pin.others]
        same = [port for port in new if port == pin.port]
        alike = same or [port for port in new if port.stable_name == pin.port.stable_name]
        if len(alike) == 1:
            return alike[0]
        if not matching(name, new):
            summary = f"no MIDI {direction} matches '{name}' now; plug it in again"
            raise PortError(PortProblem("missing", summary))
        return find_port(name, new, direction, answers=self._answers)


def _source(name: str | None, ports: PortList, plan: Plan, finder: _Finder) -> Port | None:
    if name is None:
        return None
    is_virtual = Virtual() in plan.destinations
    names_us = name.casefold().startswith(VIRTUAL_CLIENT)
    if names_us and (is_virtual or not matching(name, ports.inputs)):
        raise _feedback(name)
    source = finder.find(name, "input")
    outputs = [port.stable_name for port in plan.destinations if isinstance(port, Port)]
    if (is_virtual and source.name.startswith(VIRTUAL_CLIENT)) or (
        source.is_loopback and source.stable_name in outputs
    ):
        raise _feedback(source.name)
    return source


def _feedback(name: str) -> PortError:
    return PortError(PortProblem("feedback", f"will not listen to '{name}': {FEEDBACK}"))
