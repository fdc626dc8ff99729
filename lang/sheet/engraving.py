"""The one way from a piece to a `Sheet`."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import fmean

from mutui.lang.reading.compilation import Compilation
from mutui.lang.reading.compiler import collector_paused
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.score import controllers as cc
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.model import Control, Score
from mutui.lang.score.timing import MICROSECONDS_A_MINUTE
from mutui.lang.score.written import WrittenNote
from mutui.lang.sheet import marking
from mutui.lang.sheet.barring import Placed, bars_of
from mutui.lang.sheet.folding import fold
from mutui.lang.sheet.model import Bar, Change, Event, Key, Losses, Part, Sheet, Staff
from mutui.lang.sheet.pickups import with_pickup
from mutui.lang.sheet.quantising import Grid, quantise
from mutui.lang.sheet.spelling import fitting_key, foreign_share, spell
from mutui.lang.sheet.takes.following import (
    NOTHING_KNOWN,
    UNKEPT_TEMPO,
    Known,
    what_was_chosen,
    with_its_own_beat,
)
from mutui.lang.sheet.time import (
    BEAT,
    beats_in,
    measure_at,
    measures_of,
    stray_share,
    time_of,
    writable,
    writable_times,
)
from mutui.lang.sheet.tones import Tone, read_lengths, tones_of
from mutui.lang.sheet.voices import clef_for, staves_of, voices_of

# A piece was played by hand if more than this share of its notes are out of place.
_PLAYED = 0.2
# General MIDI's programs from here on are drums and noises.
_FIRST_UNPITCHED = 116


@dataclass(frozen=True, kw_only=True)
class Means:
    """What a format can say. With anything less than the default, the piece is played out."""

    repeats: bool = True
    chords: bool = True
    # On each staff. With one voice and no chords, the top line is kept.
    voices: int = 4
    two_staves: bool = True
    # If there are more, the one with the tune is kept first.
    parts: int = 16
    drums: bool = True
    # Without it, a staccato note is a short one and a rest.
    staccato: bool = True
    # Without it, the silence before a pickup stays, so that each note keeps its time.
    pickup: bool = True


FULL = Means()
ONE_VOICE = Means(
    repeats=False, chords=False, voices=1, two_staves=False, parts=1, drums=False, pickup=False
)


def sheet_of(
    piece: Compilation | Score,
    losses: Losses,
    means: Means = FULL,
    *,
    channel: int | None = None,
    grid: Grid | None = None,
    known: Known = NOTHING_KNOWN,
    tell: Callable[[str], None] = lambda chosen: None,
) -> Sheet:
    """What was played by hand is quantised even without a `grid`, and `losses` says so.

    If its beat had to be found, `tell` is told what was chosen. `known` needs a `grid`.
    A source that holds written music gives that instead, if `means` can say it all.
    """
    if isinstance(piece, Score):
        piece = Compilation(piece)
    with collector_paused():
        if means == FULL and not grid and (sheet := _written_sheet(piece, losses, channel)):
            return sheet
        score = piece.score
        written = piece.written.notes if piece.written else ()
        if channel:
            pairs = zip(score.notes, written, strict=False)
            written = [text for note, text in pairs if note.channel == channel]
            score = replace(score, notes=[one for one in score.notes if one.channel == channel])
        chords = piece.written.chords if piece.written else ()
        symbols = [(writable(time_of(tick, score)), text) for tick, text, _ in chords]
        if not grid and stray_share(time_of(note.start, score) for note in score.notes) > _PLAYED:
            losses.add("the player's timing, which is quantised", Change.TIMES)
            grid = "auto"
        if grid and (followed := with_its_own_beat(score, known)):
            if not any(known):
                losses.add(UNKEPT_TEMPO)
            tell(what_was_chosen(followed))
            score, symbols = followed, []
        if grid:
            score, written = quantise(score, grid), ()
        return _Engraver(score, written, means, losses).sheet(symbols)


def _written_sheet(piece: Compilation, losses: Losses, channel: int | None) -> Sheet | None:
    own = Losses()
    sheet = piece.sheet
    if not sheet and piece.lang in NOTATIONS:
        sheet = NOTATIONS[piece.lang].reader.sheet(piece, own)
    parts = [part for part in sheet.parts if channel in (None, part.channel)] if sheet else []
    if not (sheet and parts):
        return None
    losses.update(own)
    return replace(sheet, parts=parts)


class _Engraver:
    def __init__(
        self, score: Score, written: Sequence[WrittenNote], means: Means, losses: Losses
    ) -> None:
        self._score = score
        self._means = means
        self._losses = losses
        self._controls: defaultdict[int, list[Control]] = defaultdict(list)
        for control in score.controls:
            self._controls[control.channel].append(control)
        tones = tones_of(score, written, losses)
        firsts = {note.channel: note.start for note in reversed(score.notes)}
        self._drums = {one for one, tick in firsts.items() if one in score.drums_at(tick)}
        self._tones = self._chosen(tones)
        every = [tone for part in self._tones.values() for tone in part]
        end = max((tone.end for tone in every), default=0)
        measures = measures_of(score, end + 8 * BEAT)
        for channel, part in self._tones.items():
            read_lengths(part, measures, channel in self._drums, means.staccato, losses)
        end = max((tone.end for tone in every), default=0)
        # Rests at the end are kept, but not the moment in which the last note dies away.
        end = max(end, time_of(score.length, score) - BEAT // 2)
        self._measures = measures_of(score, end)
        if self._measures[-1].end < end:
            self._cut_off(self._measures[-1].end)
        elif means.pickup:
            self._measures = with_pickup(self._measures, every, losses)
        self._bars = self._plain_bars()

    def sheet(self, chords: Sequence[tuple[int, str]]) -> Sheet:
        score = self._score
        sheet = Sheet(self._bars, [], score.title, score.author, score.copyright, score.description)
        sheet.is_key_guessed = not any(sharps for _, sharps, _ in score.keys)
        singers = []
        for channel, tones in (self._tones or {1: []}).items():
            part, strokes = self._part(channel, tones, () if sheet.parts else chords)
            sheet.parts.append(part)
            singers += [] if part.is_drums else [strokes]
        marking.mark_lyrics(score, singers, self._losses)
        if score.sysex:
            self._losses.add("system exclusive messages")
        if score.synths:
            self._losses.add("the choice of synths")
        if self._means.repeats:
            fold(sheet)
        return sheet

    def _cut_off(self, end: int) -> None:
        self._losses.add(f"what comes after bar {len(self._measures):,}", Change.NOTES)
        for part in self._tones.values():
            part[:] = [replace(one, end=min(one.end, end)) for one in part if one.start < end]

    def _chosen(self, tones: dict[int, list[Tone]]) -> dict[int, list[Tone]]:
        if not self._means.drums and self._drums:
            self._losses.add("the drums", Change.NOTES)
            tones = {one: part for one, part in tones.items() if one not in self._drums}
        if len(tones) <= self._means.parts:
            return tones
        busiest = max(len({tone.start for tone in part}) for part in tones.values())

        def tunefulness(channel: int) -> float:
            """A tune is high, goes on for much of the piece, and is seldom in chords."""
            part = tones[channel]
            onsets = len({tone.start for tone in part})
            height = min(fmean(tone.key for tone in part), 76) - 100 * self._is_unpitched(channel)
            return height + 24 * min(onsets / busiest, 0.5) + 12 * onsets / len(part) - channel / 2

        ranked = sorted(tones, key=tunefulness, reverse=True)
        others = sorted(ranked[self._means.parts :])
        self._losses.add(
            f"channel{'s' * (len(others) > 1)} {', '.join(map(str, others))}", Change.NOTES
        )
        return {one: part for one, part in tones.items() if one not in others}

    def _is_unpitched(self, channel: int) -> bool:
        programs = (one.value for one in self._controls[channel] if one.kind == "program")
        return channel in self._drums or next(programs, 1) >= _FIRST_UNPITCHED

    def _plain_bars(self) -> list[Bar]:
        score, measures = self._score, self._measures
        keys = self._keys()
        bars: list[Bar] = []
        for place, (start, end, metre, _) in enumerate(measures):
            key = keys.get(place, bars[-1].key if bars else Key())
            bars.append(Bar(beats_in(end - start), metre, key))
        times = writable_times((tempo.tick for tempo in score.tempos), score)
        tempos = {
            max(time, measures[0].start): tempo.microseconds
            for time, tempo in zip(times, score.tempos, strict=True)
        }
        for time, microseconds in tempos.items():
            if time < measures[-1].end:
                place = measure_at(measures, time)
                offset = beats_in(time - measures[place].start)
                bars[place].tempos += ((offset, _rate(microseconds)),)
        for tick, text in score.markers:
            bar = bars[place := measure_at(measures, time := self._time(tick))]
            # A marker on a pickup belongs to the strain that it leads into.
            if 2 * time > measures[place].start + measures[place].end and place + 1 < len(bars):
                bar = bars[place + 1]
            bar.marker = f"{bar.marker} {text}".strip()
        return bars

    def _keys(self) -> dict[int, Key]:
        """By the bar from which each holds."""
        pitched = [
            tone
            for one, part in self._tones.items()
            if not self._is_unpitched(one)
            for tone in part
        ]
        stated = {
            measure_at(self._measures, self._time(tick) + BEAT): Key(
                sharps, "minor" if minor else "major"
            )
            for tick, sharps, minor in self._score.keys
        }
        if self._score.keys and not self._score.keys[0].tick:
            stated.setdefault(0, next(iter(stated.values())))
        if set(stated.values()) - {Key()}:
            return stated
        fitting = fitting_key(pitched)
        # Many programs write C major into a file when they have not been told a key.
        if stated and foreign_share(pitched, Key()) < foreign_share(pitched, fitting) + 0.08:
            return stated
        return {0: fitting}

    def _part(
        self, channel: int, tones: list[Tone], chords: Sequence[tuple[int, str]]
    ) -> tuple[Part, dict[int, Event]]:
        part = Part(channel=channel, is_drums=channel in self._drums)
        has_two = self._means.two_staves and self._means.chords and not part.is_drums and tones
        placed: list[Placed] = []
        for on_staff in staves_of(tones) if has_two else [tones]:
            part.staves.append(self._staff(on_staff, part.is_drums, placed))
        if len(part.staves) == 2:
            part.staves[0].clef, part.staves[1].clef = "treble", "bass"
        top = sum(len(bar[0]) for bar in part.staves[0].bars)
        marking.mark_chords(chords, placed[:top])
        strokes = marking.strokes_in(placed)
        marking.mark_dynamics(list(strokes.values()), part.is_drums)
        self._take_controls(part, strokes)
        instrument = "Drums" if part.is_drums else PROGRAMS.get(part.program or 0, "")
        part.name = dict(self._score.names).get(channel) or instrument
        return part, strokes

    def _staff(self, tones: list[Tone], is_drums: bool, placed: list[Placed]) -> Staff:
        means, measures = self._means, self._measures
        voices = voices_of(tones, means.voices, means.chords, self._losses)
        barred: list[Sequence[list[Event]]] = []
        for voice in voices:
            keys = (self._bars[measure_at(measures, tone.start)].key for tone in voice)
            spell(voice, [Key()] * len(voice) if is_drums else keys)
            barred.append(list(bars_of(voice, measures, placed, self._losses)))
        staff = Staff("percussion" if is_drums else clef_for([tone.key for tone in tones]))
        for bar in map(list, zip(*barred, strict=True)):
            while len(bar) > 1 and not any(event.heads for event in bar[-1]):
                bar.pop()
            for event in (event for events in bar[1:] for event in events):
                event.is_hidden = not event.heads
            staff.bars.append(bar)
        return staff

    def _take_controls(self, part: Part, strokes: dict[int, Event]) -> None:
        programs = []
        first = next(iter(strokes), 0)
        for tick, _, kind, value, controller, _ in self._controls[part.channel]:
            time = self._time(tick)
            if kind == "program":
                programs.append((time, value))
            elif kind != "controller":
                self._losses.add("pitch bends" if kind == "bend" else "pressure")
            elif controller == cc.BY_NAME["volume"] and time <= first:
                part.volume = value
            elif controller == cc.BY_NAME["pan"] and time <= first:
                part.pan = value
            else:
                self._losses.add("the sustain pedal" if controller == cc.SUSTAIN else "controllers")
        part.program = marking.mark_programs(strokes, programs)

    def _time(self, tick: int) -> int:
        return writable(time_of(tick, self._score))


def _rate(microseconds: int) -> Fraction:
    """The simplest number of quarter notes a minute that a MIDI file would round to this."""
    exact = Fraction(MICROSECONDS_A_MINUTE, microseconds)
    for parts in (1, 2, 3, 4, 10, 100):
        rate = Fraction(round(exact * parts), parts)
        if rate and abs(MICROSECONDS_A_MINUTE / rate - microseconds) < 1:
            return rate
    return exact
