"""Finding places in a song: by its text, its bars and its markers. All in ticks."""

from bisect import bisect_left, bisect_right
from operator import attrgetter

from mutui.lang import Note, Score
from mutui.lang.score.model import Cue
from mutui.session.compiling.score_index import ScoreIndex


def start_of_text(index: ScoreIndex, source: str, offset: int, length: int) -> int | None:
    """When the text at an offset first plays; if that makes no note, the next text that does."""
    reach = 0
    while True:
        notes, cues = index.written_at(source, offset, offset + reach)
        played: list[Note | Cue] = [*notes, *cues]
        if played:
            return min((found.span.start, found.start) for found in played)[1]
        if offset + reach >= length:
            return None
        reach = 4 * reach or 16


def ticks_of_text(index: ScoreIndex, source: str, start: int, end: int) -> tuple[int, int] | None:
    """The first time that a stretch of text plays, with the silence that follows its last note."""
    notes, cues = index.written_at(source, start, end)
    first_pass = _first_pass(index, notes) if notes else []
    calls = {cue.span: cue for cue in reversed(cues)}.values()
    played = [(note.start, note.end) for note in first_pass] + [cue[:2] for cue in calls]
    if not played:
        return None
    last = max(stop for _, stop in played)
    bar_line = index.score.bars.next_line(last)
    channels = {note.channel for note in first_pass}
    following = [
        note.start
        for note in index.notes_between(last, bar_line)
        if note.start >= last and note.channel in channels
    ]
    return min(played)[0], min(following, default=bar_line) if first_pass else last


def note_near(index: ScoreIndex, tick: int, channel: int | None) -> Note | None:
    """The bar's first note from `tick` on, the channel's if it has one. Or else the nearest."""
    notes, start = index.score.notes, attrgetter("start")
    first = bisect_left(notes, tick, key=start)
    last = bisect_left(notes, index.score.bars.next_line(tick + 1), key=start)
    own = (notes[at] for at in range(first, last) if notes[at].channel == channel)
    return next(own, notes[min(first, len(notes) - 1)] if notes else None)


def neighbouring_bar(score: Score, tick: int, step: int) -> int | None:
    start = score.bars.start_of(max(1, score.bars.bar_at(tick) + step))
    return start if start < score.length else None


def neighbouring_marker(score: Score, tick: int, step: int) -> int | None:
    """Going back passes over a marker that is less than a beat behind, as a CD player does."""
    starts = _section_starts(score)
    if step < 0:
        return starts[max(0, bisect_left(starts, tick - score.resolution + 1) - 1)]
    place = bisect_right(starts, tick)
    return starts[place] if place < len(starts) else None


def section_at(score: Score, tick: int) -> tuple[int, int]:
    """From the marker before a tick to the one after it."""
    edges = [*_section_starts(score), score.length]
    place = min(bisect_right(edges, tick), len(edges) - 1)
    return edges[place - 1], edges[place]


def _section_starts(score: Score) -> list[int]:
    return sorted({0, *(marker.tick for marker in score.markers if marker.tick < score.length)})


def _first_pass(index: ScoreIndex, notes: list[Note]) -> list[Note]:
    """The notes until all of their text has played, or the song has left it and comes back.

    One piece of text can play many notes in a row, as a trill, a macro or a repeat does.
    """
    begins = {note.span: note.start for note in reversed(notes)}
    newest = max(begins.values())
    calls = {cue.start for cue in index.score.cues}
    kept: list[Note] = []
    latest: dict[int, Note] = {}
    # The channels that have gone on to other text, or begun this text again.
    finished: set[int] = set()

    def carries_on(note: Note, last: Note) -> bool:
        is_ornament = note.start <= last.end and note.pitch != last.pitch
        return (
            begins[note.span] == begins[last.span]
            and note.start not in calls
            and (is_ornament or begins[note.span] == newest)
        )

    for note in index.notes_between(notes[0].start, notes[-1].start + 1):
        last = latest.get(note.channel)
        if note.span not in begins:
            if last and note.start >= last.end:
                finished.add(note.channel)
            continue
        if note.start == begins[note.span]:
            finished.discard(note.channel)
        elif note.start > newest and not (last and carries_on(note, last)):
            finished.add(note.channel)
        if note.channel not in finished:
            kept.append(note)
            latest[note.channel] = note
        elif note.start <= newest:
            return [earlier for earlier in kept if earlier.start < note.start]
    return kept
