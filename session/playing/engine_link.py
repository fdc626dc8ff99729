"""The engine as a front end holds it: starting it, hearing from it, and choosing its ports."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, Self

from mutui.midi.engine import protocol
from mutui.midi.engine.client import EngineClient
from mutui.midi.engine.protocol import (
    WIRING_SECONDS,
    Action,
    Command,
    Notice,
    Played,
    Report,
    Status,
    Wiring,
)
from mutui.midi.output import BUILTIN, VIRTUAL, PortError
from mutui.midi.ports.bindings import Direction
from mutui.midi.ports.names import Ambiguity, Port, PortList, SeveralPorts, find_port, matching
from mutui.session.errors import UserError
from mutui.session.faults import fault_message, log_fault
from mutui.session.playing.performance import Performance


class AmbiguousPort(UserError):
    """Ask the user which is meant, pass that to `Transport.answer`, and try again."""

    def __init__(self, error: SeveralPorts) -> None:
        super().__init__(str(error))
        self.ambiguity = error.ambiguity


class EngineLink(ABC):
    """Use it as a context manager, or `start` and `close` it.

    `listeners` are called on a background thread with each `Notice`, each note `Heard` at the
    input, each bound knob that is `Turned`, and each `Status` that is new.
    """

    def __init__(self, wiring: Wiring) -> None:
        self.status = Status()
        self.wiring = wiring
        self.performance = Performance()
        self.listeners: list[Callable[[Report], None]] = []
        self._faulty: list[Callable[[Report], None]] = []
        self._ports: PortList | None = None
        self._engine = EngineClient(self._take_report, self._recovery, log_fault)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self) -> None:
        self._engine.start()

    def close(self) -> None:
        """Waits until every note has ended and the engine has gone."""
        self._engine.close()

    def wait(
        self,
        until: Callable[[Status], bool] = lambda status: True,
        timeout: float | None = WIRING_SECONDS,
    ) -> bool:
        """Wait until `status` shows all that has been asked for so far, and `until` holds."""
        return self._engine.wait(lambda: until(self.status), timeout)

    def tell(self, text: str, severity: Literal["information", "warning"] = "information") -> None:
        """Pass the listeners a notice, as if from the engine."""
        self._take_report(Notice(text, severity))

    @property
    def engine_pid(self) -> int | None:
        return self._engine.pid

    # Ports. These wait for the engine, and raise `UserError` with the wiring left as it was.

    def ports(self) -> PortList:
        # An engine that is restarted meanwhile does not answer, so its successor is asked too.
        for _ in range(2):
            self._ports = None
            self._engine.send(Action.LIST_PORTS)
            if not self.wait():
                break
            if (ports := self._ports) is not None:
                return ports
        raise UserError("the MIDI engine does not answer")

    def choose_output(self, name: str) -> str:
        """Returns the name to remember it by. `BUILTIN` and `VIRTUAL` are names too."""
        port = self._full_name(name, "output")
        self._try_wiring(port=port, port_is_optional=False, port_overrules_song=False)
        return port

    def choose_input(self, name: str | None) -> str | None:
        """Returns the name to remember it by. `None` closes the input."""
        port = name and self._full_name(name, "input")
        self._try_wiring(in_port=port, in_port_is_optional=False)
        return port

    def choose_sync(self, name: str | None) -> None:
        """Follow the MIDI clock of an input; with `None`, keep time alone again."""
        port = name and self._full_name(name, "input")
        self._try_wiring(sync_port=port, sync_port_is_optional=False)

    @property
    def output_names(self) -> list[str | None]:
        """As they were asked for: the main output, and then the routes."""
        main = BUILTIN if self.status.connections.absent else self.wiring.port
        return [main, *self.wiring.routes.values()]

    def set_delay(self, name: str | None, milliseconds: float) -> None:
        """Make an output sound later, or earlier if negative. `None` is the main output."""
        if not (name := name or self.output_names[0]):
            raise UserError("there is no output to delay")
        port = self._find(name, "output")
        others = {
            other: ms
            for other, ms in self.wiring.delays.items()
            if not matching(other, [Port(port)])
        }
        self._rewire(delays={**others, port: milliseconds})
        self.wait()

    def route(self, channel: int, name: str | None) -> None:
        """Send one channel to a port of its own; with `None`, to the main output again."""
        routes = {other: port for other, port in self.wiring.routes.items() if other != channel}
        if name:
            routes[channel] = self._full_name(name, "output")
        self._try_wiring(routes=routes)

    def answer(self, ambiguity: Ambiguity, port: Port) -> str:
        """Say which port a name means when it matches several. Returns the name to remember."""
        name = port.lasting_name(ambiguity.choices)
        question = ambiguity.direction, ambiguity.wanted.casefold()
        self._rewire(answers={**self.wiring.answers, question: name})
        self.wait()
        return name

    def _full_name(self, name: str, direction: Direction) -> str:
        full_name = self._find(name, direction)
        self._engine.send(protocol.Rechoose(direction, full_name))
        return full_name

    def _find(self, name: str, direction: Direction) -> str:
        if direction == "output" and name.casefold() in (BUILTIN, VIRTUAL):
            return name.casefold()
        ports = self.ports()
        candidates = ports.of(direction)
        try:
            port = find_port(name, candidates, direction, ports.problem, self.wiring.answers)
        except SeveralPorts as error:
            raise AmbiguousPort(error) from None
        except PortError as error:
            raise UserError(str(error)) from None
        return port.lasting_name(candidates)

    def _try_wiring(self, **changes: Any) -> None:
        old, before = self.wiring, self.status.connections
        self._rewire(**changes)
        self.wait()
        now = self.status.connections
        if "in_port" in changes:
            problem = now.input_problem
        elif "sync_port" in changes:
            problem = now.sync_problem
        else:
            is_new = not now.output or now.output_problem != before.output_problem
            problem = now.output_problem if is_new else None
        if problem:
            self._rewire(**{name: getattr(old, name) for name in changes})
            self.wait()
            raise UserError(str(problem))

    def _rewire(self, **changes: Any) -> None:
        self.wiring = replace(self.wiring, **changes)
        self._engine.send(self.wiring)

    def _take_report(self, report: Report) -> None:
        if isinstance(report, PortList):
            self._ports = report
        elif isinstance(report, Played):
            self.performance.add(report)
        elif not (isinstance(report, Status) and report == self.status):
            if isinstance(report, Status):
                self.status = report
            for listener in self.listeners:
                self._pass_on(report, listener)

    def _pass_on(self, report: Report, listener: Callable[[Report], None]) -> None:
        """A fault here must not end the reading of reports, or the engine would seem to hang."""
        try:
            listener(report)
        except Exception as error:
            if listener not in self._faulty:
                self._faulty.append(listener)
                self.tell(fault_message("taking the engine's report", error), "warning")

    @abstractmethod
    def _recovery(self, missed: list[Command]) -> list[Command]:
        """The commands that bring a new engine to where the last should have been."""
