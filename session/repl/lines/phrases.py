"""Cutting scores up and joining them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from math import lcm
from typing import TypeVar

from mutui.lang.builder import MAX_RESOLUTION
from mutui.lang.score import Control, Note, Score
from mutui.lang.timing import Metre, Tempo
from mutui.lang.written import Statement
from mutui.midi.messages import timed_messages

_Event = TypeVar("_Event", Note, Control)
_Spanned = TypeVar("_Spanned", Note, Control, Statement)
_Change = TypeVar("_Change", Tempo, Metre)
# Used when the phrases' common resolution would be too large for a MIDI file.
_FINE_RESOLUTION = 30_240
_SAME_TIME = 0.001


def added(old: Score, new: Score) -> tuple[Score, int]:
    """What `new` has that `old` has not, as a phrase, and the tick of `new` where that begins."""
    notes, controls = beyond(old.notes, new.notes), beyond(old.controls, new.controls)
    old_end = round(old.length * new.resolution / old.resolution)
    start = min(old_end, notes[0].start) if notes else old_end
    end = max(start, new.length if new.length > old_end else 0, *(note.end for note in notes))
    phrase = Score(
        resolution=new.resolution,
        length=end - start,
        notes=tuple(note._replace(start=note.start - start) for note in notes),
        controls=tuple(
            control._replace(tick=min(max(control.tick, start), end) - start)
            for control in controls
        ),
        metres=(new.bars.metre_at(start)._replace(tick=0),),
        tempo_beats=new.tempo_beats,
    )
    return phrase, start


def beyond(old: Iterable[_Spanned], new: Iterable[_Spanned]) -> list[_Spanned]:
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

    notes, controls = tuple(map(move, phrase.notes)), tuple(map(move, phrase.controls))
    return replace(phrase, notes=notes, controls=controls)


def transposed(phrase: Score, semitones: int) -> Score:
    """As the engine does it for the song: drums stay, and what leaves MIDI's range is silent."""
    notes = (
        note
        if note.channel in phrase.drums_at(note.start)
        else note._replace(pitch=note.pitch + semitones)
        for note in phrase.notes
    )
    return replace(phrase, notes=tuple(note for note in notes if 0 <= note.pitch <= 127))


def in_sequence(phrases: Sequence[Score]) -> Score:
    """Each begins where the last ends, though its controls may go on past its own length."""
    resolution = _common_resolution(phrases)
    placed, start = [], 0
    for phrase in phrases:
        placed.append(_placed(phrase, start, resolution))
        start = placed[-1].length
    return _merged(placed, resolution)


def together(loops: Sequence[Score], tempo: int) -> Score:
    """One round of the longest loop, with each shorter one repeated alongside it."""
    resolution = _common_resolution(loops)
    lengths = [_placed(loop, 0, resolution).length for loop in loops]
    placed = [
        _placed(loop, start, resolution)
        for loop, length in zip(loops, lengths, strict=True)
        for start in range(0, max(lengths), max(1, length))
    ]
    whole = _merged(placed, resolution)
    return replace(whole, tempos=(Tempo(0, tempo),), metres=whole.metres[:1])


def sound_alike(one: Score, other: Score) -> bool:
    """Whether both send the same messages at the same times."""
    first, second = _by_message(one), _by_message(other)
    return len(first) == len(second) and all(
        message == same and abs(seconds - then) < _SAME_TIME
        for (message, seconds), (same, then) in zip(first, second, strict=True)
    )


def _by_message(score: Score) -> list[tuple[bytes, float]]:
    return sorted((message, score.seconds_at(tick)) for tick, message in timed_messages(score))


def _common_resolution(phrases: Iterable[Score]) -> int:
    exact = lcm(Score().resolution, *(phrase.resolution for phrase in phrases))
    return exact if exact <= MAX_RESOLUTION else _FINE_RESOLUTION


def _placed(phrase: Score, start: int, resolution: int) -> Score:
    def at(tick: int) -> int:
        return start + round(tick * resolution / phrase.resolution)

    return Score(
        resolution=resolution,
        length=at(phrase.length),
        notes=tuple(
            note._replace(start=at(note.start), length=at(note.end) - at(note.start) or 1)
            for note in phrase.notes
        ),
        controls=tuple(control._replace(tick=at(control.tick)) for control in phrase.controls),
        tempos=tuple(tempo._replace(tick=at(tempo.tick)) for tempo in phrase.tempos),
        metres=tuple(metre._replace(tick=at(metre.tick)) for metre in phrase.metres),
    )


def _merged(parts: Sequence[Score], resolution: int) -> Score:
    notes = sorted((note for part in parts for note in part.notes), key=_time)
    controls = sorted((control for part in parts for control in part.controls), key=_time)
    ends = [part.length for part in parts] + [note.end for note in notes]
    return Score(
        resolution=resolution,
        length=max([0, *ends, *map(_time, controls)]),
        notes=tuple(notes),
        controls=tuple(controls),
        tempos=_changes(tempo for part in (Score(), *parts) for tempo in part.tempos),
        metres=_changes(metre for part in (Score(), *parts) for metre in part.metres),
    )


def _changes(settings: Iterable[_Change]) -> tuple[_Change, ...]:
    """At one tick the last counts, and one that changes nothing is left out."""
    latest = sorted({setting.tick: setting for setting in settings}.values())
    return tuple(next(run) for _, run in groupby(latest, key=lambda setting: setting[1:]))


def _time(event: Note | Control) -> int:
    return event[0]
