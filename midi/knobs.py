"""The knobs, pads and buttons of a device, by the messages that each sends."""

from enum import Enum
from typing import Literal, NamedTuple

from mutui.lang.score import controllers as cc

HIGHEST_7_BIT, HIGHEST_14_BIT = 127, 16383
# The low byte of controllers 0 to 31 is so many controllers further on.
TO_LOW_BYTE = 32


class Coding(Enum):
    """How an endless encoder says how far it went. The values are one click up, and one down."""

    TWOS_COMPLEMENT = 1, 127
    OFFSET = 65, 63
    SIGN_BIT = 1, 65

    def steps(self, value: int) -> int:
        """Some encoders send 0 or 64 between clicks. Neither is a move in any coding."""
        if value in (0, 64):
            return 0
        if self is Coding.OFFSET:
            return value - 64
        if value < 64:
            return value
        return value - 128 if self is Coding.TWOS_COMPLEMENT else 64 - value


class Knob(NamedTuple):
    """A "pair" is two controllers that carry the high and the low byte of a 14-bit value."""

    kind: Literal["controller", "pair", "nrpn", "note", "program"]
    channel: int
    # As it is in the message, from 0. An NRPN's has 14 bits.
    number: int
    # A pair's second controller.
    low: int | None = None
    # The highest value of a pair or an NRPN. Some synths use only the bottom of the 14 bits.
    top: int = HIGHEST_14_BIT
    # A program's, in 14 bits. With none, any bank will do.
    bank: int | None = None
    # An endless encoder's.
    coding: Coding | None = None

    @property
    def is_14_bit(self) -> bool:
        return self.kind in ("pair", "nrpn")

    @property
    def can_turn(self) -> bool:
        return self.kind not in ("note", "program")

    def position(self, value: int, lowest: int = 0, highest: int = HIGHEST_7_BIT) -> int:
        """A value that it has sent, spread over a range so that it reaches both ends."""
        top, span = self.top if self.is_14_bit else HIGHEST_7_BIT, highest - lowest
        value = min(value, top)
        return lowest + (value * span // top if span > top else value * (span + 1) // (top + 1))

    def clashes_with(self, other: "Knob") -> bool:
        """Whether they are one control, read in two ways."""
        mine, theirs = self._controllers, other._controllers
        if mine and theirs:
            # Two pairs may share a low byte.
            return self.channel == other.channel and (mine[0] in theirs or theirs[0] in mine)
        if "nrpn" in (self.kind, other.kind) and (mine or theirs):
            return self.channel == other.channel and (mine or theirs)[0] in cc.FOR_PARAMETERS
        return self[:3] == other[:3] and self.bank == other.bank

    @property
    def _controllers(self) -> tuple[int | None, ...]:
        return (self.number, self.low) if self.kind in ("controller", "pair") else ()


class Turned(NamedTuple):
    """`value` is a knob's own, a pad's velocity (0 as it is let go), or 127 for a program."""

    knob: Knob
    value: int
    # How far an endless encoder has moved. Its `value` is then no position.
    steps: int | None = None
