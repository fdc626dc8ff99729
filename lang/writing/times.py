"""What edits of time should play."""

from bisect import bisect_right, insort
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import groupby

from mutui.lang.score.written import Ticks
from mutui.lang.writing.edits import Lengthen, Move, Quantise, Refusal
from mutui.lang.writing.rewriter import Retiming, Rewriter
from mutui.lang.writing.song import Song, Target
from mutui.lang.writing.wanted import Wanted, Wish

_HALF = Fraction(1, 2)


def retimings(
    song: Song,
    notes: Sequence[Target],
    edit: Move | Lengthen | Quantise,
    room_after: Callable[[Target], Fraction | None],
) -> list[Retiming]:
    """Only for the notes that change."""
    found = []
    for note in notes:
        start, beats = note.start, note.written.beats
        if isinstance(edit, Move):
            start += edit.beats
        elif isinstance(edit, Lengthen):
            beats += edit.beats
        elif edit.grid <= 0:
            raise Refusal("the grid must be longer than nothing")
        elif note.written.role != "grace":
            start, end = (
                (at / edit.grid + _HALF) // 1 * edit.grid for at in (start, start + beats)
            )
            beats = max(end - start, edit.grid)
            if (start, beats) != (note.start, note.written.beats) and (room := room_after(note)):
                # It stays in its pattern or repeat, since other music follows each play of that.
                last = note.start + room
                start -= edit.grid * (start >= last)
                beats = min(beats, max(last - start, note.written.beats * (start == note.start)))
        if beats <= 0:
            raise Refusal("the note cannot be that short")
        if start - note.start + song.beats(song.score.notes[note.plays[0]].start) < 0:
            raise Refusal("the note would start before the piece does")
        if (start, beats) != (note.start, note.written.beats):
            found.append(Retiming(note, start, beats))
    return _clear_of_their_keys(song, found) if isinstance(edit, Quantise) else found


def _clear_of_their_keys(song: Song, changes: list[Retiming]) -> list[Retiming]:
    """A quantised note ends where its own key is struck again, and so needs no second voice."""
    moved = {at for change in changes for at in change.note.plays}
    strikes: dict[tuple[int, str], list[Ticks]] = {}
    for at, (note, written) in enumerate(zip(song.score.notes, song.written.notes, strict=True)):
        if at not in moved and written.role == "note":
            strikes.setdefault((note.pitch, written.voice), []).append(note.start)
    for target, start, *_ in changes:
        insort(strikes.setdefault((target.note.pitch, target.written.voice), []), song.ticks(start))

    def cleared(change: Retiming) -> Retiming:
        own = strikes[change.note.note.pitch, change.note.written.voice]
        later = own[bisect_right(own, song.ticks(change.start)) :][:1]
        rooms = (Fraction(tick) / song.score.resolution - change.start for tick in later)
        return change._replace(beats=min([change.beats, *rooms]))

    return list(map(cleared, changes))


def want_retimed(wanted: Wanted, change: Retiming) -> None:
    note, start, beats, gives_way = change
    shift, gain = wanted.song.ticks(start - note.start), beats - note.written.beats

    def retimed(wish: Wish, old_beats: Fraction) -> Wish:
        old = wish.sound
        sound = old._replace(start=old.start + shift, length=old.length + wanted.song.ticks(gain))
        return Wish(sound, old_beats + gain, wish.spelling)

    wanted.change(note, retimed, is_chosen=not gives_way)


def with_chords(song: Song, notes: Sequence[Target]) -> list[Target]:
    """These notes, and those that start with them in their voices."""
    starts = {(note.note.start, note.written.voice) for note in notes}
    return song.targets(
        index
        for index, written in enumerate(song.written.notes)
        if (song.score.notes[index].start, written.voice) in starts and written.role != "backing"
    )


class _Stretch:
    """How one voice's times change when some of its passages are scaled."""

    def __init__(self, factor: Fraction) -> None:
        self._factor = factor
        self._starts: list[int] = []
        # For each passage: its end, and how far its start has moved.
        self._passages: list[tuple[Ticks, Ticks]] = []

    def add(self, start: int, end: Ticks) -> None:
        self._passages.append((end, self.time(start) - start))
        self._starts.append(start)

    def time(self, tick: int) -> Ticks:
        if (place := bisect_right(self._starts, tick) - 1) < 0:
            return tick
        end, shift = self._passages[place]
        return tick + shift + (min(tick, end) - self._starts[place]) * (self._factor - 1)


def want_scaled(
    rewriter: Rewriter, wanted: Wanted, notes: Sequence[Target], factor: Fraction, whole: bool
) -> None:
    song = wanted.song
    chosen = {index: note for note in notes for index in note.plays}
    voices: dict[str, list[int]] = {}
    for index, written in enumerate(song.written.notes):
        if written.role != "backing":
            voices.setdefault(written.voice, []).append(index)
    stretches = []
    for voice in voices.values():
        stretch = _Stretch(factor)
        stretches.append(stretch)
        if whole:
            stretch.add(0, song.score.length)
        else:
            _add_passages(rewriter, stretch, voice, chosen)
        for index in voice:
            wish, is_scaled = wanted.now(index), whole or index in chosen
            old, written = wish.sound, song.written.notes[index]
            start = stretch.time(song.score.notes[index].start)
            if is_scaled or start != old.start:
                length = old.length * factor if is_scaled else old.length
                sound = old._replace(start=start, length=length)
                beats = written.beats * factor if is_scaled else written.beats
                wanted.changes[index] = Wish(sound, beats, wish.spelling, is_scaled)
    wanted.loosen_ornaments()
    wanted.ignores_backing = True
    wanted.setting_times = lambda tick: (
        {stretch.time(tick) for stretch in stretches} | (set() if whole else {tick})
    )


def _add_passages(
    rewriter: Rewriter, stretch: _Stretch, voice: list[int], chosen: dict[int, Target]
) -> None:
    song = rewriter.song
    notes = song.score.notes
    runs = [list(run) for _, run in groupby(voice, key=chosen.__contains__)]
    for run, following in zip(runs, [*runs[1:], None], strict=True):
        if run[0] in chosen:
            end = notes[run[-1]].start + song.ticks(rewriter.time_taken(chosen[run[-1]]))
            stretch.add(
                notes[run[0]].start, min(end, notes[following[0]].start) if following else end
            )
