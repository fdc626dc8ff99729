"""What General MIDI's, Roland's (GS) and Yamaha's (XG) system exclusive messages mean."""

import re

DRUM_CHANNEL = 10

# In each of these, the byte after the maker's number says which device is meant.
_GS = rb"\xf0\x41.\x42\x12"
_XG = rb"\xf0\x43[\x10-\x1f]\x4c"


def _pattern(*choices: bytes) -> re.Pattern[bytes]:
    return re.compile(b"|".join(choices), re.DOTALL)


_RESETS = {
    "GM": _pattern(rb"\xf0\x7e.\x09\x01"),
    "GM2": _pattern(rb"\xf0\x7e.\x09\x03"),
    "GS": _pattern(_GS + rb"(?:\x40\x00\x7f\x00|\x00\x00\x7f)"),
    "XG": _pattern(_XG + rb"\x00\x00[\x7e\x7f]"),
}
_GS_PART_MODE = _pattern(_GS + rb"\x40([\x10-\x1f])\x15([\x00-\x7f])")
_XG_PART_MODE = _pattern(_XG + rb"\x08([\x00-\x0f])\x07([\x00-\x7f])")
_MASTER_VOLUME = _pattern(
    rb"\xf0\x7f.\x04\x01.([\x00-\x7f])",
    _GS + rb"\x40\x00\x04([\x00-\x7f])",
    _XG + rb"\x00\x00\x04([\x00-\x7f])",
)
_ADDRESS = _pattern(_GS + b"...", _XG + b"...", rb"\xf0\x7f.\x04[\x01-\x04]")
# Roland numbers its parts with the drums first.
_GS_CHANNELS = (DRUM_CHANNEL, *range(1, 10), *range(11, 17))
# The first is the one that the drum channel starts with.
DRUM_BANKS = {"XG": (127, 126), "GM2": (120,)}


def reset_of(message: bytes) -> str | None:
    """The standard, such as "GS", to whose first state the message puts a synth back."""
    return next((name for name, pattern in _RESETS.items() if pattern.match(message)), None)


def part_mode(message: bytes) -> tuple[int, bool] | None:
    """(channel, whether it becomes drums), if that is what the message sets."""
    if found := _GS_PART_MODE.match(message):
        return _GS_CHANNELS[found[1][0] & 0x0F], any(found[2])
    if found := _XG_PART_MODE.match(message):
        return found[1][0] + 1, any(found[2])
    return None


def master_volume(message: bytes) -> int | None:
    found = _MASTER_VOLUME.match(message)
    return b"".join(found.groups(b""))[0] if found else None


def address_of(message: bytes) -> bytes | None:
    """The start of a message that sets a standard parameter, as far as its value."""
    found = _ADDRESS.match(message)
    return found[0] if found else None


def undoing(address: bytes) -> bytes | None:
    """The message that gives a part's mode or the master volume its first value again."""
    if mode := part_mode(address + b"\0"):
        data = bytes((mode[0] == DRUM_CHANNEL,))
    elif master_volume(address + b"\0\0") is not None:
        data = b"\x7f\x7f" if address[1] == 0x7F else b"\x7f"
    else:
        return None
    checksum = bytes((-sum(address[5:] + data) % 128,)) if address[1] == 0x41 else b""
    return address + data + checksum + b"\xf7"


def meaning(message: bytes) -> str | None:
    """In words, for the messages that the built-in synths follow."""
    if standard := reset_of(message):
        return f"{standard} reset"
    if mode := part_mode(message):
        return f"drums {'on' if mode[1] else 'off'} channel {mode[0]}"
    if (volume := master_volume(message)) is not None:
        return f"master volume {volume}"
    return None


class DrumChannels:
    """Follows which channels play drums. After an XG or GM2 reset, a bank can say so too."""

    def __init__(self) -> None:
        self.channels = frozenset({DRUM_CHANNEL})
        self._drum_banks: tuple[int, ...] = ()
        self._banks: dict[int, int] = {}

    def sysex(self, message: bytes) -> None:
        if standard := reset_of(message):
            self.channels = frozenset({DRUM_CHANNEL})
            self._drum_banks, self._banks = DRUM_BANKS.get(standard, ()), {}
        elif mode := part_mode(message):
            self._banks.pop(mode[0], None)
            self._set(*mode)

    def bank(self, channel: int, number: int) -> None:
        self._banks[channel] = number

    def program(self, channel: int) -> None:
        if self._drum_banks and channel in self._banks:
            self._set(channel, self._banks[channel] in self._drum_banks)

    def _set(self, channel: int, is_drums: bool) -> None:
        self.channels = self.channels | {channel} if is_drums else self.channels - {channel}
