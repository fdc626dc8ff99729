"""The engine's main loop: it sleeps until the next deadline or command, and reports back."""

import gc
import signal
import sys
import time
from queue import SimpleQueue

from mutui.midi.engine.feedback import FeedbackGuard
from mutui.midi.engine.inputs import LISTENING_SECONDS
from mutui.midi.engine.patchbay import Patchbay
from mutui.midi.engine.protocol import (
    IDLE_REPORT_SECONDS,
    WIRING_SECONDS,
    Action,
    Busy,
    Command,
    Notice,
    Rechoose,
    Recover,
    StatusChanges,
    Wiring,
)
from mutui.midi.engine.sequencer import Sequencer
from mutui.midi.engine.waiting import next_item, spin_until
from mutui.midi.messages import SYSEX
from mutui.midi.pipes import Connection, in_background
from mutui.midi.priority import run_in_real_time

BUSY_REPORT_SECONDS = 1 / 30

_WATCHDOG_SECONDS = 5
# Reports and looking for ports wait for a gap this long between notes.
_QUIET_SECONDS = 0.003
# A report waits for a note that is due this soon. Waking just before a note tends to make it late.
_SHARED_WAKING_SECONDS = 0.016
_MOST_UNREAD_REPORTS = 8
# Waking, and working out what to send, take about this long. So they begin ahead of the deadline.
_HEAD_START_SECONDS = 0.0005


class Server:
    def __init__(self, parent: Connection) -> None:
        self._parent = parent
        self._commands: SimpleQueue[Command] = SimpleQueue()
        self._patchbay = Patchbay(self._receive, self._notify)
        self._router = self._patchbay.router
        self._sequencer = Sequencer(self._send_on_time, parent.send_now, time.perf_counter())
        self._guard = FeedbackGuard(self._sequencer, self._router.send, parent.send_now)
        self._done = 0
        self._reported: StatusChanges = {}
        self._not_before = 0.0
        # As the last turn left them.
        self._deadline: float | None = None
        self._had_phrases = False
        self._next_report = self._next_poll = 0.0

    def run(self) -> None:
        in_background(self._read_commands)
        self._prepare_process()
        try:
            while (command := self._wait()) is not Action.QUIT:
                self._turn(command)
        finally:
            self._sequencer.handle(Action.QUIT, time.perf_counter())
            self._patchbay.close()

    def _prepare_process(self) -> None:
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: self._commands.put(Action.QUIT))
        # The threads that read and write the pipes must hand the interpreter back quickly.
        sys.setswitchinterval(0.0005)
        # A full collection of all that has been imported would make a note late.
        gc.freeze()
        run_in_real_time()

    def _read_commands(self) -> None:
        for command in self._parent.received():
            self._commands.put(command)
        self._commands.put(Action.QUIT)

    def _receive(self, message: bytes, arrival: float) -> None:
        if message[0] < SYSEX:
            self._guard.receive(message, time.perf_counter())
        elif follower := self._sequencer.follower:
            follower.arrivals.append((message, arrival))

    def _notify(self, report: Notice | Busy) -> None:
        if isinstance(report, Busy):
            _set_watchdog(WIRING_SECONDS)
        self._parent.send_now(report)

    def _send_on_time(self, message: bytes) -> None:
        spin_until(self._not_before)
        self._router.send(message)
        self._guard.note_sent(message, time.perf_counter())

    @property
    def _head_start(self) -> float:
        # A master's clock may yet move the deadline.
        return 0.0 if self._sequencer.follower else _HEAD_START_SECONDS

    def _next_deadline(self) -> float | None:
        due = self._sequencer.deadline()
        due = None if due is None else due - self._head_start
        times = due, self._router.deadline(), self._guard.due()
        return min((one for one in times if one is not None), default=None)

    def _play_what_is_due(self) -> None:
        due, now = self._sequencer.deadline(), time.perf_counter()
        self._not_before = due if due is not None and now < due <= now + self._head_start else now
        self._sequencer.advance(self._not_before)
        # Even if it sent nothing, the sequencer must never be told an earlier time after this.
        spin_until(self._not_before)

    def _wait(self) -> Command | None:
        """Until a command comes, an input has been heard, or there is something else to do."""
        deadline, until = self._deadline, max(self._next_report, time.perf_counter())
        if deadline is not None and deadline <= until + _SHARED_WAKING_SECONDS:
            until = deadline
        inputs = self._patchbay.inputs
        while inputs.ports and (soon := time.perf_counter() + LISTENING_SECONDS) < until:
            command = next_item(self._commands, soon, soon)
            if command is not None or inputs.listen():
                return command
        return next_item(self._commands, until, until if inputs.ports else deadline)

    def _turn(self, command: Command | None) -> None:
        # Clocks that came during slow work must be counted before any is thought to be missing.
        self._patchbay.inputs.listen()
        is_due = self._deadline is not None and self._deadline <= time.perf_counter()
        if is_due or self._sequencer.follower:
            self._router.advance()
            self._play_what_is_due()
        now = time.perf_counter()
        self._guard.advance(now)
        self._next_report = min(self._next_report, now + BUSY_REPORT_SECONDS)
        if command is not None:
            self._obey(command)
            self._done += 1
        # A script's next command is waiting for the last phrase to end.
        has_phrases = self._sequencer.has_phrases or self._router.is_pacing
        if command is not None or has_phrases != self._had_phrases:
            self._next_report = min(self._next_report, now)
        self._had_phrases = has_phrases
        now, deadline = time.perf_counter(), self._next_deadline()
        self._deadline = deadline
        is_quiet = deadline is None or deadline - now > _QUIET_SECONDS
        if now >= self._next_report + (0 if is_quiet else IDLE_REPORT_SECONDS):
            self._keep_house(now)

    def _obey(self, command: Command) -> None:
        if isinstance(command, Wiring):
            self._patchbay.wire(command, self._sequencer)
            if not command.in_port:
                self._guard.reset()
        elif isinstance(command, Rechoose):
            self._patchbay.rechoose(command)
            self._guard.reset()
        elif command is Action.LIST_PORTS:
            self._parent.send_now(self._patchbay.list_ports())
        else:
            if isinstance(command, Recover):
                self._patchbay.recover(command)
            self._sequencer.handle(command, time.perf_counter())
            if command in (Action.STOP, Action.PANIC):
                self._router.cut_sysex_short()

    def _keep_house(self, now: float) -> None:
        _set_watchdog(_WATCHDOG_SECONDS)
        if now >= self._next_poll:
            self._next_poll = now + IDLE_REPORT_SECONDS
            self._patchbay.poll(self._sequencer)
            self._deadline = self._next_deadline()
        fields = vars(self._sequencer.status(now)) | {
            "phrases": self._had_phrases,
            "settings": self._router.settings,
            "connections": self._guard.shown_in(self._patchbay.connections),
            "done": self._done,
        }
        is_read = self._parent.backlog < _MOST_UNREAD_REPORTS
        # A status that is left out is made good by the next. What was played is not.
        if played := self._sequencer.tape.take(is_read):
            self._parent.send_now(played)
        if is_read:
            self._parent.send_now(_changes(self._reported, fields))
            self._reported = fields
        is_busy = self._deadline is not None or bool(fields["levels"])
        self._next_report = now + (BUSY_REPORT_SECONDS if is_busy else IDLE_REPORT_SECONDS)


def _changes(old: StatusChanges, new: StatusChanges) -> StatusChanges:
    return {name: value for name, value in new.items() if name not in old or old[name] != value}


def _set_watchdog(seconds: int) -> None:
    """An engine that is stuck in C with no front end left to kill it is ended by the system."""
    if hasattr(signal, "alarm"):
        signal.alarm(seconds)
