"""The system's MIDI ports. Only the engine process may use this.

RtMidi prints from C, and can hang while it holds the interpreter's lock.
"""

import errno
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from mutui.midi.output import PortError
from mutui.midi.ports.alsa_sequencer import DEVICE, AlsaSequencer
from mutui.midi.ports.bindings import DIRECTIONS, Binding, Client, Direction, DriverError
from mutui.midi.ports.jack_links import JackLinks
from mutui.midi.ports.links import InputLink, Link, OutputLink
from mutui.midi.ports.names import (
    ALSA_API,
    JACK_API,
    LINK_CLIENT,
    VIRTUAL_CLIENT,
    WINDOWS_API,
    Port,
    PortList,
)
from mutui.midi.ports.twins import Twins

_Link = TypeVar("_Link", bound=Link)

# RtMidi drops, without a word, a message that does not fit its 16 KB buffer.
_LONGEST_SYSEX = {ALSA_API: 16_000, JACK_API: 16_000}
_HELD_ELSEWHERE = {
    WINDOWS_API: "another program, such as a DAW, is probably using it; free it there",
    ALSA_API: "another program probably has its raw device open; close that program",
}


class _Clients:
    """One API's clients for one direction. Any of them can list the ports.

    There are as few as possible: ALSA has few to give, and JACK wakes each one every period.
    """

    def __init__(
        self, binding: Binding, api: str, direction: Direction, jack: JackLinks | None
    ) -> None:
        self.links: dict[Port, Link] = {}
        self._make = partial(binding.client, api, direction)
        self._direction = direction
        self._jack = jack if api == JACK_API else None
        self._twins = Twins(api)
        self._in_use: list[Client] = []
        self._spare: Client | None = None
        # On JACK, each client's own port, and the clients whose devices have gone. Closing one and
        # opening another would hold up the music for some periods each, so they are used again.
        self._own_ports: dict[Client, str] = {}
        self._unplugged: list[Client] = []

    def ports(self) -> list[Port]:
        """In RtMidi's order. Raises `DriverError` if the API does not work."""
        if self._jack:
            names = self._jack.names(self._direction)
        else:
            if not (self._in_use or self._spare):
                self._spare = self._make(LINK_CLIENT)
            names = (self._spare or self._in_use[0]).names()
        return self._twins.ports(names, {port: link.works for port, link in self.links.items()})

    def take(self, name: str = LINK_CLIENT) -> Client:
        if name != LINK_CLIENT:
            self.drop_spare()
        elif self._unplugged:
            self._in_use.append(self._unplugged.pop())
            return self._in_use[-1]
        client, self._spare = self._spare or self._make(name), None
        self._in_use.append(client)
        return client

    def connect(self, client: Client, port: Port, index: int) -> None:
        """Raises `DriverError`."""
        jack, own_name = self._jack, self._direction.removesuffix("put")
        if not jack:
            client.open(index, own_name)
        elif client in self._own_ports:
            if self._direction == "input":
                # What is left from its last device is stale.
                client.fetch()
            jack.connect(self._own_ports[client], port.name, self._direction)
            jack.await_connection(port.name)
        else:
            before = jack.links_at(port.name)
            client.open(index, own_name)
            jack.await_connection(port.name)
            if len(added := jack.links_at(port.name) - before) == 1:
                self._own_ports[client] = added.pop()

    def give_back(self, client: Client, port: Port | None = None) -> None:
        if port:
            self.links.pop(port, None)
        self._in_use.remove(client)
        own = self._own_ports.pop(client, None)
        if own and self._jack and not self._jack.partners(own):
            self._own_ports[client] = own
            self._unplugged.append(client)
        else:
            client.close()

    def close(self) -> None:
        self.drop_spare()
        while self._unplugged:
            self._unplugged.pop().close()

    def drop_spare(self) -> None:
        if self._spare:
            self._spare.close()
            self._spare = None


class MidiSystem:
    def __init__(self) -> None:
        self._binding: Binding | None = None
        self._clients: dict[tuple[str, Direction], _Clients] = {}
        self._problem = ""
        self._alsa: AlsaSequencer | None = None
        self._jack: JackLinks | None = None

    def find_apis(self) -> None:
        """Try each API that has not worked so far. RtMidi itself stops at the first."""
        try:
            self._binding = binding = self._binding or Binding()
        except ImportError as error:
            advice = "install libasound2" if sys.platform == "linux" else "install mutui again"
            self._problem = f"the MIDI library cannot load ({error}); {advice}"
            return
        alsa_error = None
        for api in [api for api in binding.apis if api not in self._apis]:
            if api == ALSA_API and not self._alsa:
                try:
                    self._alsa = AlsaSequencer()
                except OSError as error:
                    alsa_error = error
                    continue
            if api == JACK_API and binding.jack_library and not self._jack:
                # JACK gets over a killed engine sooner if this is its oldest client.
                with suppress(OSError, AttributeError):
                    self._jack = JackLinks(binding.jack_library)
            found = {(api, one): _Clients(binding, api, one, self._jack) for one in DIRECTIONS}
            with suppress(DriverError):
                found[api, "output"].ports()
                self._clients |= found
        self._problem = _system_problem(alsa_error, has_another=bool(self._clients))

    def ports(self, with_inputs: bool) -> PortList:
        binding, apis = self._binding, self._apis
        return PortList(
            self._offered("output"),
            self._offered("input") if with_inputs else (),
            apis,
            self._problem,
            binding.name if binding else "",
            bool(binding and JACK_API in binding.apis and not binding.jack_library),
        )

    def has_come_loose(self, port: Port, direction: Direction) -> bool:
        """Whether an open port, as it is listed now, has lost its connection."""
        link = self._clients[port.api, direction].links.get(port)
        if link and port.address and self._alsa:
            # A newer RtMidi reconnects by itself, but the synth must still be set up again.
            is_same = link.plugging == self._alsa.plugging_of(port.address)
            link.works = is_same and self._alsa.is_connected(port.address, direction)
        elif link and port.api == JACK_API and self._jack:
            link.works = self._jack.is_connected(port.name)
        return bool(link and not link.works)

    def distrust(self, name: str | None = None) -> None:
        """Have a device's connections, or all, made anew where the system cannot check them."""
        for (api, _), clients in self._clients.items():
            for port, link in clients.links.items():
                if api not in (ALSA_API, JACK_API) and name in (None, port.stable_name):
                    link.works = False

    def open_output(self, port: Port) -> OutputLink:
        alsa = self._alsa
        send_part = partial(alsa.send_sysex, port.address) if alsa and port.address else None
        longest = None if send_part else _LONGEST_SYSEX.get(port.api)
        make = partial(OutputLink, port.stable_name, send_part=send_part, longest_sysex=longest)
        return self._open(port, "output", make)

    def open_input(self, port: Port) -> InputLink:
        return self._open(port, "input", InputLink)

    def open_virtual(self) -> OutputLink:
        if not self._apis:
            raise PortError(f"cannot open a virtual port: {self._problem}")
        if self._apis[0] == WINDOWS_API:
            raise PortError("Windows has no virtual ports; make a port with loopMIDI instead")
        clients, client = self._clients[self._apis[0], "output"], None
        try:
            client = clients.take(VIRTUAL_CLIENT)
            # CoreMIDI shows the port's name alone, without the client's.
            client.open_virtual(VIRTUAL_CLIENT if sys.platform == "darwin" else "out")
        except DriverError as error:
            if client:
                clients.give_back(client)
            raise PortError(f"cannot open a virtual port: {error}") from None
        give_back, longest = partial(clients.give_back, client), _LONGEST_SYSEX.get(self._apis[0])
        return OutputLink(f"{VIRTUAL_CLIENT} (virtual)", client, give_back, None, longest)

    def close(self) -> None:
        for clients in self._clients.values():
            clients.close()
        for helper in (self._alsa, self._jack):
            if helper:
                helper.close()

    @property
    def _apis(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(api for api, _ in self._clients))

    def _listed(self, api: str, direction: Direction) -> list[Port]:
        alsa = self._alsa
        return [
            replace(port, socket=alsa.socket_of(port.address)) if alsa and port.address else port
            for port in self._clients[api, direction].ports()
        ]

    def _offered(self, direction: Direction) -> tuple[Port, ...]:
        found: list[Port] = []
        for api in self._apis:
            # A port that goes away while it is being listed is an error to RtMidi.
            for _ in range(3):
                with suppress(DriverError):
                    found += self._listed(api, direction)
                    break
        return tuple(port for port in found if port.name and not port.name.startswith(LINK_CLIENT))

    def _open(
        self, port: Port, direction: Direction, make: Callable[[Client, Callable[[], None]], _Link]
    ) -> _Link:
        clients, client = self._clients[port.api, direction], None
        try:
            client = clients.take()
            if port not in (listed := self._listed(port.api, direction)):
                raise DriverError("it has gone")
            clients.connect(client, port, listed.index(port))
        except DriverError as error:
            if client:
                clients.give_back(client)
            cause = _HELD_ELSEWHERE.get(port.api, error)
            raise PortError(f"cannot open {port.stable_name}: {cause}") from None
        link = make(client, partial(clients.give_back, client, port))
        link.plugging = self._alsa and port.address and self._alsa.plugging_of(port.address)
        clients.links[port] = link
        return link


def _system_problem(alsa_error: OSError | None, has_another: bool) -> str:
    if isinstance(alsa_error, PermissionError):
        return (
            f"your user may not open ALSA's sequencer, {DEVICE}; join its group "
            "(sudo usermod -aG audio $USER) and log in again"
        )
    if alsa_error and alsa_error.errno not in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return f"ALSA's sequencer, {DEVICE}, cannot be opened: {alsa_error.strerror}"
    if has_another:
        return ""
    if sys.platform != "linux":
        return "the MIDI system does not answer; restart it, or the computer"
    if alsa_error:
        return "there is no MIDI system; load ALSA's (sudo modprobe snd-seq) or start JACK"
    return "ALSA's library cannot use the sequencer; install libasound2-data, or mend ~/.asoundrc"
