"""A channel's time, cut into bars and steps, and the line for each step."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from mutui.lang.namidi.interpreter import Touch
from mutui.lang.namidi.note_text import usual_length
from mutui.lang.namidi.notes import LONGEST_GATETIME
from mutui.lang.namidi.printer import NamidiPrinter
from mutui.lang.namidi.tree import Gatetime
from mutui.lang.score.model import DEFAULT_VELOCITY, Note, Score
from mutui.lang.score.written import InForce
from mutui.lang.writing.printer import Head

THEN = "THEN"
WHOLE_STEP = Gatetime(0, plus_step=True)


class Step(NamedTuple):
    ticks: int
    notes: Sequence[Note] = ()
    # A note is among these if it must be sent after one of them.
    statements: Sequence[str | Note] = ()


class Passage(NamedTuple):
    """One bar, or several that are one rest."""

    first_bar: int
    last_bar: int
    steps: list[Step]


class Style(NamedTuple):
    """What is in force where notes are written. With no `sharps`, each has its accidental."""

    sharps: int | None
    velocity: int
    gatetime: Gatetime

    def statements(self) -> list[str]:
        velocity = [] if self.velocity == DEFAULT_VELOCITY else [f"VELOCITY {self.velocity}"]
        return velocity if self.gatetime == WHOLE_STEP else [*velocity, self.gatetime.statement]

    def line(self, step: Step, width: int = 0) -> str:
        notes = [self._note_parts(note, step.ticks) for note in step.notes]
        parts = [" ".join(own[0] for own in notes if len(own) == 1)]
        parts += [part for own in notes if len(own) > 1 for part in own]
        for said in step.statements:
            parts += [said] if isinstance(said, str) else self._note_parts(said, step.ticks)
        text = ""
        for before, part in pairwise([THEN, *filter(None, parts)]):
            text += f" {part}" if THEN in (before, part) else f"; {part}"
        return f"{step.ticks:>{width}}:{text}"

    def _note_parts(self, note: Note, step: int) -> list[str]:
        printer, head = _printer(self), Head(note.pitch, velocity=note.velocity)
        if note.length <= LONGEST_GATETIME or note.length == usual_length(step, printer.touch):
            return [printer.note(head, note.length, step)]
        return [f"GATETIME {note.length}", printer.note(head, None, step), self.gatetime.statement]


@lru_cache(maxsize=1)
def _printer(style: Style) -> NamidiPrinter:
    printer = NamidiPrinter(InForce())
    printer.sharps, printer.touch = style.sharps, Touch(style.velocity, style.gatetime)
    return printer


def usual_style(passages: Iterable[Passage], sharps: int | None) -> Style:
    """The velocity and gatetime that leave the least to be said on each note."""
    notes = [(note, s.ticks) for passage in passages for s in passage.steps for note in s.notes]
    if not notes:
        return Style(sharps, DEFAULT_VELOCITY, WHOLE_STEP)
    velocity = Counter(note.velocity for note, _ in notes).most_common(1)[0][0]
    offsets = Counter(note.length - step for note, step in notes)
    offset, with_offset = offsets.most_common(1)[0]
    length, with_length = Counter(note.length for note, _ in notes).most_common(1)[0]
    if max(with_offset, with_length) <= max(offsets[0], len(notes) // 2, 1):
        return Style(sharps, velocity, WHOLE_STEP)
    if with_offset >= with_length:
        return Style(sharps, velocity, Gatetime(offset, plus_step=True))
    return Style(sharps, velocity, Gatetime(length, plus_step=False))


def passages_of(
    score: Score,
    notes: Iterable[Note],
    statements: Iterable[tuple[int, str | Note]],
    to_the_end: bool,
) -> list[Passage]:
    """They stop with the last bar that has something in it, unless `to_the_end` is set."""
    notes_at: defaultdict[int, list[Note]] = defaultdict(list)
    statements_at: defaultdict[int, list[str | Note]] = defaultdict(list)
    for note in notes:
        notes_at[note.start].append(note)
    for tick, statement in statements:
        statements_at[tick].append(statement)
    bars, passages, now = score.bars, [], 0
    for bar, group in groupby(sorted(notes_at.keys() | statements_at.keys()), bars.bar_at):
        ticks, start = list(group), bars.start_of(bar)
        passages += _rest(score, now, start)
        now = max(ticks[-1], min(bars.start_of(bar + 1), score.length))
        steps = [Step(ticks[0] - start)] if ticks[0] > start else []
        for tick, following in pairwise([*ticks, now]):
            step = Step(following - tick, notes_at.get(tick, ()), statements_at.get(tick, ()))
            steps += _with_rest(step, score.resolution)
        passages.append(Passage(bar, bar, steps))
    return passages + _rest(score, now, score.length) if to_the_end else passages


def _rest(score: Score, start: int, end: int) -> list[Passage]:
    if end <= start:
        return []
    return [Passage(score.bars.bar_at(start), score.bars.bar_at(end - 1), [Step(end - start)])]


def _with_rest(step: Step, resolution: int) -> list[Step]:
    """A gap that a musician would write as a rest gets a step of its own."""
    lengths = {note.length for note in step.notes}
    if len(lengths) == 1 and (length := lengths.pop()) < step.ticks:
        gap = step.ticks - length
        if length * 4 % resolution == 0 and gap * 4 % resolution == 0 and 4 * gap >= length:
            return [step._replace(ticks=length), Step(gap)]
    return [step]
