"""The one object through which a front end plays anything."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any, Self

from mutui.lang import Score
from mutui.lang.timing import MICROSECONDS_A_MINUTE
from mutui.midi import messages
from mutui.midi.engine import protocol
from mutui.midi.engine.client import EngineClient
from mutui.midi.engine.protocol import (
    WIRING_SECONDS,
    Action,
    Command,
    Connections,
    Playback,
    Region,
    Report,
    Status,
    Wiring,
)
from mutui.midi.engine.timeline import PULSES, Timeline
from mutui.midi.output import BUILTIN, VIRTUAL, PortError
from mutui.midi.ports.bindings import Direction
from mutui.midi.ports.names import Ambiguity, Port, PortList, SeveralPorts, find_port
from mutui.session.errors import UserError

SLOWEST, FASTEST = 0.05, 20.0
WIDEST_TRANSPOSITION = 48


class AmbiguousPort(UserError):
    """Ask the user which is meant, pass that to `Transport.answer`, and try again."""

    def __init__(self, error: SeveralPorts) -> None:
        super().__init__(str(error))
        self.ambiguity = error.ambiguity


class Transport:
    """Positions are ticks of `score`. Use it as a context manager, or `start` and `close` it.

    No method waits for the engine unless it says so. `listeners` are called on a background
    thread with each `Notice`, each note `Heard` at the input, and each `Status` that is new.
    """

    def __init__(self, wiring: Wiring, playback: Playback | None = None) -> None:
        self.score = Score()
        self.status = Status()
        self.wiring = wiring
        self.playback = playback or Playback()
        self.listeners: list[Callable[[Report], None]] = []
        self._timeline = Timeline(self.score)
        self._loops: dict[str, Timeline] = {}
        self._tickets = count()
        self._ports: PortList | None = None
        self._engine = EngineClient(self._take_report, self._recovery)
        self._engine.send(self.playback)
        self._engine.send(wiring)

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

    @property
    def engine_pid(self) -> int | None:
        return self._engine.pid

    # The song

    @property
    def tick(self) -> int:
        return int(self.status.beat * self.score.resolution + 1e-4)

    def load(self, score: Score, timeline: Timeline | None = None) -> None:
        """Take a new version of the song. If it is playing, that is heard from the next bar."""
        self.score, self._timeline = score, timeline or Timeline(score)
        self._engine.send(protocol.Load(self._timeline))
        if score.synths != self.wiring.synths:
            self._rewire(synths=score.synths)

    def play(self) -> None:
        self._engine.send(Action.PLAY)

    def pause(self) -> None:
        self._engine.send(Action.PAUSE)

    def play_or_pause(self) -> None:
        self._engine.send(Action.PLAY_OR_PAUSE)

    def record(self) -> None:
        """Count in, then play from this bar's start with the metronome until paused."""
        self._engine.send(Action.RECORD)

    def stop(self) -> None:
        """End the song, phrases and live loops, and return to the start."""
        self._loops.clear()
        self._engine.send(Action.STOP)

    def panic(self) -> None:
        """Stop, and also silence whatever the synths may be holding unknown to us."""
        self._loops.clear()
        self._engine.send(Action.PANIC)

    def suspend(self) -> None:
        """Fall silent, with the song, phrases and loops kept in their places. It waits."""
        self._engine.send(Action.SUSPEND)
        self.wait()

    def resume(self) -> None:
        self._engine.send(Action.RESUME)

    def seek(self, tick: int) -> None:
        self._engine.send(protocol.Seek(self._pulses(tick)))

    def start_of_bar(self, bar: int) -> int:
        """Raises `UserError` if the song has no such bar."""
        last = self.score.bars.bar_at(max(0, self.score.length - 1))
        if not 1 <= bar <= last:
            raise UserError(f"there is no bar {bar}; the piece has bars 1 to {last}")
        return self.score.bars.start_of(bar)

    # How it is played

    def adjust(self, **changes: Any) -> None:
        """Change fields of `playback`, such as `metronome`, `clock` or `thru_channel`."""
        self.playback = replace(self.playback, **changes)
        self._engine.send(self.playback)

    def set_loop(self, start: int = 0, end: int | None = None) -> None:
        """Loop between two ticks; with no `end`, to the end of the song."""
        self.adjust(loop=Region(self._pulses(start), None if end is None else self._pulses(end)))

    @property
    def loop_ticks(self) -> tuple[int, int] | None:
        if self.playback.loop is None:
            return None
        start, end = self.playback.loop
        return self._ticks(start), self.score.length if end is None else self._ticks(end)

    @property
    def bpm(self) -> float:
        """The tempo at the song's position, with any change of speed. It needs no waiting."""
        return self._written_bpm() * self.playback.speed

    def set_speed(self, speed: float) -> None:
        self.adjust(speed=max(SLOWEST, min(FASTEST, speed)))

    def set_tempo(self, bpm: float) -> None:
        """Change the speed so that the song, at its position, and live loops have this tempo."""
        self.set_speed(bpm / self._written_bpm())

    def set_transposition(self, semitones: int) -> None:
        self.adjust(transpose=max(-WIDEST_TRANSPOSITION, min(WIDEST_TRANSPOSITION, semitones)))

    def toggle_mute(self, channel: int) -> None:
        self.adjust(muted=self.playback.muted ^ {channel})

    def toggle_solo(self, channel: int) -> None:
        self.adjust(soloed=self.playback.soloed ^ {channel})

    def set_fader(self, channel: int, controller: int, value: int, holds: bool) -> None:
        """Send a controller's value. If it `holds`, the song can no longer change it."""
        faders = {**self.playback.faders, (channel, controller): value}
        if not holds:
            del faders[channel, controller]
        self.adjust(faders=faders)
        self.send(messages.controller(channel, controller, value))

    @property
    def silenced(self) -> frozenset[int]:
        return self.playback.silenced

    # Beside the song

    def enqueue(self, phrase: Score) -> int:
        """Play a phrase at its own tempo: now, or after those that are still sounding.

        Returns a ticket for `withdraw`.
        """
        ticket = next(self._tickets)
        self._engine.send(protocol.Enqueue(Timeline(phrase), ticket))
        return ticket

    def withdraw(self, ticket: int) -> None:
        """Cut a phrase short, or drop it if it has yet to begin."""
        self._engine.send(protocol.Withdraw(ticket))

    def overlay(self, name: str, phrase: Score) -> None:
        """Play a phrase now, outside the queue, in place of any overlay of the same name."""
        self._engine.send(protocol.Overlay(name, Timeline(phrase)))

    def send(self, *data: bytes, queued: bool = False) -> None:
        """Send whole MIDI messages: now, or after the phrases that are still sounding."""
        self._engine.send(protocol.Enqueue(data) if queued else protocol.Send(data))

    def dump(self, *sysex: bytes, channel: int | None = None, queued: bool = False) -> None:
        """Send SysEx at a cable's pace: to a channel's port, or else to every port."""
        data = tuple(protocol.Dumped.of(message, channel) for message in sysex)
        self._engine.send(protocol.Enqueue(data) if queued else protocol.Dump(data))

    def touch(self, message: bytes) -> None:
        """Press or release a key as if on the input's keyboard: it sounds, and is `Heard`."""
        self._engine.send(protocol.Touch(message))

    @property
    def live_loops(self) -> tuple[str, ...]:
        return tuple(self._loops)

    def live_loop(self, name: str, phrase: Score) -> None:
        """Repeat a phrase from the next bar line, at `bpm`, in place of any of the same name."""
        self._loops[name] = Timeline(phrase)
        self._engine.send(protocol.Loop(name, self._loops[name]))

    def end_live_loop(self, name: str) -> None:
        self._loops.pop(name, None)
        self._engine.send(protocol.Loop(name, None))

    # Ports. These wait for the engine, and raise `UserError` with the wiring left as it was.

    def ports(self) -> PortList:
        self._engine.send(Action.LIST_PORTS)
        if not self.wait() or self._ports is None:
            raise UserError("the MIDI engine does not answer")
        return self._ports

    def choose_output(self, name: str) -> str:
        """Returns the name to remember it by. `BUILTIN` and `VIRTUAL` are names too."""
        port = self._full_name(name, "output")
        self._try_wiring(port=port, port_is_optional=False)
        return port

    def choose_input(self, name: str | None) -> str | None:
        """Returns the name to remember it by. `None` closes the input."""
        port = name and self._full_name(name, "input")
        self._try_wiring(in_port=port, in_port_is_optional=False)
        return port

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
        full_name = port.lasting_name(candidates)
        self._engine.send(protocol.Rechoose(direction, full_name))
        return full_name

    def _try_wiring(self, **changes: Any) -> None:
        old, before = self.wiring, self.status.connections
        self._rewire(**changes)
        self.wait()
        now = self.status.connections
        if "in_port" in changes:
            problem = now.input_problem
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

    def _written_bpm(self) -> float:
        return MICROSECONDS_A_MINUTE / self.score.tempo_map.tempo_at(self.tick).microseconds

    def _pulses(self, tick: int) -> int:
        return tick * PULSES // self.score.resolution

    def _ticks(self, pulses: int) -> int:
        return -(-pulses * self.score.resolution // PULSES)

    def _take_report(self, report: Report) -> None:
        if isinstance(report, PortList):
            self._ports = report
            return
        if isinstance(report, Status):
            if report == self.status:
                return
            self.status = report
        for listener in self.listeners:
            listener(report)

    def _recovery(self, missed: list[Command]) -> list[Command]:
        """A stop that met a hung engine still counts. A phrase would come too late."""
        status, connections = self.status, self.status.connections
        had_port = connections != Connections() and not connections.absent
        return [
            protocol.Recover(status.settings, status.struck, had_port),
            self.playback,
            self.wiring,
            protocol.Load(self._timeline),
            protocol.Seek(round(status.beat * PULSES)),
            *([Action.PLAY] if status.playing else []),
            *(one for one in missed if isinstance(one, Action | protocol.Seek | protocol.Send)),
            *(protocol.Loop(name, phrase) for name, phrase in dict(self._loops).items()),
        ]
