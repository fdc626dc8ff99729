"""Between the set that is being played and its file."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from mutui.lang.reading.text import counted
from mutui.midi.engine.protocol import Report, Status
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport
from mutui.session.repl.lines.entered import EnteredLines
from mutui.session.repl.live.knobs import Knobs
from mutui.session.repl.live.loops import LiveLoops
from mutui.session.repl.live.scenes import Scenes
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.sets.contents import Desk, LiveSet
from mutui.session.repl.sets.copy import SetCopy
from mutui.session.repl.sets.reading import read_set
from mutui.session.repl.sets.writing import set_text
from mutui.session.repl.target_synth import TargetSynth
from mutui.session.settings.profiles import Profile

# A set that takes longer than this to read says so, and then says how far it is at these intervals.
_PATIENCE_SECONDS, _PROGRESS_SECONDS = 0.5, 2.0


@dataclass
class SetKeeper:
    _transport: Transport
    _entered: EnteredLines
    _loops: LiveLoops
    _scenes: Scenes
    _knobs: Knobs
    _synth: TargetSynth
    # The file that was opened last, which `:save` may replace.
    path: Path | None = None
    # Sets that have just been read, so that opening them need not take as long again.
    read_ahead: dict[Path, LiveSet] = field(default_factory=dict)
    _saved_text: str = ""
    _copy: SetCopy | None = None
    # What the set that was opened asks for and today's ports cannot give. Saving must not lose it.
    _unmet: Desk = field(default_factory=Desk)
    _followed: tuple[object, ...] = ()

    def present(self) -> LiveSet:
        """From any thread."""
        wiring, playback = self._transport.wiring, self._transport.playback
        clock = ("always" if playback.clock_runs_on else "on") if playback.clock else None
        unmet = self._unmet
        routes, delays = {**unmet.routes, **wiring.routes}, {**unmet.delays, **wiring.delays}
        with self._loops.lock:
            return LiveSet(
                self._entered,
                self._loops.parts,
                dict(self._scenes.by_name),
                self._scenes.present(),
                self._synth.names,
                self._knobs.bindings,
                Desk(routes, delays, wiring.sync_port or unmet.sync, clock),
            )

    def save(self, write: Callable[[str], None]) -> LiveSet:
        self._transport.wait()
        kept = self.present()
        write(text := set_text(kept))
        self._saved_text, self._loops.are_a_set = text, True
        return kept

    def open(self, path: Path) -> list[Reply]:
        """In silence, in place of the lines, loops and scenes. A mistake in it changes nothing."""
        kept = self.read_ahead.pop(path) if path in self.read_ahead else self._read(path, path.name)
        replies = self._take(kept, path.name)
        self.path, self._saved_text = path, set_text(self.present())
        return replies

    # The copy that outlives a crash

    def keep_copy(self) -> str | None:
        """Begin to keep one. Returns what to tell the user, if another mutui has left one."""
        self._copy = SetCopy(self._unsaved_text, partial(self._transport.tell, severity="warning"))
        return self._copy.notice()

    def note_change(self) -> None:
        if self._copy:
            self._copy.note()

    def follow(self, report: Report) -> None:
        """The IDE's keys, the keyboard and the knobs also change a set."""
        state = self._transport.status.settings, self._transport.playback
        if state != self._followed or not isinstance(report, Status):
            self._followed = state
            self.note_change()

    def close(self, is_wanted_end: bool, keeps_last: bool = True) -> None:
        if copy := self._copy:
            self._copy = None
            copy.end(is_wanted_end, keeps_last)

    def recover(self) -> list[Reply]:
        if not (self._copy and (file := self._copy.newest())):
            raise UserError("no unsaved set has been left behind")
        replies = self._take(self._read(file, "the unsaved set"), "the unsaved set")
        self.path, self._saved_text = None, ""
        self._copy.taken_over(file)
        return replies

    def discard_left_copies(self) -> int:
        return self._copy.discard_left() if self._copy else 0

    def _read(self, path: Path, title: str) -> LiveSet:
        due = time.monotonic() + _PATIENCE_SECONDS

        def tell(share: float) -> None:
            nonlocal due
            if (now := time.monotonic()) >= due:
                due = now + _PROGRESS_SECONDS
                self._transport.tell(f"opening {title}… {share:.0%}")

        return read_set(path, progress=tell)

    def _unsaved_text(self) -> str | None:
        text = set_text(self.present()) if self._loops else None
        return None if text == self._saved_text else text

    def _take(self, kept: LiveSet, title: str) -> list[Reply]:
        transport, start = self._transport, kept.start
        replies = [reply("warning", f"{place}: {doubt}") for place, doubt in kept.doubts]
        if self._copy and self._copy.put_aside():
            replies.append(reply("info", "the loops before were not saved; :recover has them"))
        transport.stop()
        transport.wait()
        with self._loops.lock:
            self._entered.take_over(kept.entered)
            others = (part for scene in kept.scenes.values() for part, _ in scene.lineup)
            self._loops.open(kept.parts, start.lineup, others)
            self._scenes.by_name = dict(kept.scenes)
        self._synth.follow_channel()
        if kept.names.parameters or kept.names.notes:
            profile = self._synth.profile or Profile(title)
            self._synth.profile = replace(profile, names=kept.names.over(profile.names))
        self._knobs.open(kept.bindings)
        replies += self._connect(kept.desk)
        transport.adjust(**start.playback)
        transport.set_tempo(start.bpm)
        transport.send(*start.settings)
        then = ":play, and then the master's Start" if transport.status.sync else ":play starts it"
        return [*replies, reply("echo", f"{title} · {summary(kept)} · {then}")]

    def _connect(self, desk: Desk) -> list[Reply]:
        """A port that is not there today is no reason not to play."""
        transport = self._transport
        steps: dict[str, Callable[[], None]] = {}
        for channel, port in desk.routes.items():
            if channel not in transport.wiring.routes:
                steps[f"channel {channel} is not routed"] = partial(transport.route, channel, port)
        for port, delay in desk.delays.items():
            if port not in transport.wiring.delays:
                steps[f"{port} is not delayed"] = partial(transport.set_delay, port, delay)
        if desk.sync and not transport.wiring.sync_port:
            steps["no clock is followed"] = partial(transport.choose_sync, desk.sync)
        if desk.clock:
            transport.adjust(clock=True, clock_runs_on=desk.clock == "always")
        replies = []
        for failure, step in steps.items():
            try:
                step()
            except UserError as error:
                replies.append(reply("warning", f"{failure}: {error}"))
        wiring = transport.wiring
        self._unmet = Desk(
            {
                channel: port
                for channel, port in desk.routes.items()
                if channel not in wiring.routes
            },
            {port: delay for port, delay in desk.delays.items() if port not in wiring.delays},
            None if wiring.sync_port else desk.sync,
        )
        return replies


def summary(kept: LiveSet) -> str:
    things = {"loop": kept.parts, "scene": kept.scenes, "line": kept.entered.lines}
    return (
        ", ".join(counted(len(some), word) for word, some in things.items() if some) or "no music"
    )
