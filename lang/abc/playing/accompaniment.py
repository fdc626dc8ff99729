"""Plays chord symbols as a bass line and chords."""

from bisect import bisect_left
from collections.abc import Iterator

from mutui.lang.abc.playing.patterns import Changes, Stroke, by_time, strokes
from mutui.lang.abc.playing.performance import Performance
from mutui.lang.abc.text.strings import unescaped
from mutui.lang.abc.tree import Bar, Mark, Message
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job
from mutui.lang.reading.open_note import OpenNote
from mutui.lang.score.chords import Chord, read_chord
from mutui.lang.score.source import Span

# The bass stays in the octave from here, and chords in the next, under most melodies.
_LOWEST_BASS = 36
_LOWEST_CHORD_TONE = 48
ACCOMPANIMENT = {
    **{"gchord": "", "gchordon": True, "gchordbars": 1, "bassvol": 80, "chordvol": 64},
    **dict.fromkeys(("bassprog", "chordprog", "bassoctave", "chordoctave"), 0),
}
_ARPEGGIO = "ghij"
_MOST_STROKES = 32


class Accompaniment:
    """Its strokes are as in `%%MIDI gchord`: f for the bass, c for the chord, b for both."""

    def __init__(self, job: Job, performance: Performance) -> None:
        self._job = job
        self._performance = performance
        self._chords: dict[str, Chord | None] = {}
        self._changes: dict[Ticks, tuple[Chord, int, Span]] = {}
        self.settings = Changes(ACCOMPANIMENT)
        self.messages: list[tuple[Ticks, Message]] = []
        self._value = self.settings.value

    def add_symbol(self, time: Ticks, mark: Mark, transposition: int) -> None:
        if mark.text not in self._chords:
            self._chords[mark.text] = read_chord(unescaped(mark.text))
        if self._job.options.accompany and (chord := self._chords[mark.text]):
            self._changes.setdefault(time, (chord, transposition, mark.span))

    def play(self, end: Ticks, free_channels: Iterator[int]) -> None:
        if not self._changes:
            return
        channels = {"bass": next(free_channels), "chord": next(free_channels)}
        for time, message in self.messages:
            self._performance.send(time, channels[message.target], message)
        for name, channel in channels.items():
            for time, setting in self.settings.of(f"{name}prog"):
                self._performance.at(time, self._job.builder.program, channel, *setting)
        all_strokes = list(strokes(self._performance.bars, self._pattern_at, self._job))
        times = sorted(self._changes)
        for start, stop in zip(times, [*times[1:], end], strict=True):
            first, last = (bisect_left(all_strokes, time, key=by_time) for time in (start, stop))
            under = all_strokes[first:last]
            if not self._value("gchord", start):
                under = _with_whole_chord(under, start, stop)
            for stroke in under:
                cut = stroke._replace(end=min(stroke.end, stop))
                self._strike(cut, *self._changes[start], channels)

    def _pattern_at(self, start: Ticks, bar: Bar) -> tuple[str, int]:
        pattern = self._value("gchord", start)
        return (pattern, self._value("gchordbars", start)) if pattern else (_usual_pattern(bar), 1)

    def _strike(
        self, stroke: Stroke, chord: Chord, shift: int, span: Span, channels: dict[str, int]
    ) -> None:
        start, end, letter, _ = stroke
        if chord.bass is None or not self._value("gchordon", start):
            return
        tones = sorted({_LOWEST_CHORD_TONE + (tone + shift) % 12 for tone in chord.tones})
        notes = []
        if letter in "fb":
            notes.append((_LOWEST_BASS + (chord.bass + shift) % 12, "bass"))
        if letter in "cb":
            notes += [(tone, "chord") for tone in tones]
        if tones and letter.lower() in _ARPEGGIO:
            octave, place = divmod(_ARPEGGIO.index(letter.lower()), len(tones))
            notes.append((tones[place] + 12 * (octave - letter.isupper()), "chord"))
        sounds = self._performance.sounds
        self._job.builder.expect_notes(len(sounds), span)
        for pitch, part in notes:
            pitch += 12 * self._value(f"{part}octave", start)
            velocity = self._value(f"{part}vol", start)
            sounds.append(OpenNote(start, end - start, pitch, velocity, channels[part], span))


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
