"""Collects what is played and when. Notes are made last, once the end and the size are known."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import repeat

from mutui.lang.musicinator.channels import Sound, allot_channels
from mutui.lang.musicinator.origins import Origins
from mutui.lang.musicinator.tree import Play, drained
from mutui.lang.musicinator.unfolding import Unfolder
from mutui.lang.musicinator.values import Instrument, Number, Phrase, simplest
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote
from mutui.lang.score.pitch import pitch_name
from mutui.lang.score.source import Span
from mutui.lang.score.written import WrittenNote

# What work costs, in the steps of `Job.spend`.
_PLACING_STEPS = 2
_PART_STEPS = 2
_FRACTION_STEPS = 12
_NO_TEXTS: Iterable[WrittenNote | None] = repeat(None)

# A performance, its start, the ticks between its rounds, their number, and where it is played.
_Placing = tuple[Phrase, Number, Number, int, Span]


class Schedule:
    def __init__(self, job: Job, origins: Origins | None) -> None:
        self._origins = origins
        self._job = job
        self._plays: list[_Placing] = []
        self._loops: list[_Placing] = []
        self._has_play = False
        self._note_count = 0
        self._sounds: list[Sound] = []
        self._end: Number = 0
        # The loops of a REPL's earlier lines go on under this one, from where those lines ended.
        job.carry("schedule", self, "_loops", "_has_play", "_end")
        self._earlier_end = int(self._end)

    def add(self, play: Play, phrases: list[Phrase], starts: list[Number], times: int) -> None:
        job, span, sequentially = self._job, play.music.span, play.sequentially
        repeats = play.times.span if play.times else span
        is_loop = play.keyword == "loop"
        total: Number = 0
        notes, is_call = 0, False
        for phrase in phrases:
            if sequentially:
                total = simplest(total + phrase.length)
            elif phrase.length > total:
                total = phrase.length
            notes += phrase.note_count
            is_call = is_call or not _is_written_within(span, phrase)
        steps = _PLACING_STEPS * len(phrases)
        if type(total) is not int or Fraction in map(type, starts):
            steps += _FRACTION_STEPS * (len(phrases) + 1)
        job.spend(steps * len(starts), span)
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
                if is_call:
                    job.builder.cue(start, stop, span)
            offset: Number = 0
            for phrase in phrases:
                if length := phrase.length:
                    period = total if sequentially else length
                    placings.append((phrase, start + offset, period, times, span))
                    if sequentially:
                        offset = simplest(offset + length)

    def finish(self) -> None:
        self._plays += self._settled_loops()
        self._sound_all()
        allot_channels(self._job, self._sounds)

    def _settled_loops(self) -> list[_Placing]:
        """The loops, each with the number of rounds that it begins before the piece ends."""
        settled = []
        cued = set()
        if not self._has_play:
            for phrase, start, _, _, span in self._loops:
                message = "with no 'play' to set the end, this loop plays once; add a 'play'"
                self._job.warning(span, message)
                self._reach(start + phrase.length, span)
        heard = {span for _, start, _, _, span in self._loops if start < self._end}
        for phrase, start, period, _, span in self._loops:
            rounds = -((start - self._end) // period) if self._has_play else 1
            past = max(0, (self._heard_until(span) - start) // period)
            start, rounds = start + past * period, rounds - past
            if rounds > 0:
                self._count(phrase.note_count * (rounds - 1), span)
                settled.append((phrase, start, period, rounds, span))
                if span not in cued and not _is_written_within(span, phrase):
                    cued.add(span)
                    self._job.builder.cue(start, min(self._end, start + period * rounds), span)
            elif span not in heard and not self._job.options.interactive:
                message = "this loop would begin after the last 'play' has ended, so it is silent"
                self._job.warning(span, f"{message}; begin it earlier, or write 'play'")
        return settled

    def _heard_until(self, played_at: Span) -> int:
        return 0 if played_at.source == self._job.source.name else self._earlier_end

    def _count(self, notes: int, span: Span) -> None:
        self._note_count += notes
        self._job.builder.expect_notes(self._note_count, span)

    def _reach(self, tick: Number, span: Span) -> None:
        if tick > self._end:
            self._job.builder.reach(tick, span)
            self._end = tick

    def _sound_all(self) -> None:
        end, unfolder = int(self._end), Unfolder(self._job)
        for placing in drained(self._plays):
            if placing[0].note_count:
                self._sound(placing, end, unfolder)

    def _sound(self, placing: _Placing, end: int, unfolder: Unfolder) -> None:
        phrase, start, period, times, played_at = placing
        job, sounds = self._job, self._sounds
        assert phrase.instrument
        programs, shift = phrase.instrument.programs, phrase.shift
        if phrase.parts or start + phrase.length > end:
            job.spend(phrase.part_count * (times + _PART_STEPS) + phrase.note_count, played_at)
        tones, cues = unfolder.unfolded(phrase, played_at)
        texts = self._origins.of(phrase, played_at) if self._origins else _NO_TEXTS
        # Each round's start is a ratio of whole numbers, which are quicker than fractions.
        below = start.denominator * period.denominator
        above, step = start.numerator * period.denominator, period.numerator * start.denominator
        is_wrong, heard_until = False, self._heard_until(played_at)
        for time in range(above, above + times * step, step):
            early, late = time // below, -(-time // below)
            for (begins, ends, pitch, span), text in zip(tones, texts, strict=False):
                begins += late
                ends += early
                pitch += shift
                if not heard_until <= begins < end:
                    continue
                if 0 <= pitch <= 127 and (program := programs[pitch]):
                    ends = ends if ends < end else end
                    sounds.append((begins, ends, pitch, program, span, played_at, text))
                else:
                    self._refuse(pitch, span, phrase.instrument, played_at)
                    is_wrong = True
            if is_wrong:
                return
            for begins, ends, span in cues:
                job.builder.cue(late + begins, min(early + ends, end), span)
        job.builder.expect_notes(len(sounds), played_at)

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
