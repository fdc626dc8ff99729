"""Turns within a tick: all that has an earlier turn is sent first, and each turn as usual."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from mutui.lang.score.model import Control, Note, Order

NOTE_OFF = 0x80
NOTE_ON = 0x90
SYSEX = 0xF0

_STATUSES = {"key_pressure": 0xA0, "controller": 0xB0, "program": 0xC0, "pressure": 0xD0}
_BEND = 0xE0
# The usual order: note-offs, SysEx, settings, note-ons.
_RANKS = {NOTE_OFF: 0, SYSEX: 1, NOTE_ON: 3}
_SETTING = 2


def control_message(control: Control) -> bytes:
    _, channel, kind, value, number, _ = control
    status = _STATUSES.get(kind, _BEND) + channel - 1
    match kind:
        case "program":
            return bytes((status, value - 1))
        case "pressure":
            return bytes((status, value))
        case "bend":
            high, low = divmod(value + 8192, 128)
            return bytes((status, low, high))
    return bytes((status, number, value))


def strike_of(note: Note) -> bytes:
    """As an `Order` lists it."""
    return bytes((NOTE_ON + note.channel - 1, note.pitch))


def orders_from(sent: Iterable[tuple[int, int, bytes]]) -> tuple[Order, ...]:
    """From (tick, turn, message), for the ticks that have a later turn than the first."""
    instants = defaultdict(list)
    for tick, turn, message in sent:
        instants[tick].append((turn, message))
    return tuple(
        Order(tick, tuple(_in_turn(instant)))
        for tick, instant in sorted(instants.items())
        if any(turn for turn, _ in instant)
    )


def turns_of(order: Order) -> Iterator[tuple[int, bytes]]:
    """The earliest turns that keep each channel's order, and SysEx's place among them all."""
    # (turn, rank) of each channel's latest message, and of the latest SysEx.
    latest: dict[int, tuple[int, int]] = {}
    last_sysex = (0, 0)
    for message in order.messages:
        rank, is_sysex = _rank(message), message[0] == SYSEX
        before = latest.values() if is_sysex else [latest.get(message[0] & 0x0F, last_sysex)]
        turn, earlier_rank = max([last_sysex, *before])
        turn += rank < earlier_rank
        if is_sysex:
            last_sysex = turn, rank
        else:
            latest[message[0] & 0x0F] = turn, rank
        yield turn, message


def _in_turn(instant: list[tuple[int, bytes]]) -> Iterator[bytes]:
    struck = set()
    for _, message in sorted(instant, key=lambda entry: (entry[0], _rank(entry[1]))):
        kind, key = message[0] & 0xF0, (message[0] & 0x0F, message[1])
        if kind == NOTE_ON:
            struck.add(key)
        # A key must come up before it is struck again, or the new note would be cut off.
        if kind != NOTE_OFF or key not in struck:
            yield message


def _rank(message: bytes) -> int:
    return _RANKS.get(message[0] & 0xF0, _SETTING)
