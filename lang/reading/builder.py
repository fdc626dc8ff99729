"""Collects what a notation plays, checks it against MIDI's ranges and makes the score."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import chain, pairwise
from math import gcd, lcm
from operator import attrgetter, itemgetter
from typing import Any, TypeVar

from mutui.lang.reading.cursor import within
from mutui.lang.reading.diagnostics import LimitExceeded, Mistake
from mutui.lang.reading.limits import MAX_BEATS, MAX_NOTES, MAX_SETTINGS
from mutui.lang.score import controllers as cc
from mutui.lang.score.model import (
    Control,
    ControlKind,
    Cue,
    KeySignature,
    Lyric,
    Marker,
    Note,
    PrintedBar,
    Score,
    SysEx,
)
from mutui.lang.score.source import Span
from mutui.lang.score.timing import MICROSECONDS_A_MINUTE, Metre, Tempo
from mutui.lang.score.turns import NOTE_OFF, control_message, orders_from, strike_of
from mutui.lang.score.written import Ticks as Ticks
from mutui.lang.score.written import Written, WrittenBuilder, WrittenNote

# The most that a MIDI file's header can hold.
MAX_RESOLUTION = 0x7FFF
_USUAL_RESOLUTION = 480
_ROUNDING_RESOLUTION = 30_240
_LONGEST_QUARTER_NOTE = 0xFFFFFF
_METRE_UNITS = (1, 2, 4, 8, 16, 32, 64, 128)

_Change = TypeVar("_Change", Tempo, KeySignature)
_by_time = itemgetter(0)


class ScoreBuilder:
    """Takes times in any order, as whole or fractional ticks of `resolution`.

    Whole ticks are much faster, and `resolution` may be as large as that needs. A pitch out of
    range is reported to `error`; any other value out of range raises `Mistake`.
    """

    def __init__(self, error: Callable[[Span, str], None], keeps_written: bool = False) -> None:
        # A reader works out what was written only if this is not None.
        self.written = WrittenBuilder() if keeps_written else None
        self.resolution = _USUAL_RESOLUTION
        self.end: Ticks = 0
        self.title = ""
        self.author = ""
        self.copyright = ""
        self.description = ""
        self.synths: dict[int, str] = {}
        self.names: dict[int, str] = {}
        self.set_up: set[int] = set()
        self.printed_bars: list[tuple[Ticks, int, int]] = []
        self.tempo_beats: dict[int, Fraction] = {}
        self._error = error
        self._notes: list[Any] = []
        self._fractional = False
        self._settings = 0
        self._controls: list[tuple[Ticks, int, ControlKind, int, int, Span]] = []
        self._tempos: dict[Ticks, int] = {0: 500_000}
        self._metres: dict[Ticks, tuple[int, int]] = {0: (4, 4)}
        self._keys: dict[Ticks, tuple[int, bool]] = {}
        self.markers: dict[tuple[Ticks, str], Span] = {}
        self._cues: list[tuple[Ticks, Ticks, Span]] = []
        self._lyrics: list[tuple[Ticks, str, Span]] = []
        self._sysex: list[tuple[Ticks, bytes, Span]] = []
        self._releases: list[tuple[Ticks, int, bytes]] = []
        # Each turn that was taken, with the counts of notes, controls and SysEx before it.
        self._turns = [(0, 0, 0, 0)]

    @property
    def note_count(self) -> int:
        return len(self._notes)

    @property
    def last_time(self) -> tuple[int, Fraction | None, tuple[int, int]]:
        """The last tempo, its beat and the last metre. Set it to begin another piece with them."""
        tempo = self._tempos[max(self._tempos)]
        return tempo, self.tempo_beats.get(tempo), self._metres[max(self._metres)]

    @last_time.setter
    def last_time(self, time: tuple[int, Fraction | None, tuple[int, int]]) -> None:
        self._tempos[0], beat, self._metres[0] = time
        self.tempo_beats = {time[0]: beat} if beat else {}

    def note(
        self,
        start: Ticks,
        length: Ticks,
        pitch: int,
        velocity: int,
        channel: int,
        span: Span,
        written: WrittenNote | None = None,
    ) -> None:
        if not 0 <= pitch <= 127:
            side = "below the lowest" if pitch < 0 else "above the highest"
            self._error(span, f"this note is pitch {pitch}, {side} that MIDI has (0 to 127)")
            return
        if length.numerator <= 0 or velocity <= 0:
            return
        end = start + length
        if type(end) is not int:
            self._fractional = True
        if end > self.end:
            self.reach(end, span)
        if len(self._notes) >= MAX_NOTES:
            self.expect_notes(1, span)
        # Its times may be fractions until `finish` makes them whole.
        self._notes.append(Note(start, length, pitch, velocity, channel, span))  # type: ignore[arg-type]
        if self.written:
            self.written.notes.append(
                written or WrittenNote(None, None, Fraction(length, self.resolution), None, "")
            )

    def expect_notes(self, count: int, span: Span) -> None:
        """Fail now, at the construct that asks for them, if so many more notes cannot fit."""
        if len(self._notes) + count > MAX_NOTES:
            raise LimitExceeded(span, f"this makes more than {MAX_NOTES:,} notes, the limit")

    def reach(self, tick: Ticks, span: Span) -> None:
        """Make the piece last at least until `tick`, as a closing rest does."""
        if tick > self.end:
            # The first test spares most fractions a slow comparison.
            if tick.numerator > (last := MAX_BEATS * self.resolution) and tick > last:
                message = f"this makes the piece longer than {MAX_BEATS:,} beats, the limit"
                raise LimitExceeded(span, message)
            self.end = tick

    def cue(self, start: Ticks, end: Ticks, span: Span) -> None:
        """Record that the call at `span` plays from `start` to `end`."""
        if end > start and len(self._cues) < MAX_SETTINGS:
            self._cues.append((start, end, span))

    def program(self, tick: Ticks, channel: int, program: int, span: Span) -> None:
        self._control(tick, channel, "program", within(program, 1, 128, "program", span), 0, span)

    def controller(self, tick: Ticks, channel: int, number: int, value: int, span: Span) -> None:
        self._control(
            tick, channel, "controller", within(value, 0, 127, "value", span), number, span
        )

    def pressure(self, tick: Ticks, channel: int, value: int, span: Span) -> None:
        self._control(tick, channel, "pressure", within(value, 0, 127, "pressure", span), 0, span)

    def key_pressure(self, tick: Ticks, channel: int, pitch: int, value: int, span: Span) -> None:
        within(pitch, 0, 127, "pitch", span)
        within(value, 0, 127, "pressure", span)
        self._control(tick, channel, "key_pressure", value, pitch, span)

    def bend(self, tick: Ticks, channel: int, value: int, span: Span) -> None:
        self._control(tick, channel, "bend", within(value, -8192, 8191, "bend", span), 0, span)

    def bank(self, tick: Ticks, channel: int, bank: int, span: Span) -> None:
        high, low = divmod(within(bank, 0, 16383, "bank", span), 128)
        self.controller(tick, channel, cc.BANK, high, span)
        self.controller(tick, channel, cc.BANK_LSB, low, span)

    def pan(self, tick: Ticks, channel: int, pan: int, span: Span) -> None:
        value = min(127, within(pan, -64, 64, "pan", span) + 64)
        self.controller(tick, channel, cc.PAN, value, span)

    def bend_range(self, tick: Ticks, channel: int, semitones: int, span: Span) -> None:
        within(semitones, 0, 24, "bend range", span)
        self._parameters(tick, channel, {cc.BEND_RANGE: (semitones,)}, span)

    def detune(self, tick: Ticks, channel: int, cents: int, span: Span) -> None:
        semitones = int(within(cents, -2400, 2400, "detune", span) / 100)
        fine = 8192 + round((cents - 100 * semitones) * 8192 / 100)
        tuning = {cc.FINE_TUNING: divmod(fine, 128), cc.COARSE_TUNING: (64 + semitones,)}
        self._parameters(tick, channel, tuning, span)

    def tempo(self, tick: Ticks, bpm: int | Fraction, span: Span, stated: bool = True) -> None:
        """Set the quarter notes a minute. At one tick, the last call wins.

        `stated` says that `span` is the text of a statement, to be kept in the written layer.
        """
        microseconds = quarter_microseconds(bpm)
        if not 1 <= microseconds <= _LONGEST_QUARTER_NOTE:
            raise Mistake(span, "this tempo is out of range; write 3.58 to 60000000 beats a minute")
        self._count_setting(tick, span)
        self._tempos[tick] = microseconds
        if self.written and stated:
            self.written.statement("tempo", microseconds, span, tick)

    def metre(self, tick: Ticks, numerator: int, denominator: int, span: Span) -> None:
        """Set the time signature and begin a bar. Stating it again is how a pickup bar ends."""
        within(numerator, 1, 255, "the metre's upper number", span)
        if denominator not in _METRE_UNITS:
            raise Mistake(span, "a metre's lower number is 1, 2, 4, 8, 16, 32, 64 or 128")
        self._count_setting(tick, span)
        self._metres[tick] = numerator, denominator

    def key(self, tick: Ticks, sharps: int, minor: bool, span: Span, stated: bool = True) -> None:
        """Record a key signature. One with more than seven signs is kept as its enharmonic."""
        self._count_setting(tick, span)
        self._keys[tick] = sharps if abs(sharps) <= 7 else (sharps + 6) % 12 - 6, minor
        if self.written and stated:
            self.written.statement("key", sharps, span, tick)

    def marker(self, tick: Ticks, text: str, span: Span) -> None:
        self._count_setting(tick, span)
        self.markers.setdefault((tick, text), span)

    def lyric(self, tick: Ticks, text: str, span: Span) -> None:
        self._count_setting(tick, span)
        self._lyrics.append((tick, text, span))

    def sysex(self, tick: Ticks, data: bytes, span: Span) -> None:
        self._count_setting(tick, span)
        self._sysex.append((tick, data, span))

    def take_turn(self, turn: int) -> None:
        """What is added from now on is sent after all of its tick that has an earlier turn."""
        self._turns.append((turn, len(self._notes), len(self._controls), len(self._sysex)))

    def release(self, tick: Ticks, channel: int, pitch: int, span: Span) -> None:
        """If a note of this pitch ends at `tick`, it does so in the present turn."""
        message = bytes((NOTE_OFF + channel - 1, within(pitch, 0, 127, "pitch", span)))
        self._count_setting(tick, span)
        self._releases.append((tick, self._turns[-1][0], message))

    def emptied(self) -> "ScoreBuilder":
        """A builder with no music, which still knows what the text said so far."""
        empty = ScoreBuilder(self._error)
        empty.resolution, empty.written = self.resolution, self.written
        if empty.written:
            empty.written.notes.clear()
        return empty

    def finish(self) -> Score:
        resolution = self._final_resolution()
        whole = self._rescaling(resolution)
        notes = self._notes
        if self._fractional or resolution != self.resolution:
            notes = [
                Note(at := whole(start), whole(start + length) - at or 1, *rest)
                for start, length, *rest in notes
            ]
        tempos = {whole(at): value for at, value in sorted(self._tempos.items())}
        metres = {whole(at): value for at, value in sorted(self._metres.items())}
        keys = {whole(at): value for at, value in sorted(self._keys.items())}
        controls = (Control(whole(row[0]), *row[1:]) for row in self._controls)
        markers = (Marker(whole(at), text) for at, text in self.markers)
        cues = [Cue(whole(start), whole(end), span) for start, end, span in self._cues]
        lyrics = (Lyric(whole(row[0]), *row[1:]) for row in self._lyrics)
        sysex = (SysEx(whole(row[0]), *row[1:]) for row in self._sysex)
        notes = sorted(notes, key=_by_time)
        return Score(
            resolution=resolution,
            # Rounding lengthens a note that is shorter than a tick.
            length=max(whole(self.end), notes[-1].end if notes else 0),
            notes=tuple(notes),
            controls=tuple(sorted(controls, key=_by_time)),
            tempos=_changes(Tempo(*tempo) for tempo in tempos.items()),
            metres=_bar_changes((Metre(at, *metre) for at, metre in metres.items()), resolution),
            keys=_changes(KeySignature(at, *key) for at, key in keys.items()),
            markers=tuple(sorted(markers, key=_by_time)),
            cues=tuple(sorted(cues, key=_by_time)),
            lyrics=tuple(sorted(lyrics, key=_by_time)),
            sysex=tuple(sorted(sysex, key=_by_time)),
            orders=orders_from((whole(at), turn, data) for at, turn, data in self._sent()),
            synths=tuple(sorted(self.synths.items())),
            names=tuple(sorted(one for one in self.names.items() if one[1])),
            printed_bars=tuple(PrintedBar(whole(at), *bar) for at, *bar in self.printed_bars),
            set_up=frozenset(self.set_up),
            # Word processors and web pages put non-breaking spaces where people typed plain ones.
            title=self.title.replace("\xa0", " "),
            author=self.author.replace("\xa0", " "),
            copyright=self.copyright,
            description=self.description,
            tempo_beats=self.tempo_beats,
        )

    def finish_written(self, score: Score) -> Written | None:
        """`score` is what `finish` gave."""
        if not self.written:
            return None
        whole = self._rescaling(score.resolution)
        starts = list(map(_by_time, self._notes))
        if self._fractional or score.resolution != self.resolution:
            starts = list(map(whole, starts))
        return self.written.finish(sorted(range(len(starts)), key=starts.__getitem__), whole)

    def _sent(self) -> Iterator[tuple[Ticks, int, bytes]]:
        """(tick, turn, message) for all the music, if any turns were taken."""
        if len(self._turns) == 1:
            return
        yield from self._releases
        end = (0, len(self._notes), len(self._controls), len(self._sysex))
        for (turn, *firsts), (_, *ends) in pairwise([*self._turns, end]):
            notes, controls, sysex = map(slice, firsts, ends)
            yield from ((note.start, turn, strike_of(note)) for note in self._notes[notes])
            for row in self._controls[controls]:
                yield row[0], turn, control_message(Control._make(row))
            yield from ((tick, turn, data) for tick, data, _ in self._sysex[sysex])

    def _rescaling(self, resolution: int) -> Callable[[Ticks], int]:
        times, over = Fraction(resolution, self.resolution).as_integer_ratio()

        def whole(tick: Ticks) -> int:
            if type(tick) is int and over == 1:
                return tick if times == 1 else tick * times
            return _nearest(tick.numerator * times, tick.denominator * over)

        return whole

    def _control(
        self, tick: Ticks, channel: int, kind: ControlKind, value: int, number: int, span: Span
    ) -> None:
        self._count_setting(tick, span)
        self._controls.append((tick, channel, kind, value, number, span))

    def _parameters(
        self, tick: Ticks, channel: int, values: dict[int, tuple[int, ...]], span: Span
    ) -> None:
        for parameter, data in values.items():
            numbers = (cc.RPN, cc.RPN_LSB, cc.DATA_ENTRY, cc.DATA_ENTRY_LSB)
            for number, value in zip(numbers, (0, parameter, *data), strict=False):
                self.controller(tick, channel, number, value, span)
        self.controller(tick, channel, cc.RPN, cc.NO_PARAMETER, span)
        self.controller(tick, channel, cc.RPN_LSB, cc.NO_PARAMETER, span)

    def _count_setting(self, tick: Ticks, span: Span) -> None:
        self.reach(tick, span)
        self._settings += 1
        if self._settings > MAX_SETTINGS:
            raise LimitExceeded(span, f"this makes more than {MAX_SETTINGS:,} settings, the limit")

    def _final_resolution(self) -> int:
        """One that makes every time whole and fits a MIDI file, or failing that a fine one."""
        times: list[Iterable[Ticks]] = [[self.end], self._tempos, self._metres, self._keys]
        for events in (self._controls, self.markers, self._lyrics, self._sysex):
            times.append(map(_by_time, events))
        if self._fractional or self.resolution > MAX_RESOLUTION:
            times += map(itemgetter(0), self._notes), map(itemgetter(1), self._notes)
        ticks = list(chain(*times))
        below = 1
        for denominator in set(map(attrgetter("denominator"), ticks)):
            if (below := lcm(below, denominator)) > MAX_RESOLUTION:
                return _ROUNDING_RESOLUTION
        # Every time is a multiple of `above / below` ticks.
        above = gcd(*map(attrgetter("numerator"), ticks))
        needed = Fraction(above, below * self.resolution).denominator
        if needed > MAX_RESOLUTION:
            return _ROUNDING_RESOLUTION
        if (own := lcm(needed, self.resolution)) <= MAX_RESOLUTION:
            return own
        usual = lcm(needed, _USUAL_RESOLUTION)
        return usual if usual <= MAX_RESOLUTION else needed


def quarter_microseconds(bpm: int | Fraction) -> int:
    beats, minutes = bpm.as_integer_ratio()
    return _nearest(MICROSECONDS_A_MINUTE * minutes, beats) if beats > 0 else 0


def _nearest(dividend: int, divisor: int) -> int:
    return (2 * dividend + divisor) // (2 * divisor)


def _changes(settings: Iterable[_Change]) -> tuple[_Change, ...]:
    kept: list[_Change] = []
    for setting in settings:
        if not kept or setting[1:] != kept[-1][1:]:
            kept.append(setting)
    return tuple(kept)


def _bar_changes(metres: Iterable[Metre], resolution: int) -> tuple[Metre, ...]:
    kept: list[Metre] = []
    for metre in metres:
        repeated = kept and metre[1:] == kept[-1][1:]
        if not repeated or (metre.tick - kept[-1].tick) % metre.bar_ticks(resolution):
            kept.append(metre)
    return tuple(kept)
