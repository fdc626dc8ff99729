"""Where a tick's messages have an order of their own, THEN keeps it."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from mutui.lang.namidi.notes import note_text
from mutui.lang.namidi.writer.steps import THEN
from mutui.lang.score.model import Note, Order
from mutui.lang.score.turns import NOTE_OFF, strike_of, turns_of


class Said(NamedTuple):
    tick: int
    turn: int
    what: str | Note


class Turns:
    def __init__(self, orders: Iterable[Order]) -> None:
        self._turns: defaultdict[tuple[int, bytes], deque[int]] = defaultdict(deque)
        self._releases: defaultdict[int, list[Said]] = defaultdict(list)
        for order in orders:
            for turn, message in turns_of(order):
                self._turns[order.tick, message].append(turn)
                if turn and message[0] & 0xF0 == NOTE_OFF:
                    said = Said(order.tick, turn, f"RELEASE {note_text(message[1], None)}")
                    self._releases[message[0] - NOTE_OFF + 1].append(said)

    def take(self, tick: int, message: bytes) -> int:
        """The turn of the next such message."""
        left = self._turns.get((tick, message))
        return left.popleft() if left else 0

    def of_notes(self, channel: int, notes: Iterable[Note]) -> tuple[list[Note], list[Said]]:
        """The notes that have the first turn, and the starts and ends that have a later one."""
        first, late = [], list(self._releases[channel])
        for note in notes:
            # A key that is struck twice sounds once, in the later turn.
            if turn := self._turns.get((note.start, strike_of(note)), [0])[-1]:
                late.append(Said(note.start, turn, note))
            else:
                first.append(note)
        return first, late


def in_turns(statements: Iterable[Said]) -> Iterator[tuple[int, str | Note]]:
    """(tick, statement), with a THEN for each turn that passes."""
    for tick, instant in groupby(sorted(statements, key=itemgetter(0, 1)), itemgetter(0)):
        reached = 0
        for _, turn, what in instant:
            yield from [(tick, THEN)] * (turn - reached)
            yield tick, what
            reached = turn
