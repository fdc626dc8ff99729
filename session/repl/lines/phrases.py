"""Cutting scores up and joining them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TypeVar

from mutui.lang.score.joining import common_resolution, placed
from mutui.lang.score.model import Control, Lyric, Note, Order, Score, SysEx
from mutui.lang.score.timing import Metre, Tempo
from mutui.midi.messages import CONTROLLER, SYSEX, channel_of, timed_messages

_Event = TypeVar("_Event", Note, Control)
_Spanned = TypeVar("_Spanned", Note, Control, Lyric, SysEx)
_Timed = TypeVar("_Timed", Control, Lyric, SysEx, Order, Tempo, Metre)
_Change = TypeVar("_Change", Tempo, Metre)
_SAME_TIME = 0.001


def added(old: Score, new: Score) -> tuple[Score, int]:
    """What `new` has that `old` has not, as a phrase, and the tick of `new` where that begins."""
    notes, controls = _beyond(old.notes, new.notes), _beyond(old.controls, new.controls)
    old_end = round(old.length * new.resolution / old.resolution)
    start = min(old_end, notes[0].start) if notes else old_end
    end = max(start, new.length if new.length > old_end else 0, *(note.end for note in notes))

    def within(tick: int) -> int:
        return min(max(tick, start), end) - start

    phrase = Score(
        resolution=new.resolution,
        length=end - start,
        notes=tuple(note._replace(start=note.start - start) for note in notes),
        controls=_retimed(controls, within),
        lyrics=_retimed(_beyond(old.lyrics, new.lyrics), within),
        sysex=_retimed(_beyond(old.sysex, new.sysex), within),
        orders=_retimed((one for one in new.orders if start <= one.tick <= end), within),
        metres=(new.bars.metre_at(start)._replace(tick=0),),
        tempo_beats=new.tempo_beats,
    )
    return phrase, start


def _beyond(old: Iterable[_Spanned], new: Iterable[_Spanned]) -> list[_Spanned]:
    """What `new` has more of than `old`. Spans are compared, as a new resolution moves ticks."""
    played = Counter(event.span for event in old)
    fresh = []
    for event in new:
        played[event.span] -= 1
        if played[event.span] < 0:
            fresh.append(event)
    return fresh


def moved(phrase: Score, destination: Callable[[int], int]) -> Score:
    def move(event: _Event) -> _Event:
        return event._replace(channel=destination(event.channel))

    def move_message(_: int, message: bytes) -> bytes:
        if message[0] == SYSEX:
            return message
        return bytes(((message[0] & 0xF0) + destination(channel_of(message)) - 1,)) + message[1:]

    notes, controls = tuple(map(move, phrase.notes)), tuple(map(move, phrase.controls))
    return replace(phrase, notes=notes, controls=controls, orders=_reworded(phrase, move_message))


def transposed(phrase: Score, semitones: int) -> Score:
    """As the engine does it for the song: drums stay, and what leaves MIDI's range is silent."""

    def shifted(pitch: int, channel: int, tick: int) -> int:
        return pitch if channel in phrase.drums_at(tick) else pitch + semitones

    def shift_message(tick: int, message: bytes) -> bytes:
        if message[0] >= CONTROLLER:
            return message
        # A key outside MIDI's range matches no message.
        return bytes(
            (message[0], shifted(message[1], channel_of(message), tick) % 256, *message[2:])
        )

    notes = (one._replace(pitch=shifted(one.pitch, one.channel, one.start)) for one in phrase.notes)
    controls = (
        one._replace(controller=shifted(one.controller, one.channel, one.tick))
        if one.kind == "key_pressure"
        else one
        for one in phrase.controls
    )
    return replace(
        phrase,
        notes=tuple(note for note in notes if 0 <= note.pitch <= 127),
        controls=tuple(control for control in controls if 0 <= control.controller <= 127),
        orders=_reworded(phrase, shift_message),
    )


def in_sequence(phrases: Sequence[Score]) -> Score:
    """Each begins where the last ends, though its controls may go on past its own length."""
    resolution = common_resolution(Score.resolution, *(phrase.resolution for phrase in phrases))
    parts, start = [], 0
    for phrase in phrases:
        parts.append(placed(phrase, start, resolution))
        start = parts[-1].length
    return _merged(parts, resolution)


def together(loops: Sequence[Score], tempo: int) -> Score:
    """One round of the longest loop, with each shorter one repeated alongside it."""
    resolution = common_resolution(Score.resolution, *(loop.resolution for loop in loops))
    lengths = [placed(loop, 0, resolution).length for loop in loops]
    parts = [
        placed(loop, start, resolution)
        for loop, length in zip(loops, lengths, strict=True)
        for start in range(0, max(lengths), max(1, length))
    ]
    whole = _merged(parts, resolution)
    return replace(whole, tempos=(Tempo(0, tempo),), metres=whole.metres[:1])


def sound_alike(one: Score, other: Score) -> bool:
    """Whether both send the same messages at the same times."""
    first, second = _by_message(one), _by_message(other)
    return len(first) == len(second) and all(
        message == same and abs(seconds - then) < _SAME_TIME
        for (message, seconds), (same, then) in zip(first, second, strict=True)
    )


def _retimed(events: Iterable[_Timed], at: Callable[[int], int]) -> tuple[_Timed, ...]:
    return tuple(event._replace(tick=at(event.tick)) for event in events)


def _reworded(phrase: Score, change: Callable[[int, bytes], bytes]) -> tuple[Order, ...]:
    return tuple(
        Order(tick, tuple(change(tick, message) for message in messages))
        for tick, messages in phrase.orders
    )


def _by_message(score: Score) -> list[tuple[bytes, float]]:
    return sorted((message, score.seconds_at(tick)) for tick, message in timed_messages(score))


def _merged(parts: Sequence[Score], resolution: int) -> Score:
    notes = sorted((note for part in parts for note in part.notes), key=_time)
    controls = sorted((control for part in parts for control in part.controls), key=_time)
    orders = sorted((order for part in parts for order in part.orders), key=_time)
    ends = [part.length for part in parts] + [note.end for note in notes]
    return Score(
        resolution=resolution,
        length=max([0, *ends, *map(_time, controls)]),
        notes=tuple(notes),
        controls=tuple(controls),
        tempos=_changes(tempo for part in (Score(), *parts) for tempo in part.tempos),
        metres=_changes(metre for part in (Score(), *parts) for metre in part.metres),
        lyrics=tuple(sorted((one for part in parts for one in part.lyrics), key=_time)),
        sysex=tuple(sorted((one for part in parts for one in part.sysex), key=_time)),
        orders=tuple(
            Order(tick, tuple(message for order in run for message in order.messages))
            for tick, run in groupby(orders, key=_time)
        ),
    )


def _changes(settings: Iterable[_Change]) -> tuple[_Change, ...]:
    """At one tick the last counts, and one that changes nothing is left out."""
    latest = sorted({setting.tick: setting for setting in settings}.values())
    return tuple(next(run) for _, run in groupby(latest, key=lambda setting: setting[1:]))


def _time(event: Note | Control | Lyric | SysEx | Order) -> int:
    return event[0]
