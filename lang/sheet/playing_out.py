"""A sheet as plain rows of notes and rests, for the notations that have no staves."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.sheet.model import Change, Head, Losses, Part, Sheet, plain_pitch
from mutui.lang.sheet.performing_route import route
from mutui.lang.sheet.tones import OVERLAP, TOO_SHORT
from mutui.lang.sheet.voices import ONLY_THE_TOP

USUAL_TEMPO = Fraction(120)


class Chord(NamedTuple):
    """Notes that begin and end together, with their ties joined."""

    start: Fraction
    end: Fraction
    heads: tuple[Head, ...]
    program: int | None


class Stroke(NamedTuple):
    """A chord or a rest. `signs` are the notation's own commands, which stand before it."""

    beats: Fraction
    heads: tuple[Head, ...] = ()
    signs: str = ""


# What begins in one bar. A note that is held over the bar line is not cut.
Row = tuple[Stroke, ...]


@dataclass
class PlayedOut:
    """Times are in quarter notes, until `clock` is set to give them as the text counts them."""

    sheet: Sheet
    losses: Losses
    clock: Callable[[Fraction], Fraction] = lambda beats: beats

    def __post_init__(self) -> None:
        self._places = [place for place, _ in route(self.sheet.bars, lambda place, text: None)]
        bars = [self.sheet.bars[place] for place in self._places]
        self._starts = list(accumulate((bar.beats for bar in bars), initial=Fraction(0)))
        self.bars = list(zip(self._starts, bars, strict=False))
        stated = {start + at: rate for start, bar in self.bars for at, rate in bar.tempos}
        self.tempos: dict[Fraction, Fraction] = {}
        before = None
        for time, rate in {Fraction(0): USUAL_TEMPO, **stated}.items():
            if rate != before:
                self.tempos[time] = before = rate

    def fit_tempos(self, slowest: int, fastest: int, step: Fraction) -> Fraction:
        """Bring the tempos into range. Returns what the note values must be multiplied by."""

        def misfits(scale: Fraction) -> int:
            return sum(not slowest <= rate * scale <= fastest for rate in self.tempos.values())

        scale = min(map(Fraction, (1, 0.5, 2, 0.25, 4)), key=misfits)
        if scale != 1:
            self.losses.add(f"the note values, which are multiplied by {scale} to fit the tempo")
        for time, rate in self.tempos.items():
            in_range = min(max(rate * scale, Fraction(slowest)), Fraction(fastest))
            self.tempos[time] = round(in_range / step) * step
            if abs(self.tempos[time] - rate * scale) > Fraction(1, 100):
                self.losses.add("the exact tempo", Change.TIMES)
        self.clock = lambda beats: beats * scale
        return scale

    def voices(self, part: Part) -> list[list[Chord]]:
        """No chord of a voice overlaps another."""
        voices: list[list[Chord]] = []
        for chords in self._chords(part):
            own: list[list[Chord]] = []
            for chord in chords:
                if voice := next((one for one in own if one[-1].end <= chord.start), None):
                    voice.append(chord)
                else:
                    own.append([chord])
            voices += own
        return voices

    def only_voice(self, with_chords: bool) -> list[Chord]:
        """The first part, with each note let go when the next is struck."""
        struck: defaultdict[Fraction, list[Chord]] = defaultdict(list)
        for voice in self.voices(self.sheet.parts[0]) if self.sheet.parts else ():
            for chord in voice:
                struck[chord.start].append(chord)
        if len(self.sheet.parts) > 1:
            self.losses.add("the other parts", Change.NOTES)
        line: list[Chord] = []
        for start, chords in sorted(struck.items()):
            by_key = {head.pitch.midi: head for chord in chords for head in chord.heads}
            heads = tuple(by_key[key] for key in sorted(by_key))
            if len(heads) > 1 and not with_chords:
                self.losses.add(ONLY_THE_TOP, Change.NOTES)
            if len({chord.end for chord in chords}) > 1 or (line and line[-1].end > start):
                self.losses.add(OVERLAP, Change.LENGTHS)
            if line:
                line[-1] = line[-1]._replace(end=min(line[-1].end, start))
            end = max(chord.end for chord in chords)
            line.append(Chord(start, end, heads if with_chords else heads[-1:], None))
        return line

    def rows(
        self, voice: Iterable[Chord], signs: Mapping[Fraction, str] = {}, to_the_end: bool = True
    ) -> list[Row]:
        """One for each bar. A sign that falls within a note waits for the end of it."""
        lines = [self.clock(start) for start in self._starts]
        waiting = sorted(((self.clock(at), text) for at, text in signs.items()), reverse=True)
        cuts = sorted({*lines, *(at for at, _ in waiting)})
        rows: list[list[Stroke]] = [[] for _ in self.bars]
        now = Fraction(0)

        def add(end: Fraction, heads: tuple[Head, ...] = ()) -> None:
            nonlocal now
            due = []
            while waiting and waiting[-1][0] <= now:
                due.append(waiting.pop()[1])
            rows[bisect_right(lines, now) - 1].append(Stroke(end - now, heads, " ".join(due)))
            now = end

        def rest_until(end: Fraction) -> None:
            while now < end:
                add(min(end, cuts[bisect_right(cuts, now)]))

        for chord in voice:
            start, end = self.clock(chord.start), self.clock(chord.end)
            if start == end:
                self.losses.add(TOO_SHORT, Change.NOTES)
            else:
                rest_until(start)
                add(end, chord.heads)
        rest_until(lines[-1] if to_the_end else lines[bisect_left(lines, now)])
        while rows and not rows[-1]:
            rows.pop()
        return list(map(tuple, rows))

    def _chords(self, part: Part) -> Iterator[list[Chord]]:
        """Those of each voice on the page."""
        programs: dict[Fraction, int] = {}
        voices: defaultdict[tuple[int, int], list[Chord]] = defaultdict(list)
        for number, staff in enumerate(part.staves):
            # By the voice, the key and the time at which the tie arrives: where the note is.
            tied: dict[tuple[int, int, Fraction], int] = {}
            for place, start in zip(self._places, self._starts, strict=False):
                for index, events in enumerate(staff.bars[place]):
                    notes, now = voices[number, index], start
                    for event in events:
                        end = now + event.beats
                        if event.program:
                            programs[now] = event.program
                        for pitch, velocity, is_tied in event.heads:
                            at = tied.pop((index, pitch.midi, now), len(notes))
                            if at == len(notes):
                                notes.append(Chord(now, end, (Head(pitch, velocity),), None))
                            else:
                                notes[at] = notes[at]._replace(end=end)
                            if is_tied:
                                tied[index, pitch.midi, end] = at
                        now = end
        changes = sorted(programs)
        in_force = [part.program, *(programs[time] for time in changes)]
        for notes in voices.values():
            together: defaultdict[tuple[Fraction, Fraction], list[Head]] = defaultdict(list)
            for note in notes:
                together[note.start, note.end] += note.heads
            yield [
                Chord(start, end, tuple(heads), in_force[bisect_right(changes, start)])
                for (start, end), heads in together.items()
            ]


def within_range(voice: Sequence[Chord], octaves: range, losses: Losses) -> list[Chord]:
    """Simply spelled. If the whole voice fits an octave or two away, it keeps its shape."""
    used = {head.pitch.midi // 12 - 1 for chord in voice for head in chord.heads}
    fitting = (by for by in (0, 1, -1, 2, -2) if all(one + by in octaves for one in used))
    shift = next(fitting, 0)
    if not used <= set(octaves):
        losses.add(
            f"the octave of {'the tune' if shift else 'some notes'}, which is out of range",
            Change.NOTES,
        )

    def moved(head: Head) -> Head:
        pitch = plain_pitch(head.pitch.midi + 12 * shift, flats=head.pitch.alteration < 0)
        octave = min(max(pitch.octave, octaves[0]), octaves[-1])
        return head._replace(pitch=pitch._replace(octave=octave))

    return [one._replace(heads=tuple(dict.fromkeys(map(moved, one.heads)))) for one in voice]


def name_losses(sheet: Sheet, losses: Losses, kept: Collection[str]) -> None:
    """Add whatever the sheet has beside its notes, unless it is `kept`."""
    events = [event for part in sheet.parts for event in part.events()]
    velocities = {head.velocity for event in events for head in event.heads}
    programs = {*(part.program for part in sheet.parts), *(event.program for event in events)}
    present = {
        "title": sheet.title,
        "author": sheet.author,
        "copyright": sheet.copyright,
        "description": sheet.description,
        "metre": any(bar.metre != (4, 4) for bar in sheet.bars),
        "key signature": not sheet.is_key_guessed and any(bar.key.sharps for bar in sheet.bars),
        "markers": any(bar.marker for bar in sheet.bars),
        "instruments": programs - {None, 1},
        "volume and pan": any((part.volume, part.pan) != (None, None) for part in sheet.parts),
        "dynamics": velocities - {DEFAULT_VELOCITY},
        "lyrics": any(any(event.lyrics) for event in events),
        "chord symbols": any(event.chord_symbol for event in events),
    }
    for what, is_present in present.items():
        if is_present and what not in kept:
            losses.add(f"the {what}")
