"""Plays chord symbols as a bass line and chords."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from fractions import Fraction
from operator import itemgetter
from typing import Any, NamedTuple

from mutui.lang.abc.harmony import Chord, read_chord
from mutui.lang.abc.timeline import Timeline
from mutui.lang.abc.tree import WHOLE, Bar, Mark, Setting, exact
from mutui.lang.builder import Ticks
from mutui.lang.job import Job
from mutui.lang.open_note import OpenNote
from mutui.lang.source import Span

# The bass stays in the octave from here, and chords in the next, under most melodies.
_LOWEST_BASS = 36
_LOWEST_CHORD_TONE = 48
_DEFAULTS = {"gchord": "", "gchordon": True, "bassvol": 80, "chordvol": 64}
_ARPEGGIO = "ghij"
_MOST_STROKES = 32
_STEPS_A_STROKE = 4
_by_time = itemgetter(0)


class Stroke(NamedTuple):
    """`letter` is as in `%%MIDI gchord`: f for the bass, c for the chord, b for both."""

    start: Ticks
    end: Ticks
    letter: str


class Accompaniment:
    def __init__(self, job: Job, timeline: Timeline) -> None:
        self._job = job
        self._timeline = timeline
        self._chords: dict[str, Chord | None] = {}
        self._changes: dict[Ticks, tuple[Chord, int, Span]] = {}
        self._settings: dict[str, list[tuple[Ticks, Setting]]] = {}

    def add_symbol(self, time: Ticks, mark: Mark, transposition: int) -> None:
        if mark.text not in self._chords:
            self._chords[mark.text] = read_chord(mark.text)
        if self._job.options.accompany and (chord := self._chords[mark.text]):
            self._changes.setdefault(time, (chord, transposition, mark.span))

    def set(self, time: Ticks, name: str, setting: Setting) -> None:
        self._settings.setdefault(name, []).append((time, setting))

    def play(self, end: Ticks, bass_channel: int, chord_channel: int) -> None:
        if not self._changes:
            return
        for settings in self._settings.values():
            settings.sort(key=_by_time)
        for name, channel in (("bassprog", bass_channel), ("chordprog", chord_channel)):
            for time, setting in self._settings.get(name, ()):
                self._timeline.at(time, self._job.builder.program, channel, *setting)
        strokes = [stroke for at, bar in self._timeline.bars for stroke in self._strokes(at, bar)]
        times = sorted(self._changes)
        for start, stop in zip(times, [*times[1:], end], strict=True):
            first, last = (bisect_left(strokes, time, key=_by_time) for time in (start, stop))
            under = strokes[first:last]
            if not self._value("gchord", start):
                under = _with_whole_chord(under, start, stop)
            for stroke in under:
                cut = stroke._replace(end=min(stroke.end, stop))
                self._strike(cut, *self._changes[start], bass_channel, chord_channel)

    def _value(self, name: str, time: Ticks) -> Any:
        settings = self._settings.get(name, [])
        place = bisect_right(settings, time, key=_by_time)
        return settings[place - 1][1].value if place else _DEFAULTS[name]

    def _strokes(self, start: Ticks, bar: Bar) -> Iterator[Stroke]:
        full = (bar.metre and bar.metre.bar_ticks) or WHOLE
        pattern = self._value("gchord", start) or _usual_pattern(bar)
        shares = [(item[0], int(item[1:] or 1)) for item in re.findall("[^0-9][0-9]*", pattern)]
        unit = exact(Fraction(full, sum(share for _, share in shares) or 1))
        end = start + bar.length
        downbeat = end - full if bar.is_pickup else start
        self._job.spend(_STEPS_A_STROKE * len(shares) * (bar.length // full + 1), bar.span)
        while downbeat < end:
            time = downbeat
            for letter, share in shares:
                if start <= time < end:
                    yield Stroke(time, min(end, time + share * unit), letter)
                time += share * unit
            downbeat += full

    def _strike(
        self, stroke: Stroke, chord: Chord, shift: int, span: Span, bass_on: int, chord_on: int
    ) -> None:
        start, end, letter = stroke
        if chord.bass is None or not self._value("gchordon", start):
            return
        tones = sorted({_LOWEST_CHORD_TONE + (tone + shift) % 12 for tone in chord.tones})
        notes = []
        if letter in "fb":
            notes.append((_LOWEST_BASS + (chord.bass + shift) % 12, "bassvol", bass_on))
        if letter in "cb":
            notes += [(tone, "chordvol", chord_on) for tone in tones]
        if tones and letter.lower() in _ARPEGGIO:
            octave, place = divmod(_ARPEGGIO.index(letter.lower()), len(tones))
            notes.append((tones[place] + 12 * (octave - letter.isupper()), "chordvol", chord_on))
        sounds = self._timeline.sounds
        self._job.builder.expect_notes(len(sounds), span)
        for pitch, volume, channel in notes:
            sounds.append(
                OpenNote(start, end - start, pitch, self._value(volume, start), channel, span)
            )


def _usual_pattern(bar: Bar) -> str:
    metre = bar.metre
    if not metre or metre.beats > _MOST_STROKES or metre[:2] == (2, 2):
        return "fcfc"
    if metre.is_compound:
        return "f2c" * (metre.beats // 3)
    if metre.beats % 2 == 0:
        return "fc" * (metre.beats // 2)
    return "f" + "c" * (metre.beats - 1)


def _with_whole_chord(strokes: list[Stroke], start: Ticks, stop: Ticks) -> list[Stroke]:
    """Make a chord begin with its bass, and be heard in full however short it is."""
    later = [stroke for stroke in strokes if stroke.start > start]
    is_on_chord = len(later) < len(strokes) and strokes[0].letter == "c"
    chord_follows = any(stroke.letter == "c" for stroke in later)
    letter = "f" if chord_follows and not is_on_chord else "b"
    return [Stroke(start, later[0].start if later else stop, letter), *later]
