"""Collects what is played and when. Notes are made last, once the end and the size are known."""

from typing import NamedTuple

from mutui.lang.diagnostics import Mistake
from mutui.lang.job import Job
from mutui.lang.musicinator.channels import Sound, allot_channels
from mutui.lang.musicinator.tree import Play
from mutui.lang.musicinator.values import Number, Phrase, Tone, simplest
from mutui.lang.pitch import pitch_name
from mutui.lang.source import Span
from mutui.lang.text import quote

_Cue = tuple[Number, Number, Span]
# What work costs, in the steps of `Job.spend`.
_PLACING_STEPS = 2
_PART_STEPS = 2
_FRACTION_STEPS = 8


class _Placing(NamedTuple):
    """A performance that begins every `period` ticks, `times` times."""

    phrase: Phrase
    start: Number
    period: Number
    times: int
    span: Span


class Timeline:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._plays: list[_Placing] = []
        self._loops: list[_Placing] = []
        self._has_play = False
        self._note_count = 0
        self._sounds: list[Sound] = []
        self._end: Number = 0

    def add(self, play: Play, phrases: list[Phrase], starts: list[Number], times: int) -> None:
        job, span, sequentially = self._job, play.music.span, play.sequentially
        repeats = play.times.span if play.times else span
        is_loop = play.keyword == "loop"
        job.spend(_PLACING_STEPS * len(phrases) * len(starts), span)
        offsets: list[Number] = []
        total: Number = 0
        for phrase in phrases:
            offsets.append(total if sequentially else 0)
            total = simplest(total + phrase.length) if sequentially else max(total, phrase.length)
        if is_loop and not total:
            raise Mistake(span, "this loop has no length, so it would never end; add a note")
        if not is_loop:
            self._has_play = True
            self._count(sum(phrase.note_count for phrase in phrases) * len(starts) * times, repeats)
            if not total:
                job.spend(times, repeats)
        if times == 0:
            return
        placings = self._loops if is_loop else self._plays
        is_call = not all(_is_written_within(span, phrase) for phrase in phrases)
        for start in starts:
            if not is_loop:
                self._reach(start + total * times, repeats)
                if is_call:
                    job.builder.cue(start, start + total * times, span)
            for phrase, offset in zip(phrases, offsets, strict=True):
                period = total if sequentially else phrase.length
                if phrase.length:
                    placings.append(_Placing(phrase, start + offset, period, times, span))

    def finish(self) -> None:
        for placing in self._plays + self._settled_loops():
            if placing.phrase.note_count:
                self._sound(placing)
        allot_channels(self._job, self._sounds)

    def _settled_loops(self) -> list[_Placing]:
        """The loops, each with the number of rounds that it begins before the piece ends."""
        settled = []
        cued = set()
        if not self._has_play:
            for loop in self._loops:
                message = "with no 'play' to set the end, this loop plays once; add a 'play'"
                self._job.warning(loop.span, message)
                self._reach(loop.start + loop.phrase.length, loop.span)
        for phrase, start, period, _, span in self._loops:
            rounds = -((start - self._end) // period) if self._has_play else 1
            if rounds > 0:
                self._count(phrase.note_count * (rounds - 1), span)
                settled.append(_Placing(phrase, start, period, rounds, span))
                if span not in cued and not _is_written_within(span, phrase):
                    cued.add(span)
                    self._job.builder.cue(start, min(self._end, start + period * rounds), span)
        return settled

    def _count(self, notes: int, span: Span) -> None:
        self._note_count += notes
        self._job.builder.expect_notes(self._note_count, span)

    def _reach(self, tick: Number, span: Span) -> None:
        self._job.builder.reach(tick, span)
        self._end = max(self._end, tick)

    def _sound(self, placing: _Placing) -> None:
        phrase, start, period, times, played_at = placing
        job, sounds, end = self._job, self._sounds, self._end
        if phrase.parts or start + phrase.length > end:
            job.spend(phrase.part_count * (times + _PART_STEPS) + phrase.note_count, played_at)
        is_plain = not (phrase.parts or phrase.shift) and phrase.stretch == 1
        tones, cues = (phrase.tones, []) if is_plain else self._unfolded(phrase, played_at)
        voiced = [
            (at, length, pitch, program, span)
            for at, length, pitch, span in tones
            if start + at < end and (program := self._program(placing, pitch, span))
        ]
        for _ in range(times):
            left = end - start
            for at, length, pitch, program, span in voiced:
                if at < left:
                    cut = length if at + length <= left else left - at
                    sounds.append((start + at, cut, pitch, program, span, played_at))
            for at, length, span in cues:
                job.builder.cue(start + at, min(end, start + at + length), span)
            start += period
        job.builder.expect_notes(len(sounds), played_at)

    def _unfolded(self, whole: Phrase, played_at: Span) -> tuple[list[Tone], list[_Cue]]:
        """A phrase's notes and calls. A loop can nest parts deeper than recursion could go."""
        tones: list[Tone] = []
        cues: list[_Cue] = []
        pending: list[tuple[Phrase, Number, int, Number]] = [(whole, 0, 0, 1)]
        while pending:
            phrase, start, shift, stretch = pending.pop()
            shift += phrase.shift
            if phrase.stretch != 1:
                self._job.spend(_FRACTION_STEPS, played_at)
                stretch = simplest(stretch * phrase.stretch)
            for at, length, pitch, span in phrase.tones:
                at = start + _scaled(at, stretch)
                tones.append((at, _scaled(length, stretch), pitch + shift, span))
            for offset, part, call in reversed(phrase.parts):
                at = start + _scaled(offset, stretch)
                pending.append((part, at, shift, stretch))
                if call:
                    cues.append((at, _scaled(part.length, stretch), call))
        return tones, cues

    def _program(self, placing: _Placing, pitch: int, span: Span) -> int:
        """0 if the note cannot be played."""
        instrument = placing.phrase.instrument
        assert instrument
        if not 0 <= pitch < len(instrument.programs):
            # The builder refuses the pitch, in the words that every notation uses.
            self._job.builder.note(0, 0, pitch, 0, 1, span)
            return 0
        if not instrument.programs[pitch]:
            self._job.error(
                placing.span,
                f"{quote(instrument.name)} has no sound for {pitch_name(pitch)}; "
                "add a range for it in the .aux file",
            )
        return instrument.programs[pitch]


def _scaled(ticks: Number, stretch: Number) -> Number:
    """`ticks * stretch`, without making a fraction if the result is whole."""
    whole, remainder = divmod(ticks * stretch.numerator, stretch.denominator)
    return simplest(ticks * stretch) if remainder else whole


def _is_written_within(span: Span, phrase: Phrase) -> bool:
    """A phrase made of parts has cues of its own for those that it calls."""
    while phrase.parts and not phrase.parts[0].call:
        phrase = phrase.parts[0].phrase
    first = phrase.parts[0].call if phrase.parts else phrase.tones[0][3] if phrase.tones else None
    return first is None or span.start <= first.start < span.end
