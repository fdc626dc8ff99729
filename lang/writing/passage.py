"""A take as a musician would write it down. Times are in quarter notes."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, groupby
from math import ceil
from statistics import median_low
from typing import NamedTuple

from mutui.lang.score.controllers import SUSTAIN
from mutui.lang.score.model import Control, KeySignature, Note, Score
from mutui.lang.score.written import InForce, spelling_of
from mutui.lang.sheet.engraving import Means, sheet_of
from mutui.lang.sheet.model import Bar, Event, Losses, Pitch
from mutui.lang.sheet.voices import ONLY_THE_TOP
from mutui.lang.writing.printer import PEDAL_DOWN, PEDAL_UP, Head, Part, Printer

# A new level begins where so many strokes in a row are louder or softer, by more than so much.
_LASTING, _NOTICEABLE = 4, 14
# A note that is this far from its level is an accent or a ghost note.
_STANDS_OUT = 26


class Played(NamedTuple):
    start: Fraction
    beats: Fraction
    pitch: int
    velocity: int
    channel: int


class Sounded(NamedTuple):
    """A note with its ties joined up. `pitch` is as it is written."""

    start: Fraction
    beats: Fraction
    pitch: Pitch
    velocity: int
    is_staccato: bool


class TakenBar(NamedTuple):
    number: int
    start: Fraction
    # In the first and the last, `beats` may be only a part of the bar.
    bar: Bar
    voices: list[list[Event]]

    @property
    def is_silent(self) -> bool:
        return not any(event.heads or event.marks for voice in self.voices for event in voice)

    def timed(self, voice: int = 0) -> Iterator[tuple[Fraction, Event]]:
        events = self.voices[voice] if voice < len(self.voices) else []
        starts = accumulate((event.beats for event in events), initial=self.start)
        return zip(starts, events, strict=False)


class Passage:
    """The take's bars from `start`, where `state` is in force. Rests fill them up to `length`."""

    def __init__(
        self,
        take: Score,
        means: Means,
        start: Fraction,
        length: Fraction,
        state: InForce,
        has_pedal: bool,
        losses: Losses,
    ) -> None:
        self._transposition = state.transposition
        pedal = [one for one in take.controls if has_pedal and is_pedal(one)]
        last = max(*(note.end for note in take.notes), *(one.tick + 1 for one in pedal), 0)
        is_minor = any(key.minor and key.sharps == state.sharps for key in take.keys)
        written = replace(
            take,
            notes=[note._replace(pitch=note.pitch - state.transposition) for note in take.notes],
            controls=(),
            keys=(KeySignature(0, state.sharps, is_minor),),
            length=take.bars.next_line(max(last, ceil(length * take.resolution))),
        )
        own = Losses()
        sheet = sheet_of(written, own, means)
        if ONLY_THE_TOP in own:
            losses.add(ONLY_THE_TOP)
        starts = accumulate((bar.beats for bar in sheet.bars), initial=Fraction(0))
        bars = zip(starts, sheet.bars, sheet.parts[0].staves[0].bars, strict=False)
        self.bars = [
            _between(start, at + bar.beats, TakenBar(number, at, bar, voices))
            for number, (at, bar, voices) in enumerate(bars, 1)
            if at + bar.beats > start
        ]
        if last <= length * take.resolution:
            # A tune that has a pickup ends within a bar.
            self.bars[-1] = _between(start, length, self.bars[-1])
        self._mark_pedal([(Fraction(one.tick, take.resolution), one.value) for one in pedal])

    def notes(self) -> list[Sounded]:
        found: list[Sounded] = []
        # By voice and pitch, the places of the notes that are tied on.
        tied: dict[tuple[int, int], int] = {}
        for bar in self.bars:
            for voice in range(len(bar.voices)):
                for start, event in bar.timed(voice):
                    for pitch, velocity, is_tied in event.heads:
                        place = tied.pop((voice, pitch.midi), len(found))
                        if place == len(found):
                            is_staccato = "staccato" in event.marks
                            found.append(Sounded(start, Fraction(0), pitch, velocity, is_staccato))
                        found[place] = found[place]._replace(beats=found[place].beats + event.beats)
                        if is_tied:
                            tied[voice, pitch.midi] = place
        return sorted(found, key=lambda note: (note.start, note.pitch.midi))

    def rows(self, printer: Printer) -> list[list[Part]]:
        """What begins in each bar. A bar line cuts a note only where it can be tied."""
        marks: dict[Fraction, list[str]] = {}
        for bar in self.bars:
            for start, event in bar.timed():
                marks[start] = [mark for mark in event.marks if mark in (PEDAL_DOWN, PEDAL_UP)]
        marks = {start: own for start, own in marks.items() if own}
        notes = []
        for start, beats, pitch, velocity, is_staccato in self.notes():
            head = Head(pitch.midi + self._transposition, spelling_of(*pitch[:2]), velocity)
            head.beats = beats / 2 if is_staccato else beats
            notes.append((start, start + beats, head))
            marks[start] = marks.get(start, []) + ["staccato"] * is_staccato
        marks = {printer.rounded(start): own for start, own in marks.items()}
        starts, last = [printer.rounded(bar.start) for bar in self.bars], self.bars[-1]
        rows: list[list[Part]] = [[] for _ in starts]
        for start, part in printer.parts(notes, {*starts, *marks, last.start + last.bar.beats}):
            part = part._replace(marks=marks.get(start, ()))
            rows[bisect_right(starts, start) - 1] += printer.cut_short(part)
        return rows

    def sounding(self) -> list[Played]:
        return [
            Played(start, beats, pitch.midi + self._transposition, velocity, 1)
            for start, beats, pitch, velocity, _ in self.notes()
        ]

    def _mark_pedal(self, moves: list[tuple[Fraction, int]]) -> None:
        """It goes down with the note that it holds, and comes up at the nearest later one."""
        events = [pair for bar in self.bars for pair in bar.timed()]
        starts, place = [start for start, _ in events], 0
        for time, value in moves:
            if value:
                place = max(place, bisect_right(starts, time + Fraction(1, 8)) - 1)
            else:
                later = bisect_left(starts, time)
                near = [at for at in (later - 1, later) if place < at < len(starts)]
                place = min(near, key=lambda at: abs(starts[at] - time), default=place + 1)
            if place < len(events):
                events[place][1].marks += (PEDAL_DOWN if value else PEDAL_UP,)
            else:
                # The pedal must come up, so a bar is added for that.
                last = self.bars[-1]
                whole = last.bar.full_beats
                bar, rest = replace(last.bar, beats=whole), Event(whole, marks=(PEDAL_UP,))
                self.bars.append(
                    TakenBar(last.number + 1, last.start + last.bar.beats, bar, [[rest]])
                )
                return


def _between(start: Fraction, end: Fraction, bar: TakenBar) -> TakenBar:
    """Without the rests that lie outside these times."""
    start = max(start, bar.start)
    voices = [
        [
            event if beats == event.beats else replace(event, beats=beats, tuplet=None)
            for at, event in bar.timed(voice)
            if (beats := min(end, at + event.beats) - max(start, at)) > 0
        ]
        for voice in range(len(bar.voices))
    ]
    return TakenBar(bar.number, start, replace(bar.bar, beats=end - start), voices)


def played_in(score: Score) -> list[Played]:
    beat = score.resolution
    return [
        Played(Fraction(one[0], beat), Fraction(one[1], beat), *one[2:5]) for one in score.notes
    ]


def is_pedal(control: Control) -> bool:
    return control.kind == "controller" and control.controller == SUSTAIN


def name_of(control: Control) -> str:
    if control.kind == "controller":
        return "the pedal" if is_pedal(control) else f"controller {control.controller}"
    return "bends" if control.kind == "bend" else "pressure"


def _chords(take: Score) -> list[list[Note]]:
    return [list(chord) for _, chord in groupby(take.notes, lambda note: note.start)]


def levelled(take: Score) -> Score:
    """Without the unevenness of a hand: what is left is louder and softer passages, and accents."""
    chords = _chords(take)
    strengths = [max(note.velocity for note in chord) for chord in chords]
    runs: list[list[int]] = []
    for place, strength in enumerate(strengths):
        coming = strengths[place : place + _LASTING]
        usual = median_low(runs[-1]) if runs else strength
        has_changed = min(coming) > usual + _NOTICEABLE or max(coming) < usual - _NOTICEABLE
        if not runs or (has_changed and min(len(coming), len(runs[-1])) == _LASTING):
            runs.append([])
        runs[-1].append(strength)
    levels = [level for run in runs for level in [median_low(run)] * len(run)]
    notes = [
        note._replace(velocity=strength if abs(strength - level) >= _STANDS_OUT else level)
        for chord, strength, level in zip(chords, strengths, levels, strict=True)
        for note in chord
    ]
    return replace(take, notes=notes)


def sustained(take: Score) -> Score:
    """With longer notes in place of the pedal, until that lifts or they are played again."""
    pedal = [one for one in take.controls if is_pedal(one)]
    again: dict[int, int] = {}
    notes = []
    for note in reversed(take.notes):
        place = bisect_left(pedal, note.end, key=lambda one: one.tick)
        end = pedal[place].tick if 0 < place < len(pedal) and pedal[place - 1].value else note.end
        notes.append(note._replace(length=min(end, again.get(note.pitch, end)) - note.start))
        again[note.pitch] = note.start
    others = tuple(one for one in take.controls if not is_pedal(one))
    return replace(take, notes=notes[::-1], controls=others)


def in_blocks(take: Score) -> Score:
    """One chord at a time, whose notes end together."""
    chords, notes = _chords(take), list[Note]()
    for chord, following in zip(chords, [*chords[1:], []], strict=True):
        end = min([max(note.end for note in chord), *(note.start for note in following)])
        notes += (note._replace(length=end - note.start) for note in chord)
    return replace(take, notes=notes)


def are_cut_short(take: Score, said: Score) -> bool:
    pairs = zip(take.notes, said.notes, strict=True)
    return any(whole.length - cut.length >= take.resolution for whole, cut in pairs)


def moved_past(take: Score, time: Fraction) -> Score:
    """With its first bar at the first bar line from `time` on."""
    first = take.bars.start_of(take.bars.bar_at(take.notes[0].start))
    delay = max(0, take.bars.next_line(ceil(time * take.resolution)) - first)
    return replace(
        take,
        notes=[note._replace(start=note.start + delay) for note in take.notes],
        controls=tuple(one._replace(tick=one.tick + delay) for one in take.controls),
    )
