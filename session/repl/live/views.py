"""What a front end shows of the loops: the rounds that are playing, and the text that sounds."""

from dataclasses import replace
from functools import lru_cache
from math import ceil

from mutui.lang import Score
from mutui.midi.engine.protocol import Status
from mutui.session.repl.lines import phrases
from mutui.session.repl.lines.entered import Line
from mutui.session.repl.live.loops import Lineup
from mutui.session.repl.live.parts import Part, round_of, varies

# A loop that would come round more often than this in the picture is left out of it.
_MOST_ROUNDS = 256
# Beyond so many rounds of a loop that changes, the picture repeats them.
_MOST_DIFFERENT_ROUNDS = 16


def beats_of(line: Line) -> float:
    return line.phrase.length / line.phrase.resolution


def longest(lineup: Lineup) -> str:
    return max(lineup, key=lambda loop: beats_of(loop[0].line))[0].name


def heard(lineup: Lineup) -> set[Part]:
    has_solo = any(mix.soloed for _, mix in lineup)
    return {part for part, mix in lineup if mix.soloed or not (has_solo or mix.muted)}


def first_rounds(lineup: Lineup, status: Status) -> tuple[tuple[Line, int], ...]:
    """Each loop's line, and its round when the longest loop's present round began."""
    since = status.loop_beats.get(longest(lineup), 0) if lineup else 0

    def first(name: str, line: Line) -> int:
        if not varies(line) or name not in status.loop_beats:
            return 0
        return status.loop_rounds[name] - round((since - status.loop_beats[name]) / beats_of(line))

    return tuple((part.line, first(part.name, part.line)) for part, _ in lineup)


def picture(lineup: Lineup, rounds: tuple[tuple[Line, int], ...], semitones: int) -> Score:
    """One round of the longest as it is heard: transposed, and without loops that are silent."""
    if not lineup:
        return Score()
    beats = max(beats_of(line) for line, _ in rounds)
    audible, scores = heard(lineup), []
    for (part, mix), (line, first) in zip(lineup, rounds, strict=True):
        if (count := ceil(beats / beats_of(line))) > _MOST_ROUNDS:
            continue
        phrase = line.phrase
        if varies(line):
            numbers = range(first, first + min(count, _MOST_DIFFERENT_ROUNDS))
            phrase = phrases.in_sequence([_cut(_round(line, number)) for number in numbers])
        phrase = _cut(replace(phrase, notes=phrase.notes if part in audible else ()))
        scores.append(phrases.transposed(phrase, semitones + mix.transpose))
    return phrases.together(scores, Score.tempos[0].microseconds)


def sounding_text(part: Part, status: Status) -> frozenset[tuple[int, int]]:
    """The ranges of its typed text that sound now."""
    name, line = part.name, part.line
    if name not in status.loop_beats:
        return frozenset()
    score = _round(line, status.loop_rounds[name]) if varies(line) else line.phrase
    tick, offset = status.loop_beats[name] * score.resolution, line.excerpt.typed_offset
    return frozenset(
        (start, start + one.span.end - one.span.start)
        for events in (score.notes, score.cues)
        for one in events
        if one.start <= tick < one.end
        and one.span.source == line.source
        and (start := offset(one.span.start)) is not None
    )


_round = lru_cache(maxsize=64)(round_of)


def _cut(score: Score) -> Score:
    """Its notes alone, up to its end."""
    notes = tuple(
        note._replace(length=min(note.length, score.length - note.start))
        for note in score.notes
        if note.start < score.length
    )
    return replace(score, notes=notes, controls=())
