"""The one translation of a score into MIDI messages, for playing and for every export."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from operator import itemgetter

from mutui.lang.score.model import Note, Order, Score
from mutui.lang.score.turns import control_message as control_message

NOTE_OFF = 0x80
NOTE_ON = 0x90
KEY_PRESSURE = 0xA0
CONTROLLER = 0xB0
PROGRAM = 0xC0
PRESSURE = 0xD0
BEND = 0xE0
SYSEX = 0xF0
SONG_POSITION = 0xF2
END_OF_SYSEX = 0xF7
CLOCK = 0xF8
START = 0xFA
CONTINUE = 0xFB
STOP = 0xFC

CLOCKS_A_BEAT = 24


@lru_cache(maxsize=4096)
def note_on(channel: int, pitch: int, velocity: int) -> bytes:
    return bytes((NOTE_ON + channel - 1, pitch, velocity))


@cache
def note_off(channel: int, pitch: int) -> bytes:
    return bytes((NOTE_OFF + channel - 1, pitch, 0))


def controller(channel: int, number: int, value: int) -> bytes:
    return bytes((CONTROLLER + channel - 1, number, value))


def program(channel: int, number: int) -> bytes:
    """`number` counts from 1."""
    return bytes((PROGRAM + channel - 1, number - 1))


def bend(channel: int, value: int) -> bytes:
    """`value` is -8192 to 8191."""
    high, low = divmod(value + 8192, 128)
    return bytes((BEND + channel - 1, low, high))


def kind_of(message: bytes) -> int:
    """The status without its channel. A note-on of velocity 0 counts as a note-off."""
    kind = message[0] if message[0] >= SYSEX else message[0] & 0xF0
    return NOTE_OFF if kind == NOTE_ON and not message[2] else kind


def channel_of(message: bytes) -> int:
    return (message[0] & 0x0F) + 1


def timed_messages(score: Score) -> list[tuple[int, bytes]]:
    """(tick, message) in the order of sending.

    At one tick, note-offs come first, then SysEx, then settings as they were written, then
    note-ons, unless the score has an order of its own for that tick.
    """
    presses = key_presses(score.notes)
    messages = [(note.start + note.length, note_off(note.channel, note.pitch)) for note in presses]
    messages += [(sysex.tick, sysex.data) for sysex in score.sysex]
    messages += [(control.tick, control_message(control)) for control in score.controls]
    messages += [(note.start, note_on(note.channel, note.pitch, note.velocity)) for note in presses]
    messages.sort(key=itemgetter(0))
    for order in score.orders:
        first = bisect_left(messages, order.tick, key=itemgetter(0))
        end = bisect_right(messages, order.tick, key=itemgetter(0))
        messages[first:end] = _in_order(messages[first:end], order)
    return messages


def _in_order(timed: list[tuple[int, bytes]], order: Order) -> list[tuple[int, bytes]]:
    places = defaultdict(list)
    for place, message in enumerate(order.messages):
        places[message].append(place)
    placed = []
    # From the end, so that a key which is struck twice takes the later place.
    for entry in reversed(timed):
        message = entry[1]
        left = places[message[:2] if message[0] < KEY_PRESSURE else message]
        unlisted = len(order.messages) if kind_of(message) == NOTE_ON else -1
        placed.append((left.pop() if left else unlisted, entry))
    placed.reverse()
    return [entry for _, entry in sorted(placed, key=itemgetter(0))]


def key_presses(notes: Iterable[Note]) -> list[Note]:
    """The notes as a keyboard can play them, with each key down only once at a time.

    A key that is still down is struck again, and is held until the later of the two ends.
    """
    presses: list[Note] = []
    latest: dict[int, int] = {}
    for note in notes:
        key = note.channel << 7 | note.pitch
        place = latest.get(key)
        if place is not None and (held := presses[place]).start + held.length > note.start:
            length = max(held.end, note.end) - note.start
            if held.start == note.start:
                velocity = max(held.velocity, note.velocity)
                presses[place] = held._replace(length=length, velocity=velocity)
                continue
            presses[place] = held._replace(length=note.start - held.start)
            note = note._replace(length=length)
        latest[key] = len(presses)
        presses.append(note)
    return presses
