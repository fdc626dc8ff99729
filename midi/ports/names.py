"""Finding the port that a user means."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mutui.midi.output import PortError, PortProblem
from mutui.midi.ports.bindings import Direction

# The client of mutui's virtual port, and that of its connections to other ports.
VIRTUAL_CLIENT = "mutui"
LINK_CLIENT = "mutui link"
ALSA_API, JACK_API, WINDOWS_API = "alsa", "jack", "winmm"
# What the engine prints when its JACK server goes.
JACK_HAS_SHUT_DOWN = "JACK has shut down"

# The port that the user chose when a name matched several, by direction and that name.
Answers = Mapping[tuple[Direction, str], str]

_ADDRESS = re.compile(r"(?:^| )(\d+):(\d+)$")
_ALSA_NUMBERS = re.compile(r" \d+:\d+$")
_WINDOWS_NUMBERS = re.compile(r"(?:^|(?<=\())\d+- | \d+$")
_TWIN_NUMBER = re.compile(r" \(no\. \d+\)$")
_LOOPBACK = re.compile(r"midi through|\biac\b|loopmidi|loopbe", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Port:
    """Two are equal if they are the same port of the same device, however it is numbered now."""

    name: str
    api: str = ""
    # On ALSA, where its device is plugged in.
    socket: str = ""
    # Where the system gives several ports one name: which of them it is, from 0.
    twin: int = 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Port) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def stable_name(self) -> str:
        """The name without the numbers that change when a device is plugged in again."""
        return _without_numbers(self.name, self.api)

    @cached_property
    def address(self) -> tuple[int, int] | None:
        found = _ADDRESS.search(self.name) if self.api == ALSA_API else None
        return (int(found[1]), int(found[2])) if found else None

    @property
    def is_loopback(self) -> bool:
        """Whether what is sent to it only comes back at the input of the same name."""
        return bool(_LOOPBACK.search(self.name))

    def may_be(self, other: "Port") -> bool:
        """Whether the system gives both one name, so that only their order tells them apart."""
        return self.twin != other.twin and self._identity[:2] == other._identity[:2]

    def lasting_name(self, among: Sequence["Port"]) -> str:
        """The name that is most likely to find this port, and no other, on another day."""
        twins = [other for other in among if other.stable_name == self.stable_name]
        if len(twins) < 2:
            return self.stable_name
        has_own_socket = self.socket and [twin.socket for twin in twins].count(self.socket) == 1
        return _at_socket(self) if has_own_socket else self.name

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        if self.socket and self.address:
            return self.stable_name, self.socket, self.address[1]
        return self.api, shared_name(self.name, self.api), self.twin


class PortList(NamedTuple):
    """`problem` says why a MIDI system cannot be used, if there is none or one is forbidden."""

    outputs: tuple[Port, ...] = ()
    inputs: tuple[Port, ...] = ()
    apis: tuple[str, ...] = ()
    problem: str = ""
    binding: str = ""
    # Whether the binding has only a libjack of its own, which no JACK server answers.
    lacks_jack: bool = False

    def of(self, direction: Direction) -> tuple[Port, ...]:
        return self.outputs if direction == "output" else self.inputs


class Ambiguity(NamedTuple):
    """A name that matches several ports, of which the user must choose one."""

    direction: Direction
    wanted: str
    choices: tuple[Port, ...]

    @property
    def summary(self) -> str:
        return f"'{self.wanted}' matches several MIDI {self.direction}s"

    @property
    def menu(self) -> list[str]:
        rows = (f"  {number}  {port.name}" for number, port in enumerate(self.choices, 1))
        return [f"{self.summary}:", *rows]

    @property
    def prompt(self) -> str:
        return f"Which one (1 to {len(self.choices)})?"

    def chosen(self, answer: str) -> Port | None:
        """The port that a typed answer means: by its number in the menu, or by part of its name."""
        answer = answer.strip()
        if answer.isdigit():
            return {str(n): port for n, port in enumerate(self.choices, 1)}.get(answer)
        found = matching(answer, self.choices)
        return found[0] if len(found) == 1 else None


class SeveralPorts(PortError):
    def __init__(self, ambiguity: Ambiguity) -> None:
        super().__init__(PortProblem("ambiguous", ambiguity.summary, _names(ambiguity.choices)))
        self.ambiguity = ambiguity


def is_address(name: str) -> bool:
    return bool(_ADDRESS.fullmatch(name))


def shared_name(name: str, api: str) -> str:
    """The name without what RtMidi or mutui has added to tell it from an equal one."""
    return name.rpartition(" ")[0] if api == WINDOWS_API else _TWIN_NUMBER.sub("", name)


def matching(wanted: str, ports: Sequence[Port]) -> list[Port]:
    """The ports that fit best: by their whole name if any does, or else by any part of it."""
    wanted = wanted.casefold()
    if is_address(wanted):
        return [port for port in ports if port.name.endswith(f" {wanted}")]
    rows = [
        (port, _without_numbers(wanted, port.api), port.stable_name.casefold()) for port in ports
    ]
    return (
        [port for port in ports if wanted in (port.name.casefold(), _at_socket(port).casefold())]
        or [port for port in ports if _is_renumbered(wanted, port)]
        or [port for port, _, name in rows if name == wanted]
        or [port for port, bare, name in rows if name == bare]
        or [port for port, _, name in rows if wanted in name]
        or [port for port, bare, name in rows if bare in name]
    )


def find_port(
    wanted: str,
    ports: Sequence[Port],
    direction: Direction,
    problem: str = "",
    answers: Answers | None = None,
) -> Port:
    """The one port that fits. `problem` is a `PortList`'s."""
    found = matching(wanted, ports)
    if len(found) > 1 and (answer := (answers or {}).get((direction, wanted.casefold()))):
        found = matching(answer, found) or found
    if len(found) == 1:
        return found[0]
    if found:
        raise SeveralPorts(Ambiguity(direction, wanted, tuple(found)))
    cause = problem or ("" if ports else "there are none; plug one in")
    summary = f"no MIDI {direction} matches '{wanted}'{cause and f': {cause}'}"
    raise PortError(PortProblem("missing", summary, _names(ports)))


def _names(ports: Sequence[Port]) -> tuple[str, ...]:
    return tuple(port.name for port in ports)


def _at_socket(port: Port) -> str:
    return f"{port.stable_name} at {port.socket}"


def _is_renumbered(wanted: str, port: Port) -> bool:
    """Windows calls a second device "2- NAME". That lasts, and the number at the end does not."""
    name, _, number = wanted.rpartition(" ")
    is_numbered = port.api == WINDOWS_API and number.isdigit()
    return is_numbered and name == shared_name(port.name, port.api).casefold()


def _without_numbers(name: str, api: str) -> str:
    # Elsewhere than on Windows, a final number is part of the name, as in "IAC Bus 2".
    if api == WINDOWS_API:
        return _WINDOWS_NUMBERS.sub("", name)
    return _ALSA_NUMBERS.sub("", _TWIN_NUMBER.sub("", name))
