"""The one object through which a front end plays anything."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import Any

from mutui.lang import Score
from mutui.lang.reading.text import quote
from mutui.lang.score.timing import MICROSECONDS_A_MINUTE
from mutui.midi import messages
from mutui.midi.engine import protocol
from mutui.midi.engine.protocol import (
    Action,
    Command,
    Connections,
    LoopMix,
    Playback,
    Region,
    Wiring,
)
from mutui.midi.engine.timeline import CLOCK_STEP, PULSES, Timeline
from mutui.midi.settings import Setting, SettingsMemory, Stage
from mutui.session.errors import UserError
from mutui.session.playing.beat import QUARTER, Nudge, Taps
from mutui.session.playing.engine_link import EngineLink
from mutui.session.playing.rounds import Changing, RoundSupplier

SLOWEST, FASTEST = 0.05, 20.0
WIDEST_TRANSPOSITION = 48
_SWEPT = (Stage.BANK, Stage.CONTROLLER, Stage.PARAMETER)


def ramp_name(setting: Setting) -> str:
    """The name of the overlay that sweeps a controller or an NRPN."""
    return f"ramp {setting.channel} {setting.selector} {setting.number}"


def _playable(speed: float) -> float:
    return max(SLOWEST, min(FASTEST, speed))


class Transport(EngineLink):
    """Positions are ticks of `score`. No method waits for the engine unless it says so."""

    def __init__(self, wiring: Wiring, playback: Playback | None = None) -> None:
        super().__init__(wiring)
        self.score = Score()
        self.playback = playback or Playback()
        self._timeline = Timeline(self.score)
        self._loops: dict[str, Timeline] = {}
        self._mixes: dict[str, LoopMix] = {}
        self._supplier = RoundSupplier(self._engine.send)
        self._tickets = count()
        self._taps = Taps()
        self._engine.send(self.playback)
        self._engine.send(wiring)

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
        self._loops, self._mixes = {}, {}
        self._engine.send(Action.STOP)

    def panic(self) -> None:
        """Stop, and also silence whatever the synths may be holding unknown to us."""
        self._loops, self._mixes = {}, {}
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
        """The tempo at the song's position, with any change of speed; or else the master's."""
        if self.status.sync and self.status.sync.bpm:
            return self.status.sync.bpm
        return self._written_bpm() * self.playback.speed

    @property
    def tempo_beat(self) -> Fraction:
        """The note in which the song counts its tempo here."""
        return self.score.tempo_beat_at(self.tick)

    def set_speed(self, speed: float) -> None:
        self.adjust(speed=_playable(speed))

    def set_tempo(self, bpm: float) -> None:
        """Change the speed so that the song, at its position, and live loops have this tempo."""
        self.set_speed(bpm / self._written_bpm())

    def choose_sync(self, name: str | None) -> None:
        """Loops that lose their master, and have no song, go on at the tempo that it had."""
        if not name and self.status.sync and self._loops and not self.score.length:
            self.set_tempo(round(self.status.bpm, 1))
        super().choose_sync(name)

    def join_master(self) -> None:
        """Start now, as on a bar line, under a master whose clock comes with no Start heard."""
        if self.status.sync:
            self._engine.send(Action.JOIN)

    def nudge(self, nudge: Nudge) -> None:
        """Raises `UserError` unless a master is running."""
        if not (self.status.sync and self.status.sync.running):
            raise UserError("a nudge moves the music against a master clock, and none is running")
        beat = self.status.metre.beat_ticks(PULSES) // CLOCK_STEP
        self._engine.send(protocol.Nudge(nudge.steps * (beat if nudge.unit == "beat" else 1)))

    def require_own_tempo(self) -> None:
        """Raises `UserError` while a master clock is followed."""
        if self.status.sync:
            raise UserError("the tempo is the master clock's; change it there, or stop following")

    def tap(self, now: float | None = None) -> bool:
        """Call it on each of the tune's beats. Returns whether that has set the tempo yet."""
        self.require_own_tempo()
        if rate := self._taps.tap(time.perf_counter() if now is None else now):
            self.set_tempo(round(rate) * float(self.tempo_beat / QUARTER))
        return bool(rate)

    def set_transposition(self, semitones: int) -> None:
        self.adjust(transpose=max(-WIDEST_TRANSPOSITION, min(WIDEST_TRANSPOSITION, semitones)))

    def set_fader(self, channel: int, controller: int, value: int, holds: bool) -> None:
        """Send a controller's value. If it `holds`, the song can no longer change it."""
        faders = {**self.playback.faders, (channel, controller): value}
        if not holds:
            del faders[channel, controller]
        self.adjust(faders=faders)
        self.send(messages.controller(channel, controller, value))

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

    def live_loop(self, name: str, phrase: Score | Changing) -> None:
        """Repeat a phrase from the next bar line, at `bpm`, at the place of any of that name."""
        self._loops[name] = self._supplier.timeline(name, phrase)
        self._engine.send(protocol.Loop(name, self._loops[name]))

    def end_live_loop(self, name: str) -> None:
        self._loops.pop(name, None)
        self._mixes.pop(name, None)
        self._engine.send(protocol.Loop(name, None))

    def loop_mix(self, name: str) -> LoopMix:
        """Raises `UserError` if no such loop is playing."""
        if name not in self._loops:
            raise UserError(f"no loop called {quote(name)} is playing")
        return self._mixes.get(name, LoopMix())

    def mix_loop(self, name: str, **changes: Any) -> None:
        """Set a loop's `muted`, `soloed` or `transpose`, at once. It lasts until the loop ends."""
        self._mixes[name] = self.loop_mix(name)._replace(**changes)
        self._engine.send(protocol.MixLoop(name, self._mixes[name]))

    def change_on_the_bar(
        self,
        loops: Mapping[str, Score | Changing | None],
        mixes: Mapping[str, LoopMix] | None = None,
        send: Sequence[bytes] = (),
        bpm: float | None = None,
        starts_song: bool = False,
        early: Sequence[bytes] = (),
        lead: float = 0.0,
        **changes: Any,
    ) -> None:
        """Make all of these changes together, on the next bar line.

        A loop that is `None` ends, and one that is not named plays on. `send` goes out ahead of
        that bar's notes, and ends any ramps of its controllers. `early` goes out `lead` seconds
        before that. `changes` are to fields of `playback`, which shows them at once.
        """
        if bpm:
            changes["speed"] = _playable(bpm / self._written_bpm())
        self.playback = replace(self.playback, **changes)
        phrases = {
            name: self._supplier.timeline(name, one) if one else None for name, one in loops.items()
        }
        self._loops = {name: one for name, one in (self._loops | phrases).items() if one}
        mixes = {name: mix for name, mix in (mixes or {}).items() if name in self._loops}
        self._mixes = {
            name: mix for name, mix in (self._mixes | mixes).items() if name in self._loops
        }
        memory = SettingsMemory()
        sent = (setting for message in send for setting in memory.notice(message))
        ramps = tuple(ramp_name(one) for one in sent if one.stage in _SWEPT)
        self._engine.send(
            protocol.Scene(
                phrases, mixes, changes, tuple(send), starts_song, ramps, tuple(early), lead
            )
        )

    def performed(self) -> Score:
        """All that has been sent to the outputs, at the times it was heard. It waits."""
        self._engine.send(Action.REPORT)
        self.wait()
        return self.performance.score()

    def _take_report(self, report: protocol.Report) -> None:
        if isinstance(report, protocol.Status):
            self._supplier.hear(report.wishes)
        super()._take_report(report)

    def _written_bpm(self) -> float:
        return MICROSECONDS_A_MINUTE / self.score.tempo_map.tempo_at(self.tick).microseconds

    def _pulses(self, tick: int) -> int:
        return tick * PULSES // self.score.resolution

    def _ticks(self, pulses: int) -> int:
        return -(-pulses * self.score.resolution // PULSES)

    def _recovery(self, missed: list[Command]) -> list[Command]:
        """A stop that met a hung engine still counts. A phrase would come too late."""
        status, connections = self.status, self.status.connections
        had_port = connections != Connections() and not connections.absent
        # If listing the ports has killed the engine, it would kill every new one too.
        missed = [one for one in missed if one is not Action.LIST_PORTS]
        return [
            protocol.Recover(status.settings, status.struck, had_port),
            self.playback,
            self.wiring,
            protocol.Load(self._timeline),
            protocol.Seek(round(status.beat * PULSES)),
            *([Action.PLAY] if status.playing else []),
            *(one for one in missed if isinstance(one, Action | protocol.Seek | protocol.Send)),
            *(protocol.Loop(name, phrase) for name, phrase in dict(self._loops).items()),
            *(protocol.MixLoop(name, mix) for name, mix in dict(self._mixes).items()),
        ]
