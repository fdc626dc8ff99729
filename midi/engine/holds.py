"""Who is holding each pedal down, and each bend off centre."""

from collections.abc import Collection, Hashable

from mutui.lang.score.sysex import reset_of
from mutui.midi import messages
from mutui.midi.messages import channel_of, kind_of
from mutui.midi.settings import is_pedal, is_reset

# Whatever plays notes: the song, a phrase, a loop, the input.
Owner = Hashable


class Holds:
    """A pedal is as far down as anyone presses it. A bend is that of whoever moved it last."""

    def __init__(self) -> None:
        # By channel and controller.
        self._pedals: dict[tuple[int, int], dict[Owner, int]] = {}
        self._benders: dict[int, Owner] = {}

    @property
    def owners(self) -> set[Owner]:
        return set(self._benders.values()).union(*self._pedals.values())

    def shared(self, owner: Owner, message: bytes) -> bytes | None:
        """What to send for an owner's message, given what the others hold."""
        channel = channel_of(message)
        if is_pedal(message):
            depths = self._pedals.setdefault((channel, message[1]), {})
            before = max(depths.values(), default=0)
            depths.pop(owner, None)
            others = max(depths.values(), default=0)
            if message[2]:
                depths[owner] = message[2]
            depth = max(others, message[2])
            return None if others and depth == before else message[:2] + bytes((depth,))
        if kind_of(message) == messages.BEND:
            self._benders[channel] = owner
            if message == messages.bend(channel, 0):
                del self._benders[channel]
        elif is_reset(message):
            self._benders.pop(channel, None)
            self._pedals = {key: held for key, held in self._pedals.items() if key[0] != channel}
        elif message[0] == messages.SYSEX and reset_of(message):
            self._pedals, self._benders = {}, {}
        return message

    def overrule(self, owner: Owner, message: bytes) -> bytes | None:
        """What to send for the user's command. It takes over the pedal, and its bend stays."""
        if kind_of(message) == messages.BEND:
            self._benders.pop(channel_of(message), None)
            return message
        if is_pedal(message):
            self._pedals.pop((channel_of(message), message[1]), None)
        return self.shared(owner, message)

    def releases(self, owner: Owner) -> list[bytes]:
        """The messages with which an owner lets go of all that it holds."""
        pedals = sorted(pedal for pedal, depths in self._pedals.items() if owner in depths)
        bent = sorted(channel for channel, bender in self._benders.items() if bender == owner)
        return [
            *(messages.controller(*pedal, 0) for pedal in pedals),
            *(messages.bend(channel, 0) for channel in bent),
        ]

    def pedals_down(self, channels: Collection[int]) -> list[bytes]:
        return [
            messages.controller(channel, number, max(depths.values()))
            for (channel, number), depths in self._pedals.items()
            if depths and channel in channels
        ]
