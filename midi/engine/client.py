"""The front end's hold on the engine process, which it restarts if that dies or hangs."""

import threading
import time
from collections import deque
from collections.abc import Callable

from mutui.midi.engine.protocol import (
    IDLE_REPORT_SECONDS,
    WIRING_SECONDS,
    Busy,
    Command,
    Notice,
    Recover,
    Report,
    Status,
    StatusChanges,
    Wiring,
)
from mutui.midi.pipes import SYNTH_CRASHED, Child, in_background
from mutui.midi.ports.names import JACK_HAS_SHUT_DOWN

_MODULE = "mutui.midi.engine"
_HANG_SECONDS = 2.0
_QUIT_SECONDS = 2.0
# JACK may take five seconds to get over each client of an engine that was killed.
_MOP_UP_SECONDS = 20.0
_LONGEST_RESTART_PAUSE = 5.0
_HEALTHY_SECONDS = 5.0
# What libjack prints when its server has gone. Its clients are of no use after that.
_JACK_IS_GONE = ("JackSocketClientChannel read fail", "Server is not running")


class EngineClient:
    """`on_report` and `recovery` are called on background threads.

    `recovery` is given the commands that the last engine never got round to, and gives those that
    bring a new engine to where that one should have been. `log_fault` keeps an engine's last
    words, and gives what to add to the notice of its restart.
    """

    def __init__(
        self,
        on_report: Callable[[Report], None],
        recovery: Callable[[list[Command]], list[Command]],
        log_fault: Callable[[str, str], str],
    ) -> None:
        self._log_fault = log_fault
        self._on_report = on_report
        self._recovery = recovery
        self._changed = threading.Condition()
        self._closed = threading.Event()
        self._child: Child | None = None
        self._unsent: list[Command] = []
        self._outstanding: deque[Command] = deque()
        self._done = 0
        self._is_busy = False
        self._silent_checks = 0
        self._failure = ""
        self._supervisor: threading.Thread | None = None

    @property
    def pid(self) -> int | None:
        return self._child.pid if self._child else None

    @property
    def is_settled(self) -> bool:
        """Whether the last report shows the effect of every command."""
        return self._child is not None and not self._outstanding

    def start(self) -> None:
        """Commands that were sent before this are carried out first."""
        self._launch([])
        self._supervisor = in_background(self._supervise)

    def send(self, command: Command) -> None:
        with self._changed:
            if not self._child:
                self._unsent.append(command)
                return
            self._outstanding.append(command)
            self._child.send(command)

    def wait(self, until: Callable[[], bool], timeout: float | None) -> bool:
        """Wait until every command is carried out and `until` holds. False before `start`."""
        if not self._supervisor:
            return False
        with self._changed:
            self._changed.wait_for(
                lambda: self._closed.is_set() or (self.is_settled and until()), timeout
            )
            return self.is_settled and until()

    def close(self) -> None:
        """Returns once the engine has ended its notes and gone."""
        with self._changed:
            was_running = not self._closed.is_set()
            self._closed.set()
            self._changed.notify_all()
        if self._supervisor and was_running:
            self._supervisor.join()
            if not (self._child and self._child.end(_QUIT_SECONDS)):
                self._mop_up()

    def _mop_up(self) -> None:
        """End the notes of an engine that could not, by connecting another one for a moment."""
        commands = [one for one in self._recovery([]) if isinstance(one, Recover | Wiring)]
        if any(isinstance(one, Recover) and one.struck for one in commands):
            child = Child(_MODULE)
            in_background(lambda: list(child.received()))
            for command in commands:
                child.send(command)
            child.end(_MOP_UP_SECONDS)

    def _launch(self, first: list[Command]) -> None:
        with self._changed:
            self._outstanding.clear()
            self._done = self._silent_checks = 0
            # Starting up may take as long as wiring.
            self._is_busy, self._failure = True, ""
            child = self._child = Child(_MODULE, self._read_output)
            commands, self._unsent = [*first, *self._unsent], []
            for command in commands:
                self.send(command)
        in_background(lambda: self._read_reports(child))

    def _read_output(self, line: str) -> None:
        if line.startswith(SYNTH_CRASHED):
            text = SYNTH_CRASHED.rstrip(": ")
            details = line.removeprefix(SYNTH_CRASHED).encode().decode("unicode_escape", "replace")
            self._on_report(Notice(text + self._log_fault(text, details), "warning"))
        elif any(words in line for words in (JACK_HAS_SHUT_DOWN, *_JACK_IS_GONE)):
            self._failure = self._failure or "lost its JACK server"

    def _read_reports(self, child: Child) -> None:
        fields: StatusChanges = {}
        for report in child.received():
            if child is not self._child:
                continue
            if isinstance(report, dict):
                fields |= report
                report = Status(**fields)
            if not isinstance(report, Busy):
                self._on_report(report)
            with self._changed:
                self._silent_checks = 0
                if isinstance(report, Busy):
                    self._is_busy = True
                elif isinstance(report, Status) and child is self._child:
                    for _ in range(report.done - self._done):
                        self._outstanding.popleft()
                    self._done, self._is_busy = report.done, False
                self._changed.notify_all()
        if child is self._child:
            self._failure = self._failure or "stopped"

    def _supervise(self) -> None:
        pause, started = 0.0, time.monotonic()
        # Checks are counted, not seconds, so that a suspended front end blames nobody.
        while not self._closed.wait(IDLE_REPORT_SECONDS):
            self._silent_checks += 1
            patience = WIRING_SECONDS if self._is_busy else _HANG_SECONDS
            if self._silent_checks * IDLE_REPORT_SECONDS > patience:
                self._failure = self._failure or "hung"
            if not self._failure:
                continue
            if time.monotonic() - started > _HEALTHY_SECONDS:
                pause = 0.0
            self._restart(pause)
            pause, started = min(2 * pause + 0.25, _LONGEST_RESTART_PAUSE), time.monotonic()

    def _restart(self, pause: float) -> None:
        with self._changed:
            child, self._child, failure = self._child, None, self._failure
            commands = self._recovery(list(self._outstanding))
        assert child
        child.end()
        cause = f" ({child.last_output})" if "Error: " in child.last_output else ""
        text = f"the MIDI engine {failure}{cause} and was restarted"
        self._on_report(Notice(text + self._log_fault(text, child.last_words()), "warning"))
        if not self._closed.wait(pause):
            self._launch(commands)
