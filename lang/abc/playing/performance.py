"""What all voices play, kept until every fermata is known and then given to the builder."""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import accumulate, chain, pairwise
from typing import Any

from mutui.lang.abc.playing.log import PlayingLog
from mutui.lang.abc.playing.microtones import Microtone, Wheel, bends
from mutui.lang.abc.tree import Bar, Message, Setting, TimeSignature, exact, in_time
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job
from mutui.lang.reading.open_note import OpenNote
from mutui.lang.score import controllers as cc
from mutui.lang.score.pacing import paced, pauses
from mutui.lang.score.source import Span
from mutui.lang.score.words import Gradual

_MIDI_METRE_UNITS = (1, 2, 4, 8, 16, 32, 64, 128)
_MOST_BEATS = 255


class Performance:
    def __init__(self, job: Job, has_microtones: bool, log: PlayingLog | None) -> None:
        self.log = log
        self.sounds: list[OpenNote] = []
        self.cues: deque[tuple[Ticks, Ticks, Span]] = deque()
        # The leading voice's bars, with their starts.
        self.bars: list[tuple[Ticks, Bar]] = []
        # The bars that each voice has played in each section, with the time at which they begin.
        self.lines: list[tuple[Ticks, list[Bar]]] = []
        self.printed_bars: list[tuple[Ticks, int, int]] = []
        self.fermatas: list[tuple[Ticks, Ticks]] = []
        # The tempos that are stated, and words such as rit.
        self.tempos: dict[Ticks, Fraction] = {}
        self.paces: dict[Ticks, tuple[Gradual, Span]] = {}
        self._job = job
        self._builder = job.builder
        self._has_microtones = has_microtones
        self._wheels: dict[int, list[Wheel]] = {}
        # The last value of each channel's controllers, which tells what a data entry is for.
        self._controllers: dict[tuple[int, int], int] = {}
        self._calls: list[tuple[Ticks, Callable[..., None], tuple[Any, ...]]] = []
        # A REPL's line begins where the last one ended, with the wheels and tempo that it left.
        self.start = job.builder.end
        self._first_wheels: dict[int, Wheel] = {}
        self._header_tempo: Setting | None = None
        self._last_tempo = Fraction()
        job.carry(
            "performance", self, "_controllers", "_first_wheels", "_header_tempo", "_last_tempo"
        )

    def begin(self, header_tempo: Setting) -> None:
        if header_tempo != self._header_tempo:
            self._header_tempo, self._last_tempo = header_tempo, header_tempo.value
            self._builder.tempo(0, *header_tempo, stated=False)
        self.tempos[0] = self._last_tempo

    def at(self, tick: Ticks, method: Callable[..., None], *arguments: object) -> None:
        """Have a method of the builder called, with the tick that this one turns into."""
        self._calls.append((tick, method, arguments))

    def send(self, time: Ticks, channel: int, message: Message) -> None:
        kind, number, value, span = message[:4]
        if kind == "bend":
            self._move_wheel(time, channel, span, bend=value)
            return
        self.at(time, self._builder.controller, channel, number, value, span)
        known = self._controllers
        known[channel, number] = value
        if number in (cc.NRPN, cc.NRPN_LSB):
            known.pop((channel, cc.RPN), None)
        chosen = known.get((channel, cc.RPN)), known.get((channel, cc.RPN_LSB))
        if number == cc.DATA_ENTRY and chosen == (0, cc.BEND_RANGE):
            self._move_wheel(time, channel, span, reach=value)

    def finish(self) -> None:
        if self._has_microtones or self._wheels:
            self._bend()
        if self.paces and self.bars:
            self._pace()
        holds = pauses(self.fermatas, self._note_edges()) if self.fermatas else []
        builder, held = self._builder, _held_time(holds)
        texts = list(map(self.log.note_of, self.sounds)) if self.log else [None] * len(self.sounds)
        if holds:
            for sound in self.sounds:
                start = held(sound.start)
                sound.start, sound.length = start, held(sound.start + sound.length) - start
        # Sounds and cues are let go as the builder takes them, which saves a fifth of the memory.
        sounds = self.sounds[::-1]
        self.sounds.clear()
        for text in texts:
            one = sounds.pop()
            builder.note(
                one.start, one.length, one.pitch, one.velocity, one.channel, one.span, text
            )
        if self.log:
            self.log.finish(held, self.lines)
        for tick, method, arguments in self._calls:
            method(held(tick), *arguments)
        while self.cues:
            start, end, span = self.cues.popleft()
            builder.cue(held(start), held(end), span)
        self._state_metres(held)
        builder.printed_bars += [(held(at), number, time) for at, number, time in self.printed_bars]
        self._last_tempo = self.tempos[max(self.tempos)]
        self._first_wheels |= {at: moves[-1]._replace(time=0) for at, moves in self._wheels.items()}

    def _pace(self) -> None:
        places = [(start, bar.span) for start, bar in self.bars]
        jumps = [
            start
            for (_, before), (start, span) in pairwise(places)
            if span.source == before.source and span.start <= before.start
        ]
        bar_lines = [*(start for start, _ in places), places[-1][0] + self.bars[-1][1].length]
        words = {time: one for time, (one, _) in self.paces.items()}
        _, span = next(iter(self.paces.values()))
        for time, rate in paced(self.tempos, words, jumps, bar_lines):
            self.at(time, partial(self._builder.tempo, stated=False), rate, span)

    def _note_edges(self) -> Iterator[Ticks]:
        """Where the written notes begin and end, whatever ornaments and staccato make of them."""
        for start, bars in self.lines:
            for bar_start, bar in in_time(bars, start):
                for time, event in chain(*(in_time(layer, bar_start) for layer in bar.layers)):
                    yield from (time, time + event.length) if event.heads else ()

    def _wheels_of(self, channel: int) -> list[Wheel]:
        return self._wheels.setdefault(channel, [self._first_wheels.get(channel, Wheel(0))])

    def _move_wheel(self, time: Ticks, channel: int, span: Span, **change: int) -> None:
        wheels = self._wheels_of(channel)
        bend, reach = change.get("bend", wheels[-1].bend), change.get("reach", wheels[-1].reach)
        wheels.append(Wheel(time, bend, reach, span))

    def _bend(self) -> None:
        detuned = [sound for sound in self.sounds if isinstance(sound.pitch, Microtone)]
        for channel in sorted({*self._wheels, *(sound.channel for sound in detuned)}):
            sounds = [sound for sound in self.sounds if sound.channel == channel and sound.length]
            for time, bend, span in bends(sounds, self._wheels_of(channel), self._job):
                self.at(time, self._builder.bend, channel, bend, span)
        for sound in detuned:
            sound.pitch = int(sound.pitch)

    def _state_metres(self, held: Callable[[Ticks], Ticks]) -> None:
        """State the metre again wherever the score's bar lines would part from the tune's."""
        stated: TimeSignature | None = None
        downbeat: Ticks = 0
        for written, bar in self.bars:
            metre = bar.metre
            if not metre or metre.unit not in _MIDI_METRE_UNITS or metre.beats > _MOST_BEATS:
                continue
            start = held(written)
            if stated and stated[:2] == metre[:2]:
                into_bar = (start - downbeat) % metre.bar_ticks
                # The two halves of a bar that a repeat sign divides stay one bar.
                if not into_bar or into_bar + bar.length == metre.bar_ticks:
                    continue
            self._builder.metre(start, metre.beats, metre.unit, metre.span)
            stated, downbeat = metre, start


def _held_time(holds: list[tuple[Ticks, ...]]) -> Callable[[Ticks], Ticks]:
    """Time passes more slowly in the pauses, in every voice."""
    if not holds:
        return lambda tick: tick
    starts = [start for start, _, _ in holds]
    added_before: list[Ticks] = [0, *accumulate(added for _, _, added in holds)]

    def held(tick: Ticks) -> Ticks:
        place = bisect_right(starts, tick) - 1
        if place < 0:
            return tick
        start, end, added = holds[place]
        if tick < end:
            added = Fraction(added * (tick - start), end - start)
        return exact(tick + added_before[place] + added)

    return held
