"""Moves the notes of a performance to the places that its player meant."""

from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import lcm, log
from statistics import median_low
from typing import Literal, NamedTuple

from mutui.lang.score.joining import common_resolution, retimed
from mutui.lang.score.model import Note, Score
from mutui.lang.sheet.ends import Onsets
from mutui.lang.sheet.time import (
    BEAT,
    Measure,
    measure_at,
    measures_of,
    nearest,
    stray_share,
    time_of,
)

# The step in quarter notes, so 1/4 for sixteenths.
Grid = Fraction | Literal["auto"]

# How far from its place a player's note usually is, in seconds.
_UNSTEADINESS = 0.025
# The most seconds between two notes of a rolled chord, and from its first to its last.
_ROLL_GAP, _ROLL_SPREAD = 0.07, 0.25
# The parts that a beat may be divided into, and how unlikely each is.
_SIMPLE = {1: 0.0, 2: 0.5, 4: 2.0, 3: 3.0, 6: 6.0, 8: 7.0}
_COMPOUND = {1: 0.0, 3: 0.5, 6: 2.5, 2: 4.0, 12: 8.0, 9: 8.0}
# Two strokes that a grid would make into one.
_COLLISION = 8.0


class _Stroke(NamedTuple):
    """Notes that are meant to begin together."""

    time: int
    notes: list[Note]


class _Beat(NamedTuple):
    start: int
    pulse: int
    # The unsteadiness at this tempo.
    spread: float


def quantise(score: Score, grid: Grid = "auto", triplets: bool = True) -> Score:
    """The beats are the score's own, so it must have been played to its tempo.

    "auto" chooses a grid for each beat. Beside a given one, only clear triplets are kept.
    """
    if grid != "auto" and not Fraction(1, 64) <= grid <= 16:
        raise ValueError("the grid must lie between a 256th note and four whole notes")
    step = 0 if grid == "auto" else round(grid * BEAT)
    last = max((note.end for note in score.notes), default=0)
    measures = measures_of(score, time_of(last, score) + 8 * BEAT)
    channels: defaultdict[int, list[Note]] = defaultdict(list)
    for note in score.notes:
        channels[note.channel].append(note)
    moved: list[tuple[Note, int, int]] = []
    for notes in channels.values():
        strokes = _strokes(notes, score, step)
        times = _places(strokes, score, measures, step, triplets)
        placed = [(note, at) for one, at in zip(strokes, times, strict=True) for note in one.notes]
        exact = [(one, time_of(one.start, score), time_of(one.end, score)) for one in notes]
        is_unmoved = all(start == time_of(note.start, score) for note, start in placed)
        starts = set(times)
        if is_unmoved and all(_is_plain(end, starts, step) for _, _, end in exact):
            moved += exact
        else:
            moved += _with_ends(placed, score, measures, step)
    return _rebuilt(score, moved)


def _is_plain(end: int, starts: set[int], step: int) -> bool:
    return end in starts or not end % (step or BEAT // 4) or not (step or end % (BEAT // 3))


def _strokes(notes: list[Note], score: Score, step: int) -> list[_Stroke]:
    groups: list[list[Note]] = []
    for note in notes:
        if groups and _joins(groups[-1], note, score, step):
            groups[-1].append(note)
        else:
            groups.append([note])
    strokes = []
    for group in groups:
        # A roll may begin on the beat or lead up to it.
        first, last = time_of(group[0].start, score), time_of(group[-1].start, score)
        middle = (first + last) // 2
        meant = nearest(middle, BEAT // 2)
        strokes.append(_Stroke(meant if first <= meant <= last else middle, group))
    return strokes


def _joins(group: list[Note], note: Note, score: Score, step: int) -> bool:
    before = group[-1]
    if not (ticks := note.start - before.start):
        return True
    now = score.seconds_at(note.start)
    gap = now - score.seconds_at(before.start)
    if time_of(ticks, score) > (0.6 * step if step else BEAT / 5) or gap > _ROLL_GAP:
        return False
    if now - score.seconds_at(group[0].start) > _ROLL_SPREAD or note.pitch == before.pitch:
        return False
    # In a run, each note is let go as the next begins. In a chord it is held.
    return (gap < _UNSTEADINESS and before.end > note.start) or before.end > note.start + ticks


def _places(
    strokes: list[_Stroke], score: Score, measures: list[Measure], step: int, triplets: bool
) -> list[int]:
    times = [stroke.time for stroke in strokes]
    if not step and len(times) > 3 and not stray_share(times):
        return times
    # Some players, and all sound cards, are always a little late.
    errors = [time - nearest(time, BEAT // 2) for time in times]
    errors = [error for error in errors if abs(error) < BEAT // 8]
    lag = median_low(errors) if len(errors) > 7 else 0
    beats: defaultdict[_Beat, list[int]] = defaultdict(list)
    for time in times:
        beat = _beat_at(time := max(0, time - lag), score, measures, step)
        beats[beat].append(time - beat.start)
    if step:
        steps = [_given_step(beat, offsets, step, triplets) for beat, offsets in beats.items()]
    else:
        steps = _best_steps(beats, triplets)
    return [
        max(0, beat.start + nearest(offset, chosen))
        for (beat, offsets), chosen in zip(beats.items(), steps, strict=True)
        for offset in offsets
    ]


def _beat_at(time: int, score: Score, measures: list[Measure], step: int) -> _Beat:
    measure = measures[measure_at(measures, time)]
    pulse = lcm(measure.pulse, step) if step else measure.pulse
    start = time - (time - measure.start + measure.missing) % pulse
    seconds = score.tempo_map.tempo_at(start * score.resolution / BEAT).microseconds / 1e6
    return _Beat(start, pulse, BEAT * min(0.07, max(0.03, _UNSTEADINESS / seconds)))


def _misfit(beat: _Beat, offsets: list[int], step: int) -> float:
    places = [nearest(offset, step) for offset in offsets]
    errors = sum((at - offset) ** 2 for at, offset in zip(places, offsets, strict=True))
    return errors / (2 * beat.spread**2) + _COLLISION * (len(places) - len(set(places)))


def _best_steps(beats: dict[_Beat, list[int]], triplets: bool) -> list[int]:
    # What a piece does often is more likely, so the first choices guide the second.
    usual = Counter(_best_step(*each, Counter(), triplets)[1] for each in beats.items())
    best = {beat: _best_step(beat, offsets, usual, triplets) for beat, offsets in beats.items()}
    third = BEAT // 3
    for pair in pairwise(beats) if triplets else ():
        # Three notes across two beats are one triplet, and no less likely than three in one.
        places = [
            nearest(at, third) + one.start - pair[0].start for one in pair for at in beats[one]
        ]
        if pair[0].pulse == BEAT and {*places} - {0, BEAT, 2 * BEAT} == {2 * third, 4 * third}:
            cost = _SIMPLE[3] + sum(_misfit(one, beats[one], third) for one in pair)
            if cost < sum(best[one][0] for one in pair):
                best.update(dict.fromkeys(pair, (0.0, third)))
    return [step for _, step in best.values()]


def _best_step(
    beat: _Beat, offsets: list[int], usual: Counter[int], triplets: bool
) -> tuple[float, int]:
    """Its cost, and the step."""
    choices = []
    for parts, cost in (_SIMPLE if beat.pulse == BEAT else _COMPOUND).items():
        step = beat.pulse // parts
        if step < BEAT // 2:
            cost += (log((usual.total() + 4) / (usual[step] + 1)) - 1.5) / 2
        if triplets or not step % (BEAT // 64):
            choices.append((_misfit(beat, offsets, step) + cost, step))
    return min(choices)


def _given_step(beat: _Beat, offsets: list[int], step: int, triplets: bool) -> int:
    if not triplets or beat.pulse != BEAT or step > BEAT // 2:
        return step
    best = step
    for parts in (3, 6) if step <= BEAT // 4 else (3,):
        is_full = {nearest(at, BEAT // parts) * parts // BEAT for at in offsets} >= {
            *range(1, parts)
        }
        if is_full and _misfit(beat, offsets, BEAT // parts) + 1 < _misfit(beat, offsets, best):
            best = BEAT // parts
    return best


def _with_ends(
    placed: list[tuple[Note, int]], score: Score, measures: list[Measure], step: int
) -> list[tuple[Note, int, int]]:
    onsets = Onsets(((start, note.pitch) for note, start in placed), measures)
    ends: dict[tuple[int, int], tuple[Note, int, int]] = {}
    chord_ends: dict[int, tuple[int, int]] = {}
    struck_again: dict[int, int] = {}
    for note, start in reversed(placed):
        released = max(start + time_of(note.length, score) // 2, time_of(note.end, score))
        end = onsets.sensible_end(start, released, note.pitch, step)
        room = (onsets.after(start) or start) - start
        if 0 < room <= BEAT and released - start <= 0.55 * room:
            # Staccato, which is half the length if the grid has a line there.
            can_halve = not (room // 2) % (step or BEAT // 4)
            end = start + (room // 2 if can_halve else room)
        # The fingers of a chord leave it at about the same time.
        other_released, other_end = chord_ends.setdefault(start, (released, end))
        if abs(other_released - released) < min(3 * BEAT // 4, (released - start) // 4):
            end = other_end
        if (again := struck_again.get(note.pitch, end)) > start:
            end = min(end, again)
        struck_again[note.pitch] = start
        twin = ends.get((start, note.pitch))
        ends[start, note.pitch] = note, start, twin[2] if twin else end
    return list(ends.values())


def _rebuilt(score: Score, moved: list[tuple[Note, int, int]]) -> Score:
    times = {time for _, start, end in moved for time in (start, end)}
    needed = lcm(*{Fraction(time, BEAT).denominator for time in times})
    resolution = common_resolution(score.resolution, needed)

    def tick(time: int) -> int:
        return (2 * time * resolution + BEAT) // (2 * BEAT)

    def scaled(old: int) -> int:
        return old * resolution // score.resolution

    notes = [
        note._replace(start=tick(start), length=max(1, tick(end) - tick(start)))
        for note, start, end in moved
    ]
    notes.sort(key=lambda note: (note.start, note.channel, note.pitch))
    starts = sorted((note.start, tick(start)) for note, start, _ in moved)

    def with_its_note(old: int) -> int:
        near = starts[max(0, (place := bisect_left(starts, (old, 0))) - 1) : place + 1]
        was, now = min(near, key=lambda pair: abs(pair[0] - old), default=(old, scaled(old)))
        return now if 8 * abs(was - old) <= score.resolution else scaled(old)

    # A program that was chosen just before a note stays before it.
    controls = [
        one._replace(tick=min(scaled(one.tick), with_its_note(one.tick)))
        if one.kind == "program"
        else one._replace(tick=scaled(one.tick))
        for one in score.controls
    ]
    last_release = max((note.end for note in score.notes), default=0)
    silence = scaled(score.length) if score.length > last_release else 0
    others = retimed(replace(score, notes=()), scaled)
    lyrics = tuple(one._replace(tick=with_its_note(one.tick)) for one in score.lyrics)
    timed = (controls, lyrics, others.markers, others.sysex, others.tempos)
    last = max(event[0] for events in timed for event in events)
    return replace(
        others,
        resolution=resolution,
        length=max(silence, last, *(note.end for note in notes)),
        notes=tuple(notes),
        controls=tuple(sorted(controls, key=lambda control: control.tick)),
        lyrics=tuple(sorted(lyrics, key=lambda lyric: lyric.tick)),
    )
