"""The open ports and synths. It follows devices as they are unplugged and come back."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from mutui.lang.score.model import CHANNELS
from mutui.midi.engine.absences import Absences
from mutui.midi.engine.destinations import (
    Builtin,
    Destination,
    Plan,
    Virtual,
    delay_of,
    make_plan,
    needs_ports,
)
from mutui.midi.engine.inputs import LISTENING_SECONDS, Inputs, Receiver, Role
from mutui.midi.engine.protocol import (
    Busy,
    Connections,
    Notice,
    Rechoose,
    Recover,
    Wiring,
)
from mutui.midi.engine.router import Router
from mutui.midi.engine.sequencer import Sequencer
from mutui.midi.output import Output, PortError, PortProblem
from mutui.midi.ports.bindings import DIRECTIONS, Direction
from mutui.midi.ports.links import OutputLink
from mutui.midi.ports.names import Port, PortList
from mutui.midi.ports.system import MidiSystem
from mutui.midi.sound.live import open_builtin

_Result = TypeVar("_Result")
_Links = list[tuple[Port, Direction]]

# Looking for a MIDI system takes some milliseconds, so it is done seldom, and between notes.
_POLLS_A_SEARCH = 4
_SEARCH_SECONDS = 0.015
# A longer time between two polls means that the computer was asleep.
_SLEEP_SECONDS = 5


class Patchbay:
    def __init__(self, receive: Receiver, notify: Callable[[Notice | Busy], None]) -> None:
        self.router = Router(notify, self._announce_busy)
        self.connections = Connections()
        self._notify = notify
        self._system = MidiSystem()
        self.inputs = Inputs(self._system, receive)
        self._wiring = Wiring()
        self._ports = PortList()
        self._plan = Plan()
        self._outputs: dict[Destination, Output] = {}
        # Why each of these would not open, or has broken. It is left alone while that stands.
        self._refusals: dict[Destination | Role, PortProblem] = {}
        self._absences = Absences(notify)
        # On stage, a pulled cable must not move the music to the laptop's speakers.
        self._has_had_port = False
        self._follows = False
        self._polls = 0
        self._last_poll = time.time()

    def recover(self, earlier: Recover) -> None:
        """Call it before any output is open."""
        self._has_had_port = earlier.had_port
        for message in earlier.settings:
            self.router.send(message)

    def list_ports(self) -> PortList:
        self._announce_busy()
        self._system.find_apis()
        return self._system.ports(with_inputs=True)

    def rechoose(self, choice: Rechoose) -> None:
        if pin := (self._plan.pins or {}).pop(choice, None):
            self._system.distrust(pin.port.stable_name)

    def wire(self, wiring: Wiring, sequencer: Sequencer) -> None:
        self._follows &= wiring.sync_port == self._wiring.sync_port
        self._wiring = wiring
        self._refusals.clear()
        self._announce_busy()
        if needs_ports(wiring):
            self._system.find_apis()
        ports = self._present_ports()
        self._follow(ports, self._find_loose(ports), sequencer)

    def poll(self, sequencer: Sequencer) -> None:
        """Look at the ports, since sending to one that has gone may still seem to work."""
        broken: dict[Destination | Role, PortProblem] = {
            found: PortProblem("failed", why)
            for found, output in self._outputs.items()
            if (why := output.problem())
        }
        for problem in broken.values():
            self._notify(Notice(problem.summary, "error"))
        if time.time() - self._last_poll > _SLEEP_SECONDS:
            self._system.distrust()
        may_search = self._may_search(sequencer.deadline())
        if may_search and self._awaits_a_system():
            self._system.find_apis()
        ports = self._present_ports()
        loose = self._find_loose(ports)
        # Another program may have let go of a port. A missing audio device gets no second try.
        kept = {found: why for found, why in self._refusals.items() if type(found) is Builtin}
        may_retry = may_search and kept != self._refusals
        if broken or loose or may_retry or ports != self._ports:
            self._refusals = kept | broken
            self._announce_busy()
            self._follow(ports, loose, sequencer)
        self._last_poll = time.time()

    def close(self) -> None:
        self.inputs.close("keyboard")
        self.inputs.close("master")
        while (due := self.router.delays.due()) is not None:
            time.sleep(max(0, due - time.perf_counter()))
            self.router.advance()
        for output in self._outputs.values():
            output.close()
        self._system.close()

    def _connections(self) -> Connections:
        plan, inputs = self._plan, self.inputs
        main = None if plan.main is None else self._outputs.get(plan.main)
        others = len(self._outputs) - bool(main)
        refusals = dict(self._refusals)
        input_problem = refusals.pop("keyboard", plan.input_problem)
        sync_problem = refusals.pop("master", plan.sync_problem if self._follows else None)
        return Connections(
            output=(main.name if main else "") + (f" +{others}" if others else ""),
            input=inputs.name_of("keyboard"),
            output_problem=next(iter(refusals.values()), plan.output_problem),
            input_problem=input_problem,
            absent=(self._wiring.port or "") if plan.stands_in else "",
            ambiguities=plan.ambiguities,
            lasting_output=_lasting_name(plan.main, self._ports.outputs),
            lasting_input=_lasting_name(plan.source, self._ports.inputs),
            sync=inputs.name_of("master"),
            sync_problem=sync_problem,
            longest_sysex={
                channel: output.longest_sysex
                for channel, output in self.router.by_channel.items()
                if isinstance(output, OutputLink) and output.longest_sysex
            },
        )

    def _may_search(self, deadline: float | None) -> bool:
        self._polls += 1
        has_time = (
            not self._outputs or not deadline or deadline > time.perf_counter() + _SEARCH_SECONDS
        )
        if self._polls < _POLLS_A_SEARCH or not has_time:
            return False
        self._polls = 0
        return True

    def _awaits_a_system(self) -> bool:
        """Whether to look again for a MIDI system, which may have the port that is missing."""
        plan = self._plan
        wants_input = self._wiring.in_port or self._wiring.sync_port
        is_missing = bool(plan.stands_in or plan.output_problem or wants_input)
        return not self.inputs.ports and (is_missing or Virtual() in self._refusals)

    def _present_ports(self) -> PortList:
        if not needs_ports(self._wiring):
            return PortList()
        return self._system.ports(with_inputs=bool(self._wiring.in_port or self._wiring.sync_port))

    def _find_loose(self, ports: PortList) -> _Links:
        """The ports that are still listed, and have lost their connection to us."""
        listed = [(port, direction) for direction in DIRECTIONS for port in ports.of(direction)]
        if not (loose := [link for link in listed if self._system.has_come_loose(*link)]):
            return []
        # Where a device's other connections cannot be checked, they have gone with this one.
        for port, _ in loose:
            self._system.distrust(port.stable_name)
        return [link for link in listed if self._system.has_come_loose(*link)]

    def _follow(self, ports: PortList, loose: _Links, sequencer: Sequencer) -> None:
        before, ports_before, self._ports = self._plan, self._ports, ports
        self._plan = plan = make_plan(self._wiring, ports, before, not self._has_had_port)
        self._has_had_port |= isinstance(plan.main, Port)
        self._give_up_unplugged_outputs()
        played = [found for found in before.destinations if isinstance(found, Port)]
        self._absences.compare(played, ports_before.outputs, ports.outputs)
        self._absences.compare(self._still_wanted(before), ports_before.inputs, ports.inputs)
        for port, _ in loose:
            self._absences.came_loose(port)
        if plan.source != before.source or (plan.source, "input") in loose:
            self._close_keyboard(sequencer)
        if plan.sync != before.sync or (plan.sync, "input") in loose:
            self._close_master(sequencer)
        wanted = [found for found in plan.destinations if found not in self._refusals]
        staying = {
            found: output
            for found, output in self._outputs.items()
            if found in wanted and (found, "output") not in loose
        }
        if not set(wanted) == self._outputs.keys() == staying.keys() or (
            plan.channels != before.channels
        ):
            self._connect_outputs(wanted, staying, sequencer)
        self._open_input("keyboard", plan.source)
        self._open_input("master", plan.sync)
        self._keep_time(sequencer)
        self.connections = self._connections()

    def _keep_time(self, sequencer: Sequencer) -> None:
        """A delay below zero holds back the other ports instead, and plays ahead of a master."""
        wiring = self._wiring
        # A master that has been followed is waited for, even if it was optional.
        self._follows |= bool(
            wiring.sync_port and ("master" in self.inputs.ports or not wiring.sync_port_is_optional)
        )
        sequencer.follow(self._follows, time.perf_counter())
        delays = {output: delay_of(found, wiring) for found, output in self._outputs.items()}
        lead = -min([0.0, *delays.values()])
        self.router.delays.change({output: delay + lead for output, delay in delays.items()})
        if sequencer.follower:
            sequencer.follower.lead = lead

    def _connect_outputs(
        self, wanted: list[Destination], staying: dict[Destination, Output], sequencer: Sequencer
    ) -> None:
        old = self.router.by_channel
        planned = dict(zip(CHANNELS, self._plan.channels, strict=True))
        moved = [
            channel
            for channel, found in planned.items()
            if old[channel] is None or found is None or staying.get(found) is not old[channel]
        ]
        sequencer.voices.leave([channel for channel in moved if old[channel]])
        self._route(staying)
        for destination in self._outputs.keys() - staying.keys():
            self._close(destination, sequencer)
        for destination in wanted:
            if destination not in staying:
                self._open(destination, sequencer)
        self._route(self._outputs)
        opened = [output for found, output in self._outputs.items() if found not in staying]
        arrived = [channel for channel in moved if self.router.by_channel[channel]]
        self.router.set_up(arrived, opened, sequencer.voices)

    def _route(self, outputs: dict[Destination, Output]) -> None:
        routed = [None if found is None else outputs.get(found) for found in self._plan.channels]
        self.router.route(outputs.values(), routed)

    def _open(self, destination: Destination, sequencer: Sequencer) -> None:
        output: Output
        try:
            if isinstance(destination, Builtin):
                output = self._while_playing(sequencer, lambda: open_builtin(*destination))
            elif isinstance(destination, Virtual):
                output = self._system.open_virtual()
            else:
                output = self._system.open_output(destination)
                self._absences.opened(destination)
            self._outputs[destination] = output
        except PortError as error:
            self._refusals[destination] = error.problem

    def _close(self, destination: Destination, sequencer: Sequencer) -> None:
        output = self._outputs.pop(destination)
        self.router.clock.leave(output)
        self.router.delays.flush(output)
        if isinstance(destination, Builtin):
            self._while_playing(sequencer, output.close)
        else:
            output.close()

    def _open_input(self, role: Role, port: Port | None) -> None:
        if port and role not in self.inputs.ports and role not in self._refusals:
            try:
                self.inputs.open(role, port)
                self._absences.opened(port)
            except PortError as error:
                self._refusals[role] = error.problem

    def _still_wanted(self, before: Plan) -> list[Port]:
        """An earlier plan's inputs, but for those that the user has switched off."""
        named = (before.source, self._wiring.in_port), (before.sync, self._wiring.sync_port)
        return [port for port, name in named if port and name]

    def _close_keyboard(self, sequencer: Sequencer) -> None:
        if self.inputs.close("keyboard"):
            sequencer.thru.reset()
            sequencer.voices.flush()

    def _close_master(self, sequencer: Sequencer) -> None:
        if self.inputs.close("master") and sequencer.follower and self._wiring.sync_port:
            sequencer.follower.lose()

    def _give_up_unplugged_outputs(self) -> None:
        """Closing one that is thought to work would wait for its last messages to go."""
        for found, output in self._outputs.items():
            is_gone = isinstance(found, Port) and found not in self._ports.outputs
            if is_gone and isinstance(output, OutputLink):
                output.works = False

    def _announce_busy(self) -> None:
        self._notify(Busy())
        # The report must leave before RtMidi takes the interpreter's lock.
        time.sleep(0.001)

    def _while_playing(self, sequencer: Sequencer, work: Callable[[], _Result]) -> _Result:
        """The built-in synth is slow to start and to fade out, and other outputs must not wait."""
        with ThreadPoolExecutor(1) as pool:
            job = pool.submit(work)
            while True:
                now = time.perf_counter()
                dues = now + LISTENING_SECONDS, sequencer.deadline(), self.router.deadline()
                if wait([job], max(0, min(filter(None, dues)) - now)).done:
                    return job.result()
                self.inputs.listen()
                self.router.advance()
                sequencer.advance(time.perf_counter())


def _lasting_name(found: Destination | None, among: tuple[Port, ...]) -> str:
    return found.lasting_name(among) if isinstance(found, Port) else ""
