"""NAMIDI sends a tick's messages in one fixed order. To keep another, some go a tick later."""

from collections import Counter, defaultdict, deque
from dataclasses import replace
from operator import itemgetter

from mutui.lang.score import Note, Score

LOSS = "the order of settings and notes within a tick (some are written a tick later to keep it)"

_NOTE_OFF, _NOTE_ON, _PROGRAM, _SYSEX = 0x80, 0x90, 0xC0, 0xF0


def spread_out(score: Score, losses: list[str]) -> Score:
    """A note keeps the program that it is struck with, and the pedal that catches it."""
    # By tick, channel and pitch; and for each of a tick's and channel's controls in turn.
    starts: dict[tuple[int, int, int], int] = {}
    held_on: set[tuple[int, int, int]] = set()
    settings: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    for tick, messages in score.orders:
        delays: Counter[int] = Counter()
        struck: set[int] = set()
        for message in messages:
            kind, channel = message[0] & 0xF0, (message[0] & 0x0F) + 1
            if kind == _NOTE_ON:
                struck.add(channel)
                starts[tick, channel, message[1]] = delays[channel]
            elif kind == _NOTE_OFF:
                held_on.add((tick, channel, message[1]))
            elif kind != _SYSEX:
                if kind == _PROGRAM and channel in struck:
                    struck.remove(channel)
                    delays[channel] += 1
                settings[tick, channel].append(delays[channel])
    if not held_on and not any(map(any, settings.values())):
        return score
    losses.append(LOSS)

    def moved(note: Note) -> Note:
        start = note.start + starts.get((note.start, note.channel, note.pitch), 0)
        end = note.end + ((note.end, note.channel, note.pitch) in held_on)
        return note._replace(start=start, length=max(1, end - start))

    notes = sorted(map(moved, score.notes), key=itemgetter(0))
    controls = [
        control._replace(tick=control.tick + (left.popleft() if left else 0))
        for control in score.controls
        for left in [settings.get((control.tick, control.channel))]
    ]
    controls.sort(key=itemgetter(0))
    length = max(score.length, *(note.end for note in notes), *(one.tick for one in controls), 0)
    return replace(score, notes=tuple(notes), controls=tuple(controls), length=length, orders=())
