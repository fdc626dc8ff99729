"""What one part does in each written bar. Marks sound as they do in ABC."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from mutui.lang.reading.builder import Ticks
from mutui.lang.score.dynamics import ACCENTS, LEVEL_MARKS, LOUDEST, Levels, Shading
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.ornaments import QUICK, ornament_in, ornament_notes
from mutui.lang.score.pitch import key_alterations, letter_above, midi_pitch
from mutui.lang.score.ticks import QUARTER, scaled
from mutui.lang.score.words import gradual_in
from mutui.lang.sheet.model import Bar, Event, Head, Part, Pitch
from mutui.lang.sheet.rhythm import written_beats

# The note before a grace is sought among so many sounds.
_LOOK_BACK = 200


class Sound(NamedTuple):
    """`start` is from the start of the bar."""

    start: Ticks
    length: Ticks
    pitch: int
    velocity: int
    is_tied: bool
    # The staff, and the voice's place on it.
    voice: tuple[int, int]


class Timed(NamedTuple):
    start: Ticks
    length: Ticks
    voice: tuple[int, int]
    event: Event


def ticks(beats: Fraction) -> Ticks:
    return scaled(QUARTER, *beats.as_integer_ratio())


def timed_events(part: Part, count: int) -> list[list[Timed]]:
    """For each of `count` bars, the events of all voices."""
    bars: list[list[Timed]] = [[] for _ in range(count)]
    for number, staff in enumerate(part.staves):
        for timed, voices in zip(bars, staff.bars, strict=True):
            for place, events in enumerate(voices):
                time: Ticks = 0
                for event in events:
                    length = ticks(event.beats)
                    timed.append(Timed(time, length, (number, place), event))
                    time += length
    return bars


def sounds_of(bars: list[Bar], timed: list[list[Timed]], is_drums: bool) -> Iterator[list[Sound]]:
    starts: list[Ticks] = [0, *accumulate(ticks(bar.beats) for bar in bars)]
    shadings = [
        (one.voice[0], shading)
        for bar_start, events in zip(starts, timed, strict=False)
        for one in events
        if one.event.marks or one.event.words
        for shading in _shadings(one, bar_start)
    ]
    levels: dict[int, Levels] = {}
    trilling: set[tuple[int, int]] = set()
    tied_trills: set[tuple[int, int]] = set()
    sounds: list[Sound] = []
    last_start: Ticks = 0
    for bar, bar_start, events in zip(bars, starts, timed, strict=False):
        last_sounds, sounds = sounds, []
        for one in events:
            start, length, voice, event = one
            if voice[0] not in levels:
                # A mark on any staff of the part counts, and this staff's own count most.
                own_last = sorted(shadings, key=lambda pair: pair[0] == voice[0])
                levels[voice[0]] = Levels((mark for _, mark in own_last), starts[-1])
            level = levels[voice[0]].at(bar_start + start)
            if event.marks or event.graces or trilling or tied_trills:
                if "trill(" in event.marks:
                    trilling.add(voice)
                if event.graces and (event.graces[0].share or 0) < 0:
                    before = (sounds, start) if start else (last_sounds, bar_start - last_start)
                    if early := _early_graces(one, level, *before):
                        sounds += early
                        one = one._replace(event=replace(event, graces=()))
                is_trilled = voice in trilling or voice in tied_trills or "trill" in event.marks
                tied_trills.discard(voice)
                if is_trilled and event.heads and max(event.heads, key=_height).tied:
                    tied_trills.add(voice)
                scale = None if is_drums else _Scale(bar, events, one)
                sounds += _in_full(one, level, scale, is_trilled)
                if "trill)" in event.marks:
                    trilling.discard(voice)
            else:
                for pitch, velocity, is_tied in event.heads:
                    velocity = level if velocity == DEFAULT_VELOCITY else velocity
                    sounds.append(Sound(start, length, pitch.midi, velocity, is_tied, voice))
        last_start = bar_start
        yield sounds


def _early_graces(one: Timed, level: int, before: list[Sound], end: Ticks) -> list[Sound]:
    """Graces that take their time from the sounds in `before` that last until `end`."""
    shares = [abs(grace.share or Fraction(0)) for grace in one.event.graces]
    places = [
        place
        for place in range(max(0, len(before) - _LOOK_BACK), len(before))
        if before[place].voice == one.voice and before[place].start + before[place].length == end
    ]
    if not (places and all(shares) and sum(shares) < 1):
        return []
    whole = min(before[place].length for place in places)
    lengths = [scaled(whole, *share.as_integer_ratio()) for share in shares]
    for place in places:
        before[place] = before[place]._replace(length=before[place].length - sum(lengths))
    starts = accumulate(lengths, initial=one.start - sum(lengths))
    return [
        Sound(start, length, pitch.midi, level if own == DEFAULT_VELOCITY else own, tied, one.voice)
        for grace, start, length in zip(one.event.graces, starts, lengths, strict=False)
        for pitch, own, tied in grace.heads
    ]


def _shadings(one: Timed, bar_start: Ticks) -> Iterator[Shading]:
    start, event = bar_start + one.start, one.event
    for mark in event.marks:
        if mark in LEVEL_MARKS:
            yield Shading(start, one.length, mark, event.level)
    if event.words and (words := gradual_in(event.words)) and words.swell:
        yield Shading(start, one.length, words.swell, is_word=True)


class _Scale(NamedTuple):
    """The notes around an ornament: those of the key, with the bar's accidentals so far."""

    bar: Bar
    events: list[Timed]
    place: Timed

    def neighbour(self, pitch: Pitch, steps: int) -> int:
        letter, octave = letter_above(pitch.letter, steps, pitch.octave)
        earlier = [
            (one.start, order, head.pitch.alteration)
            for one in self.events
            if one.start <= self.place.start and one.voice[0] == self.place.voice[0]
            for order, event in enumerate((*one.event.graces, one.event))
            for head in event.heads
            if (head.pitch.letter, head.pitch.octave) == (letter, octave)
        ]
        alteration = max(earlier)[2] if earlier else key_alterations(self.bar.key.sharps)[letter]
        found = midi_pitch(letter, alteration, octave)
        return found if 0 <= found <= 127 else pitch.midi


def _in_full(one: Timed, level: int, scale: _Scale | None, is_trilled: bool) -> Iterator[Sound]:
    start, length, voice, event = one
    marks, end = event.marks, start + length
    accent = max((ACCENTS.get(mark, 0) for mark in marks), default=0)

    def loudness(own: int) -> int:
        return min(LOUDEST, level + accent) if own == DEFAULT_VELOCITY else own

    # Grace notes are quick, and take their time from the note: half, if they would leave it none.
    count = len(event.graces)
    usual = QUICK if count * QUICK < length else scaled(length, 1, 2 * count or 1)
    shares = [grace.share for grace in event.graces if grace.share and grace.share > 0]
    is_shared = len(shares) == len(event.graces) and sum(shares) < 1
    for place, grace in enumerate(event.graces):
        each = scaled(length, *shares[place].as_integer_ratio()) if is_shared else usual
        for pitch, own, is_tied in grace.heads:
            yield Sound(start, each, pitch.midi, loudness(own), is_tied, voice)
        start += each
    ornament = "trill" if is_trilled else ornament_in(list(marks))
    strokes = next((len(mark) for mark in marks if mark.startswith("/")), 0)
    heads = sorted(event.heads, key=_height)
    for place, (pitch, own, is_tied) in enumerate(heads):
        time = start
        if "arpeggio" in marks:
            time += min(place * QUICK // 2, scaled(end - start, 1, 2))
        is_short = not is_tied and ("staccato" in marks or "wedge" in marks)
        notes = [(pitch.midi, scaled(end - time, 1, 2) if is_short else end - time)]
        if strokes:
            count = repetitions(event, strokes)
            notes = [(pitch.midi, scaled(end - time, 1, count))] * count
        elif ornament and place == len(heads) - 1:
            around = {steps: scale.neighbour(pitch, steps) for steps in (-1, 1) if scale}
            figure = ornament_notes(ornament, notes[0][1])
            notes = [(around.get(steps, pitch.midi), held) for steps, held in figure]
        for count, (key, held) in enumerate(notes, 1):
            goes_on = is_tied and count == len(notes) and not strokes
            yield Sound(time, held, key, loudness(own), goes_on, voice)
            time += held


def _height(head: Head) -> int:
    return head.pitch.midi


def repetitions(event: Event, strokes: int) -> int:
    """Each stroke of a tremolo counts as one more beam on the note."""
    shown = written_beats(event)
    stroke = Fraction(1)
    while stroke > shown:
        stroke /= 2
    return max(1, int(shown / stroke * 2**strokes))
