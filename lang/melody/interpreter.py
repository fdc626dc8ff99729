"""Checks a song's calls, works out its size, and only then plays it."""

from collections.abc import Iterable, MutableMapping
from typing import NamedTuple

from mutui.lang.melody.tree import ENTRY_POINT, TICKS_A_BEAT, Call, Function, Term
from mutui.lang.reading.job import Job
from mutui.lang.reading.limits import MAX_BEATS, MAX_NOTES, MAX_STEPS
from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.source import Span
from mutui.lang.score.written import WrittenNote

FUNCTIONS = "functions"
_CHANNEL = 1


class _Size(NamedTuple):
    notes: int = 0
    ticks: int = 0
    steps: int = 0
    depth: int = 0

    @property
    def is_too_large(self) -> bool:
        too_long = self.ticks > MAX_BEATS * TICKS_A_BEAT
        return self.notes > MAX_NOTES or too_long or self.steps > MAX_STEPS


class MelodyInterpreter:
    def __init__(self, job: Job, functions: list[Function]) -> None:
        self._job = job
        self._definitions = functions
        self.functions: MutableMapping[str, Function] = job.names(FUNCTIONS)
        self._sizes: MutableMapping[str, _Size] = job.names("sizes")
        self._callers: list[str] = []
        self._called_notes: dict[tuple[int, tuple[Span, ...]], tuple[WrittenNote, ...]] = {}
        for function in functions:
            first = self.functions.setdefault(function.name, function)
            if first is not function:
                line, _ = job.source.locate(first.span.start)
                message = f"{quote(first.name)} is already defined on line {line}; rename one"
                job.error(function.span, message)

    def check(self, played: list[Term] | None) -> None:
        """Begin where playing does, so that a cycle is reported at the call that closes it."""
        if played is not None:
            self._total(played)
            self._warn_of_unplayed_entry()
        elif entry := self.functions.get(ENTRY_POINT):
            self._function_size(Call(entry.name, entry.span))
        for function in self._definitions:
            if function is self.functions[function.name]:
                self._function_size(Call(function.name, function.span))
            else:
                self._total(function.terms)

    def _warn_of_unplayed_entry(self) -> None:
        entry = self.functions.get(ENTRY_POINT)
        if entry and entry.name not in self._sizes and not self._job.options.interactive:
            message = f"'play' takes the place of {quote(entry.name)}, so this is not heard"
            self._job.warning(entry.span, f"{message}; add 'play {entry.name}'")

    def play(self, terms: list[Term]) -> None:
        job = self._job
        job.builder.resolution = TICKS_A_BEAT
        if self._total(terms).is_too_large:
            self._refuse(terms)
        job.builder.reach(self._play(terms, int(job.builder.end), ()), terms[-1].span)

    def _refuse(self, terms: list[Term]) -> None:
        """Raise `LimitExceeded` at the term that passes a limit."""
        job, notes, ticks = self._job, 0, 0
        for term in terms:
            size = self._size(term)
            notes += size.notes
            ticks += size.ticks
            span = self._culprit(term).span if size.is_too_large else term.span
            job.builder.expect_notes(notes, span)
            job.builder.reach(ticks, span)
            job.spend(size.steps, span)

    def _play(self, terms: list[Term], now: int, calls: tuple[Span, ...]) -> int:
        builder = self._job.builder
        for term in terms:
            sound = term.sound
            for _ in range(term.times):
                start = now + term.delay
                if isinstance(sound, Call):
                    inner = (*calls, sound.span) if builder.written else ()
                    now = self._play(self.functions[sound.name].terms, start, inner)
                    builder.cue(start, now, sound.span)
                    continue
                pitches, length, written = sound
                if calls:
                    written = self._called(written, calls)
                for place, (pitch, span) in enumerate(pitches):
                    text = written[place] if written else None
                    builder.note(start, length, pitch, DEFAULT_VELOCITY, _CHANNEL, span, text)
                now = start + length
        return now

    def _called(
        self, notes: tuple[WrittenNote, ...], calls: tuple[Span, ...]
    ) -> tuple[WrittenNote, ...]:
        """A chord that the same calls reach again shares its written notes."""
        if (key := (id(notes), calls)) not in self._called_notes:
            self._called_notes[key] = tuple(note._replace(calls=calls) for note in notes)
        return self._called_notes[key]

    def _culprit(self, term: Term) -> Term:
        """The innermost term that is too large all by itself."""
        if isinstance(term.sound, Call):
            for inner in self.functions[term.sound.name].terms:
                if self._size(inner).is_too_large:
                    return self._culprit(inner)
        return term

    def _size(self, term: Term) -> _Size:
        return self._total([term])

    def _total(self, terms: Iterable[Term]) -> _Size:
        all_notes = all_ticks = all_steps = deepest = 0
        for sound, times, delay, _ in terms:
            if isinstance(sound, Call):
                notes, ticks, steps, depth = self._function_size(sound)
                deepest = max(deepest, depth)
            else:
                notes, ticks, steps = len(sound.pitches), sound.length, 0
            all_notes += times * notes
            all_ticks += times * (delay + ticks)
            all_steps += 1 + times * (steps + 1)
        return _Size(all_notes, all_ticks, all_steps, deepest)

    def _function_size(self, call: Call) -> _Size:
        name, span = call
        if name in self._sizes:
            return self._sizes[name]
        if name not in self.functions:
            hint = suggestion(name, self.functions) or f"; add 'define {name} is ...'"
            self._job.error(span, f"no function is called {quote(name)}{hint}")
            return _Size()
        if name in self._callers:
            others = self._callers[self._callers.index(name) + 1 :]
            way = f" through {', '.join(map(quote, others))}" if others else ""
            self._job.error(span, f"{quote(name)} calls itself{way}; use 'repeat N times' instead")
            return _Size()
        self._callers.append(name)
        self._job.check_nesting(len(self._callers), span)
        size = self._total(self.functions[name].terms)
        self._callers.pop()
        self._job.check_nesting(size.depth + 1, span)
        self._sizes[name] = size._replace(depth=size.depth + 1)
        return self._sizes[name]
