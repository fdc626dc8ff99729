"""Finding the port that a user means."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mutui.midi.output import PortError

# The client of mutui's virtual port, and that of its connections to other ports.
VIRTUAL_CLIENT = "mutui"
LINK_CLIENT = "mutui link"
WINDOWS_API = "winmm"

_ALSA_NUMBERS = re.compile(r" \d+:\d+$")
_WINDOWS_NUMBERS = re.compile(r"(?:^|(?<=\())\d+- | \d+$")
_LOOPBACK = re.compile(r"midi through|\biac\b|loopmidi|loopbe", re.IGNORECASE)


class Port(NamedTuple):
    name: str
    api: str = ""

    @property
    def stable_name(self) -> str:
        """The name without the numbers that change when a device is plugged in again."""
        return _without_numbers(self.name, self.api)

    @property
    def is_loopback(self) -> bool:
        """Whether what is sent to it only comes back at the input of the same name."""
        return bool(_LOOPBACK.search(self.name))


class PortList(NamedTuple):
    """`problem` says why there is no MIDI system, if there is none."""

    outputs: tuple[Port, ...] = ()
    inputs: tuple[Port, ...] = ()
    apis: tuple[str, ...] = ()
    problem: str = ""


def matching(wanted: str, ports: Sequence[Port]) -> list[Port]:
    """The ports that fit best: by their whole name if any does, or else by any part of it."""
    wanted = wanted.casefold()
    rows = [
        (port, _without_numbers(wanted, port.api), port.stable_name.casefold()) for port in ports
    ]
    return (
        [port for port in ports if port.name.casefold() == wanted]
        or [port for port, _, name in rows if name == wanted]
        or [port for port, bare, name in rows if name == bare]
        or [port for port, _, name in rows if wanted in name]
        or [port for port, bare, name in rows if bare in name]
    )


def find_port(wanted: str, ports: Sequence[Port], kind: str, problem: str = "") -> Port:
    """The one port that fits. `kind` is "output" or "input"; `problem` is a `PortList`'s."""
    found = matching(wanted, ports)
    if len(found) == 1:
        return found[0]
    if found:
        raise PortError(f"'{wanted}' matches several MIDI {kind}s; choose one of:{_listed(found)}")
    if ports:
        raise PortError(f"no MIDI {kind} matches '{wanted}'; there are:{_listed(ports)}")
    raise PortError(
        f"no MIDI {kind} matches '{wanted}': {problem or 'there are none; plug one in'}"
    )


def _listed(ports: Sequence[Port]) -> str:
    return "".join(f"\n  {port.name}" for port in ports)


def _without_numbers(name: str, api: str) -> str:
    # Elsewhere than on Windows, a final number is part of the name, as in "IAC Bus 2".
    return (_WINDOWS_NUMBERS if api == WINDOWS_API else _ALSA_NUMBERS).sub("", name)
