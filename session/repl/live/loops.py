"""The loops by name: what each says, what it said before, and which of them play."""

import threading
from collections.abc import Iterable, Iterator, Mapping
from operator import attrgetter
from typing import Any
from weakref import WeakSet

from mutui.lang import Score
from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.model import CHANNELS
from mutui.midi.engine.protocol import LoopMix
from mutui.session.errors import UserError
from mutui.session.playing.rounds import Changing
from mutui.session.playing.transport import Transport
from mutui.session.repl.lines.entered import EnteredLines, Line
from mutui.session.repl.live.parts import Part
from mutui.session.repl.replies import Reply, reply

# In the order of starting: the last one's metre gives the bars.
Lineup = tuple[tuple[Part, LoopMix], ...]


class LiveLoops(Mapping[str, Line]):
    """Every loop that has been started, including those that have ended since.

    Any thread may use it. Whoever holds `lock` must not wait for the engine.
    """

    def __init__(self, transport: Transport, entered: EnteredLines) -> None:
        self.lock = threading.RLock()
        # Whether they have been opened from a set or saved as one, so that `:play` is for them.
        self.are_a_set = False
        self._transport = transport
        self._entered = entered
        # Every version that a scene or `undo` could still bring back.
        self._all_parts: WeakSet[Part] = WeakSet()
        # The last version of each is the present one.
        self._versions: dict[str, list[Part]] = {}
        # Those that play, or did until everything was stopped.
        self._mixes: dict[str, LoopMix] = {}

    def __getitem__(self, name: str) -> Line:
        return self._versions[name][-1].line

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._versions))

    def __len__(self) -> int:
        return len(self._versions)

    @property
    def parts(self) -> tuple[Part, ...]:
        with self.lock:
            return tuple(versions[-1] for versions in self._versions.values())

    @property
    def lineup(self) -> Lineup:
        """What is playing; or if nothing is, what `resume` would start."""
        with self.lock:
            running = self._transport.live_loops
            names = [name for name in self._mixes if name in running] or self._mixes
            return self._lineup_of(names)

    @property
    def on_show(self) -> Lineup:
        """What is playing, and what a set has ready to play, in an order that stays."""
        with self.lock:
            names = self._mixes if self.are_a_set else self._transport.live_loops
            return self._lineup_of(name for name in self._versions if name in names)

    def require(self, name: str) -> None:
        if name not in self:
            hint = suggestion(name, self) or f"; loops: {', '.join(self) or 'none'}"
            raise UserError(f"no loop is called {quote(name)}{hint}")

    def start(self, part: Part) -> None:
        with self.lock:
            self._make_present(part)
            self._play(part)

    def end(self, names: Iterable[str], can_resume: bool) -> None:
        with self.lock:
            for name in names:
                self._transport.end_live_loop(name)
                if not can_resume:
                    self._mixes.pop(name, None)

    def undo(self, name: str) -> Part | None:
        """Go back to the version before, which is returned. With none, the loop ends."""
        with self.lock:
            self.require(name)
            versions = self._versions[name]
            if len(versions) == 1:
                if name not in self._transport.live_loops:
                    raise UserError(f"loop {name} has no earlier version")
                self.end([name], can_resume=False)
                return None
            versions.pop()
            if name in self._transport.live_loops:
                self._play(versions[-1])
            return versions[-1]

    def take_up_patterns(self) -> list[Reply]:
        """Let the loops play the patterns as they are now. Those that sound do so from the bar."""
        with self.lock:
            playing = [
                self._versions[name][-1] for name in self._transport.live_loops if name in self
            ]
            replies, renewed = [], []
            for part in sorted(self._all_parts, key=attrgetter("serial")):
                try:
                    if part.take_up_patterns(self._entered) and part in playing:
                        self._transport.live_loop(part.name, part.music)
                        renewed.append(part.name)
                except ValueError as error:
                    if part in playing:
                        replies.append(
                            reply("warning", f"loop {part.name} stays as it was: {error}")
                        )
            if renewed:
                replies.append(reply("info", f"from the next bar: {', '.join(renewed)}"))
            return replies

    def mix_of(self, name: str) -> LoopMix:
        """Raises `UserError` unless the loop is on show."""
        self.require(name)
        for part, mix in self.on_show:
            if part.name == name:
                return mix
        raise UserError(f"loop {name} is not playing; :loop {name} brings its text back")

    def mix(self, name: str, **changes: Any) -> None:
        with self.lock:
            self._mixes[name] = self.mix_of(name)._replace(**changes)
            if name in self._transport.live_loops:
                self._transport.mix_loop(name, **changes)

    def toggle(self, switch: str, name: str) -> None:
        """`switch` is "muted" or "soloed". `name` is a loop's, or a channel's number."""
        with self.lock:
            if name in map(str, CHANNELS):
                channels = getattr(self._transport.playback, switch)
                self._transport.adjust(**{switch: channels ^ {int(name)}})
            else:
                self.mix(name, **{switch: not getattr(self.mix_of(name), switch)})

    def play_song(self) -> list[str]:
        """Start the song, and with it a set's loops. Returns those that were not playing."""
        with self.lock:
            joining = self.resume(starts_song=True) if self.are_a_set else []
            if not joining:
                self._transport.play()
            return joining

    def resume(self, starts_song: bool = False) -> list[str]:
        """Start, on one bar line, those that were stopped or have only been opened."""
        with self.lock:
            running = self._transport.live_loops
            self._mixes = self._mixes or dict.fromkeys(self._versions, LoopMix())
            mixes = {name: mix for name, mix in self._mixes.items() if name not in running}
            if mixes:
                self._transport.change_on_the_bar(
                    {name: self._versions[name][-1].music for name in mixes},
                    mixes,
                    starts_song=starts_song,
                )
            return list(mixes)

    def switch_to(self, lineup: Lineup, **changes: Any) -> None:
        """Play these and no others from the next bar. `changes` are `change_on_the_bar`'s."""
        with self.lock:
            self._mixes = {part.name: mix for part, mix in lineup}
            running = self._transport.live_loops
            phrases: dict[str, Score | Changing | None] = {
                name: None for name in running if name not in self._mixes
            }
            for part, _ in lineup:
                self._make_present(part)
                phrases[part.name] = part.music
            self._transport.change_on_the_bar(phrases, self._mixes, **changes)

    def open(self, parts: Iterable[Part], lineup: Lineup, others: Iterable[Part] = ()) -> None:
        """Take a set's loops in place of all others. The transport must have been stopped.

        `others` are the versions that its scenes play.
        """
        with self.lock:
            self._versions = {part.name: [part] for part in parts}
            self._all_parts = WeakSet([*self.parts, *others])
            for part, _ in lineup:
                self._make_present(part)
            mixes = {part.name: mix for part, mix in lineup}
            self._mixes = mixes or dict.fromkeys(self._versions, LoopMix())
            self.are_a_set = True

    def _lineup_of(self, names: Iterable[str]) -> Lineup:
        return tuple((self._versions[name][-1], self._mixes.get(name, LoopMix())) for name in names)

    def _make_present(self, part: Part) -> None:
        self._all_parts.add(part)
        versions = self._versions.get(part.name, [])
        if part not in versions[-1:]:
            self._versions[part.name] = [*versions, part]

    def _play(self, part: Part) -> None:
        running = self._transport.live_loops
        if not (running or self.are_a_set):
            self._mixes = {}
        mix = self._mixes.pop(part.name, LoopMix())
        self._transport.live_loop(part.name, part.music)
        if part.name not in running:
            # One that is started is meant to be heard, in the key that it had.
            mix = LoopMix(transpose=mix.transpose)
            self._transport.mix_loop(part.name, **mix._asdict())
        self._mixes[part.name] = mix
