"""Which keys and pedals are down, and for whom. Every message that is played passes through."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from operator import itemgetter

from mutui.lang.score import controllers as cc
from mutui.lang.score.model import CHANNELS
from mutui.midi import messages
from mutui.midi.engine.holds import Holds, Owner
from mutui.midi.engine.protocol import Key
from mutui.midi.messages import channel_of, kind_of
from mutui.midi.settings import PEDALS

_TRANSPORT = (messages.STOP, messages.SONG_POSITION, messages.START, messages.CONTINUE)
# The order of sending within one instant. Everything else has rank 1.
_RANKS = {messages.CLOCK: -1, messages.NOTE_OFF: 0, messages.NOTE_ON: 2}
_RANKS |= dict.fromkeys(_TRANSPORT, -2)
_LAST = 3


class Voices:
    """Gathers an instant's messages with `post`, and sends them in order with `flush`.

    A key that two owners press is struck again, and goes up when the last of them lets go.
    """

    def __init__(self, send: Callable[[bytes], None]) -> None:
        self.struck: frozenset[Key] = frozenset()
        self._send = send
        self._instant: list[tuple[int, Owner, bytes, bytes]] = []
        # For each owner: the key as written, and the key that it became.
        self._held: defaultdict[Owner, dict[Key, Key]] = defaultdict(dict)
        self._holders: Counter[Key] = Counter()
        self._velocities: dict[Key, int] = {}
        self._holds = Holds()
        self._peaks: dict[int, int] = {}

    def post(self, owner: Owner, message: bytes, altered: bytes | None = None) -> None:
        """Send `altered` in place of `message`, if given. A note's end follows it unasked."""
        if sent := self._holds.shared(owner, altered or message):
            self._instant.append((_RANKS.get(kind_of(message), 1), owner, message, sent))

    def command(self, owner: Owner, message: bytes) -> None:
        """Send what the user has asked for, now, whoever holds the pedal or the bend."""
        if sent := self._holds.overrule(owner, message):
            self._instant.append((_LAST, owner, message, sent))
        self.flush()

    def release(self, owner: Owner, keep: Callable[[Key], bool] = lambda key: False) -> None:
        """End an owner's notes, but for those whose written key it wants to keep."""
        for key in self._held.get(owner, ()):
            if not keep(key):
                self.post(owner, messages.note_off(*key))

    def dismiss(self, owner: Owner) -> None:
        """End an owner's notes, lift its pedals and centre its bends."""
        self.release(owner)
        for message in self._holds.releases(owner):
            self.post(owner, message)

    def dismiss_all(self, but: Owner = None) -> None:
        for owner in {*self._held, *self._holds.owners} - {but}:
            self.dismiss(owner)

    def leave(self, channels: Collection[int]) -> None:
        """End, at once, all that is sounding on channels that are about to go elsewhere."""
        for owner, held in self._held.items():
            for written, key in held.items():
                if key[0] in channels:
                    self.post(owner, messages.note_off(*written))
        self.lift_pedals(channels)

    def lift_pedals(self, channels: Collection[int]) -> None:
        """Damp what rings on under the pedals. They are still held, for `press_pedals`."""
        self.flush()
        for pedal in self._holds.pedals_down(channels):
            self._send(pedal[:2] + b"\0")

    def press_pedals(self, channels: Collection[int]) -> None:
        for pedal in self._holds.pedals_down(channels):
            self._send(pedal)

    def sweep(self, channels: Collection[int] = CHANNELS) -> None:
        """End whatever may be sounding unknown to us. Many synths ignore "all notes off"."""
        for key in sorted(self.struck - self._holders.keys()):
            if key[0] in channels:
                self._send(messages.note_off(*key))
        for channel in channels:
            for number in (*PEDALS, cc.ALL_NOTES_OFF, cc.ALL_SOUND_OFF):
                self._send(messages.controller(channel, number, 0))
            self._send(messages.bend(channel, 0))

    def flush(self) -> None:
        instant, self._instant = sorted(self._instant, key=itemgetter(0)), []
        for _, owner, written, message in instant:
            kind = kind_of(message)
            if kind == messages.NOTE_OFF:
                self._lift(owner, (channel_of(written), written[1]))
            elif kind == messages.NOTE_ON:
                self._press(owner, (channel_of(written), written[1]), message)
            else:
                self._send(message)

    def pitches_of(self, owner: Owner) -> frozenset[int]:
        return frozenset(pitch for _, pitch in self._held.get(owner, ()))

    def take_levels(self) -> dict[int, int]:
        """Each channel's loudest note that is held, or was struck since the last call."""
        levels, self._peaks = self._peaks, {}
        for key in self._holders:
            levels[key[0]] = max(levels.get(key[0], 0), self._velocities[key])
        return levels

    def _press(self, owner: Owner, written: Key, message: bytes) -> None:
        self._lift(owner, written)
        channel, velocity = channel_of(message), message[2]
        key = self._held[owner][written] = channel, message[1]
        if key in self._holders:
            self._send(messages.note_off(*key))
        self._send(message)
        self._holders[key] += 1
        self._velocities[key] = velocity
        self._peaks[channel] = max(self._peaks.get(channel, 0), velocity)
        if key not in self.struck:
            self.struck |= {key}

    def _lift(self, owner: Owner, written: Key) -> None:
        held = self._held.get(owner, {})
        if key := held.pop(written, None):
            if not held:
                del self._held[owner]
            self._holders[key] -= 1
            if not self._holders[key]:
                del self._holders[key]
                self._send(messages.note_off(*key))
