"""Which channel typed music goes to: the one that was named last, by a command or in the text."""

from collections.abc import Sequence
from typing import NamedTuple

from mutui.lang.score.model import Control, Score


class Channels(NamedTuple):
    # Where commands such as `:cc` go.
    current: int = 1
    # From `:channel`. It takes the place of every channel that has not been named since.
    chosen: int | None = None
    named: frozenset[int] = frozenset()

    def after(self, named: Sequence[int], phrase: Score, defines: bool) -> "Channels":
        """After an entry. A channel that it names is not made current if it `defines` a name."""
        channels = self._replace(named=self.named.union(named))
        if named and not defines:
            return channels._replace(current=named[-1])
        used = [channels.destination(channel) for channel in phrase.channels]
        return channels._replace(current=used[0]) if used and self.current not in used else channels

    def destination(self, channel: int) -> int:
        return channel if self.chosen is None or channel in self.named else self.chosen

    def resumed_programs(self, latest: Sequence[Control], phrase: Score) -> list[Control]:
        """Instruments that were moved to one channel take turns on it, so each is chosen again."""
        programs = {found.channel: found for found in latest}
        sharing = [channel for channel in programs if self.destination(channel) == self.chosen]
        changed = {found.channel for found in phrase.controls if found.kind == "program"}
        return [
            programs[channel]._replace(tick=0)
            for channel in phrase.channels
            if len(sharing) > 1 and channel in sharing and channel not in changed
        ]
