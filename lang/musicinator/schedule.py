"""Collects what is played and when. Notes are made last, once the end and the size are known."""

from collections.abc import Iterable
from itertools import repeat
from typing import NamedTuple

from mutui.lang.diagnostics import Mistake
from mutui.lang.job import Job
from mutui.lang.musicinator.channels import Sound, allot_channels
from mutui.lang.musicinator.origins import Origins
from mutui.lang.musicinator.tree import PlainPlay, Play, drained
from mutui.lang.musicinator.unfolding import unfolded
from mutui.lang.musicinator.values import Instrument, Number, Phrase, simplest
from mutui.lang.pitch import pitch_name
from mutui.lang.source import Span
from mutui.lang.text import quote
from mutui.lang.written import WrittenNote

# What work costs, in the steps of `Job.spend`.
_PLACING_STEPS = 2
_PART_STEPS = 2
_FRACTION_STEPS = 12
_new = tuple.__new__


class _Placing(NamedTuple):
    """A performance that begins every `period` ticks, `times` times."""

    phrase: Phrase
    start: Number
    period: Number
    times: int
    span: Span


class Schedule:
    def __init__(self, job: Job, origins: Origins | None) -> None:
        # The tick at which the music ends after each `play`, by its offset. Only with `origins`.
        self.ends: dict[int, Number] = {}
        self._origins = origins
        self._job = job
        self._plays: list[_Placing | list[PlainPlay]] = []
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
        notes, is_call = 0, False
        for phrase in phrases:
            offsets.append(total if sequentially else 0)
            total = simplest(total + phrase.length) if sequentially else max(total, phrase.length)
            notes += phrase.note_count
            is_call = is_call or not _is_written_within(span, phrase)
        if not all(type(tick) is int for tick in (total, *starts)):
            job.spend(_FRACTION_STEPS * (len(phrases) + 1) * len(starts), span)
        if is_loop and not total:
            raise Mistake(span, "this loop has no length, so it would never end; add a note")
        if not is_loop:
            self._has_play = True
            self._count(notes * len(starts) * times, repeats)
            if not total:
                job.spend(times, repeats)
        if times == 0:
            return
        placings = self._loops if is_loop else self._plays
        for start in starts:
            if not is_loop:
                stop = start + total * times
                self._reach(stop, repeats)
                if self._origins:
                    self.ends[span.start] = self._end
                if is_call:
                    job.builder.cue(start, stop, span)
            for phrase, offset in zip(phrases, offsets, strict=True):
                period = total if sequentially else phrase.length
                if phrase.length:
                    placings.append(_new(_Placing, (phrase, start + offset, period, times, span)))

    def add_plain(self, plays: list[PlainPlay]) -> None:
        self._has_play = True
        self._plays.append(plays)
        for start, phrase, _, span in plays:
            self._count(phrase.note_count, span)
            self._reach(start + phrase.length, span)
            if self._origins:
                self.ends[span.start] = self._end

    def finish(self) -> None:
        self._plays += self._settled_loops()
        end = int(self._end)
        for placing in drained(self._plays):
            if isinstance(placing, list):
                self._sound_plain(placing)
            elif placing.phrase.note_count:
                self._sound(placing, end)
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
        heard = {loop.span for loop in self._loops if loop.start < self._end}
        for phrase, start, period, _, span in self._loops:
            rounds = -((start - self._end) // period) if self._has_play else 1
            if rounds > 0:
                self._count(phrase.note_count * (rounds - 1), span)
                settled.append(_Placing(phrase, start, period, rounds, span))
                if span not in cued and not _is_written_within(span, phrase):
                    cued.add(span)
                    self._job.builder.cue(start, min(self._end, start + period * rounds), span)
            elif span not in heard and not self._job.options.interactive:
                message = "this loop would begin after the last 'play' has ended, so it is silent"
                self._job.warning(span, f"{message}; begin it earlier, or write 'play'")
        return settled

    def _count(self, notes: int, span: Span) -> None:
        self._note_count += notes
        self._job.builder.expect_notes(self._note_count, span)

    def _reach(self, tick: Number, span: Span) -> None:
        if tick > self._end:
            self._job.builder.reach(tick, span)
            self._end = tick

    def _sound(self, placing: _Placing, end: int) -> None:
        phrase, start, period, times, played_at = placing
        job, sounds = self._job, self._sounds
        assert phrase.instrument
        programs = phrase.instrument.programs
        if phrase.parts or start + phrase.length > end:
            job.spend(phrase.part_count * (times + _PART_STEPS) + phrase.note_count, played_at)
        tones, cues = unfolded(phrase, job, played_at)
        texts = self._origins.of(phrase, played_at) if self._origins else repeat(None)
        # Each round's start is a ratio of whole numbers, which are quicker than fractions.
        below = start.denominator * period.denominator
        above, step = start.numerator * period.denominator, period.numerator * start.denominator
        is_wrong = False
        for time in range(above, above + times * step, step):
            early, late = time // below, -(-time // below)
            for (begins, ends, pitch, span), text in zip(tones, texts, strict=False):
                begins += late
                ends += early
                if begins >= end:
                    continue
                if 0 <= pitch <= 127 and (program := programs[pitch]):
                    sounds.append((begins, min(ends, end), pitch, program, span, played_at, text))
                else:
                    self._refuse(pitch, span, phrase.instrument, played_at)
                    is_wrong = True
            if is_wrong:
                return
            for begins, ends, span in cues:
                job.builder.cue(late + begins, min(early + ends, end), span)
        job.builder.expect_notes(len(sounds), played_at)

    def _sound_plain(self, plays: list[PlainPlay]) -> None:
        """These need no unfolding, rounding or cutting."""
        sounds, origins = self._sounds, self._origins
        texts: Iterable[WrittenNote | None] = repeat(None)
        for start, phrase, instrument, played_at in drained(plays):
            if origins:
                texts = origins.of(phrase.on(instrument), played_at)
            for (at, length, pitch, span), text in zip(phrase.tones, texts, strict=False):
                if 0 <= pitch <= 127 and (program := instrument.programs[pitch]):
                    begins, ends = int(start + at), int(start + at + length)
                    sounds.append((begins, ends, pitch, program, span, played_at, text))
                else:
                    self._refuse(pitch, span, instrument, played_at)

    def _refuse(self, pitch: int, span: Span, instrument: Instrument, played_at: Span) -> None:
        if 0 <= pitch <= 127:
            message = f"{quote(instrument.name)} has no sound for {pitch_name(pitch)}"
            self._job.error(played_at, f"{message}; add a range for it in the .aux file")
        else:
            # The builder refuses the pitch, in the words that every notation uses.
            self._job.builder.note(0, 0, pitch, 0, 1, span)


def _is_written_within(span: Span, phrase: Phrase) -> bool:
    """A phrase made of parts has cues of its own for those that it calls."""
    while phrase.parts and not phrase.parts[0].call:
        phrase = phrase.parts[0].phrase
    first = phrase.parts[0].call if phrase.parts else phrase.tones[0][3] if phrase.tones else None
    return first is None or span.start <= first.start < span.end
