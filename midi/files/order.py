"""The ticks of a MIDI file at which the order of the messages decides how they sound."""

from collections.abc import Callable, Iterable
from itertools import groupby
from operator import itemgetter

from mutui.lang.score.model import Order
from mutui.midi import messages
from mutui.midi.messages import channel_of, kind_of
from mutui.midi.settings import is_pedal

_PEDAL_DOWN = 64


def orders_of(timed: Iterable[tuple[int, bytes]], warn: Callable[[str], None]) -> tuple[Order, ...]:
    """For each tick that `timed_messages` would otherwise put in another order, to the ear."""
    orders = []
    pedals_down: set[bytes] = set()
    for tick, group in groupby(timed, itemgetter(0)):
        if listed := _telling_order([message for _, message in group], pedals_down, warn):
            orders.append(Order(tick, listed))
    return tuple(orders)


def _telling_order(
    instant: list[bytes], pedals_down: set[bytes], warn: Callable[[str], None]
) -> tuple[bytes, ...]:
    listed: list[bytes] = []
    matters = False
    # By channel and pitch: how many program changes the channel had had when the key was struck.
    struck: dict[int, dict[int, int]] = {}
    programs: dict[int, int] = {}
    newly_pedalled: set[int] = set()
    for message in instant:
        kind, channel = kind_of(message), channel_of(message)
        if kind == messages.NOTE_ON:
            count = programs.get(channel, 0)
            if struck.setdefault(channel, {}).setdefault(message[1], count) != count:
                warn("a key is struck with two programs at one tick; only the second is played")
            listed.append(message[:2])
        elif kind == messages.NOTE_OFF:
            # A pedal that goes down just before a key comes up holds the note.
            if channel in newly_pedalled and message[1] not in struck.get(channel, ()):
                listed.append(messages.note_off(channel, message[1])[:2])
                matters = True
        elif kind == messages.SYSEX:
            matters |= bool(listed) and listed[-1][0] != messages.SYSEX
            listed.append(message)
        else:
            matters |= channel in struck
            listed.append(message)
            if kind == messages.PROGRAM:
                programs[channel] = programs.get(channel, 0) + 1
            elif is_pedal(message) and message[2] < _PEDAL_DOWN:
                pedals_down.discard(message[:2])
            elif is_pedal(message) and message[:2] not in pedals_down:
                pedals_down.add(message[:2])
                newly_pedalled.add(channel)
    return tuple(listed) if matters else ()
