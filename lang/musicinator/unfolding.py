"""A phrase's notes and calls, in whole ticks from its start.

Fractions are slow, so a time between two ticks is rounded towards the middle of its note. Notes
that only touch then never overlap, and none begins where the piece is cut.
"""

from mutui.lang.musicinator.values import Number, Phrase, simplest
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span

# Start, end, and for a note its pitch.
_Note = tuple[int, int, int, Span]
_Call = tuple[int, int, Span]
# What a change of speed costs, in the steps of `Job.spend`.
_STRETCH_STEPS = 8


class Unfolder:
    """Remembers the last phrase, which is often played again at another time or pitch."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._last = Phrase(0, (), 0)
        self._unfolded: tuple[list[_Note], list[_Call]] = [], []

    def unfolded(self, phrase: Phrase, played_at: Span) -> tuple[list[_Note], list[_Call]]:
        """The pitches leave out the phrase's own `shift`."""
        last, self._last = self._last, phrase
        is_same = phrase.tones is last.tones and phrase.parts is last.parts
        if not is_same or phrase.stretch != last.stretch:
            self._unfolded = _unfolded(phrase, self._job, played_at)
        return self._unfolded


def _unfolded(whole: Phrase, job: Job, played_at: Span) -> tuple[list[_Note], list[_Call]]:
    """A `for` can nest parts deeper than recursion could go."""
    notes: list[_Note] = []
    calls: list[_Call] = []
    # Each with the ticks on either side of its start, and the shift and stretch around it.
    pending: list[tuple[Phrase, int, int, int, Number]] = [(whole, 0, 0, -whole.shift, 1)]
    while pending:
        phrase, early, late, shift, stretch = pending.pop()
        shift += phrase.shift
        if phrase.stretch != 1:
            job.spend(_STRETCH_STEPS, played_at)
            stretch = simplest(stretch * phrase.stretch)
        above, below = stretch.numerator, stretch.denominator
        for at, length, pitch, span in phrase.tones:
            begins, ends = late - (-at * above // below), early + (at + length) * above // below
            notes.append((begins, ends, pitch + shift, span))
        for at, part, call in reversed(phrase.parts):
            begins = late - (-at * above // below)
            pending.append((part, early + at * above // below, begins, shift, stretch))
            if call:
                calls.append((begins, early + (at + part.length) * above // below, call))
    return notes, calls
