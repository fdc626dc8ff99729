"""What all voices play, kept until every fermata is known and then given to the builder."""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from typing import Any

from mutui.lang.abc.playing.log import PlayingLog
from mutui.lang.abc.playing.microtones import Microtone, Wheel, bends
from mutui.lang.abc.tree import Bar, Message, TimeSignature, exact
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job
from mutui.lang.reading.open_note import OpenNote
from mutui.lang.score import controllers as cc
from mutui.lang.score.source import Span

_MIDI_METRE_UNITS = (1, 2, 4, 8, 16, 32, 64, 128)
_MOST_BEATS = 255


class Performance:
    def __init__(self, job: Job, has_microtones: bool, log: PlayingLog | None) -> None:
        self.log = log
        self.sounds: list[OpenNote] = []
        self.cues: deque[tuple[Ticks, Ticks, Span]] = deque()
        # The leading voice's bars, with their starts.
        self.bars: list[tuple[Ticks, Bar]] = []
        # Time passes at half speed in these, in every voice.
        self.holds: list[tuple[Ticks, Ticks]] = []
        self._job = job
        self._builder = job.builder
        self._has_microtones = has_microtones
        self._wheels: dict[int, list[Wheel]] = {}
        # The last value of each channel's controllers, which tells what a data entry is for.
        self._controllers: dict[tuple[int, int], int] = {}
        self._calls: list[tuple[Ticks, Callable[..., None], tuple[Any, ...]]] = []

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
        builder, held = self._builder, _held_time(self.holds)
        texts = list(map(self.log.note_of, self.sounds)) if self.log else [None] * len(self.sounds)
        if self.holds:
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
            self.log.finish(held)
        for tick, method, arguments in self._calls:
            method(held(tick), *arguments)
        while self.cues:
            start, end, span = self.cues.popleft()
            builder.cue(held(start), held(end), span)
        self._state_metres(held)

    def _move_wheel(self, time: Ticks, channel: int, span: Span, **change: int) -> None:
        wheels = self._wheels.setdefault(channel, [Wheel(0)])
        bend, reach = change.get("bend", wheels[-1].bend), change.get("reach", wheels[-1].reach)
        wheels.append(Wheel(time, bend, reach, span))

    def _bend(self) -> None:
        detuned = [sound for sound in self.sounds if isinstance(sound.pitch, Microtone)]
        for channel in sorted({*self._wheels, *(sound.channel for sound in detuned)}):
            sounds = [sound for sound in self.sounds if sound.channel == channel and sound.length]
            for time, bend, span in bends(sounds, self._wheels.get(channel, []), self._job):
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


def _held_time(holds: list[tuple[Ticks, Ticks]]) -> Callable[[Ticks], Ticks]:
    if not holds:
        return lambda tick: tick
    starts: list[Ticks] = []
    ends: list[Ticks] = []
    for start, end in sorted(holds):
        if ends and start <= ends[-1]:
            ends[-1] = max(ends[-1], end)
        else:
            starts.append(start)
            ends.append(end)
    added_before: list[Ticks] = [0]
    for start, end in zip(starts, ends, strict=True):
        added_before.append(added_before[-1] + end - start)

    def held(tick: Ticks) -> Ticks:
        place = bisect_right(starts, tick) - 1
        if place < 0:
            return tick
        return exact(tick + added_before[place] + min(tick, ends[place]) - starts[place])

    return held
