"""Commands that open, start and stop the song."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mutui.lang.score.timing import format_time
from mutui.session.errors import UserError
from mutui.session.files.set_names import is_set
from mutui.session.playing.transport import Transport
from mutui.session.repl.commands import offers
from mutui.session.repl.commands.arguments import NO_SONG, Arguments
from mutui.session.repl.commands.command import Command, listed
from mutui.session.repl.lines.entered import EnteredLines
from mutui.session.repl.live.loops import LiveLoops
from mutui.session.repl.replies import Reply
from mutui.session.repl.script_pace import ScriptPace
from mutui.session.repl.sets.keeper import SetKeeper


@dataclass
class SongCommands:
    _transport: Transport
    _entered: EnteredLines
    _pace: ScriptPace
    _load: Callable[[Path], list[Reply]]
    _loops: LiveLoops
    _keeper: SetKeeper

    def commands(self) -> list[Command]:
        markers = offers.markers(self._transport)
        return [
            Command(":load FILE", "open a song or a set", self.load, offers.files),
            Command(
                ":play [BAR]", "play the song and the set, or else the lines", self.play, markers
            ),
            Command(":pause", "pause the song", self.pause),
            Command(":stop", "stop the song, lines and loops", self.stop),
            Command(":panic", "stop, and silence every channel", self.panic),
            Command(":seek BAR", "go to a bar, BAR:BEAT or a marker", self.seek, markers),
        ]

    def load(self, arguments: Arguments) -> list[Reply]:
        path = arguments.path()
        self._pace.catch_up()
        return self._keeper.open(path) if is_set(path) else self._load(path)

    def play(self, arguments: Arguments) -> str:
        transport = self._transport
        if not (transport.score.length or arguments):
            if self._loops:
                self._pace.catch_up()
                self._loops.resume()
                return self._in_step(f"playing {listed(transport.live_loops)}")
            entered = self._entered.score()
            if not entered.notes:
                raise UserError(f"{NO_SONG}, or type some notes first")
            transport.enqueue(entered)
            return f"playing what was entered · {format_time(entered.duration)}"
        if arguments:
            self.seek(arguments)
        self._pace.catch_up()
        transport.wait()
        tick, bars = transport.tick % transport.score.length, transport.score.bars
        if transport.status.sync and not transport.status.sync.running:
            tick = bars.start_of(bars.bar_at(tick))
        joining = self._loops.play_song()
        company = f", with {listed(joining)}" if joining else ""
        return self._in_step(f"playing from {self._position(tick)}{company}")

    def pause(self, arguments: Arguments) -> str:
        arguments.end()
        if not self._transport.score.length:
            raise UserError("there is no song to pause; :stop ends lines and loops")
        self._pace.catch_up()
        self._transport.pause()
        self._transport.wait()
        return f"paused at {self._position(self._transport.tick)}"

    def stop(self, arguments: Arguments) -> str:
        self._pace.catch_up()
        self._transport.stop()
        return "stopped"

    def panic(self, arguments: Arguments) -> str:
        self._pace.catch_up()
        self._transport.panic()
        return "stopped, and silenced every channel"

    def seek(self, arguments: Arguments) -> str:
        tick = arguments.tick(self._transport.score)
        self._pace.catch_up()
        self._transport.seek(tick)
        return f"at {self._position(tick)}"

    def _in_step(self, playing: str) -> str:
        """Join a master that is running, or else say that nothing sounds yet."""
        transport = self._transport
        if not transport.status.sync:
            return playing
        transport.join_master()
        transport.wait()
        is_waiting = transport.status.sync and not transport.status.sync.running
        return f"waiting for the master's Start, then {playing}" if is_waiting else playing

    def _position(self, tick: int) -> str:
        return "{}:{}".format(*self._transport.score.bars.position(tick))
