"""What a song should play once its bars are in a new order, and how a draft differs from that."""

from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from operator import itemgetter

from mutui.lang.writing.bars.plan import Plan
from mutui.lang.writing.bars.splicer import Splicer
from mutui.lang.writing.song import Song
from mutui.lang.writing.wanted import Difference, Sound, Wanted, Wish

# The times and values of one setting, such as a channel's volume.
_Changes = list[tuple[Fraction, Hashable]]


class Rearranged:
    def __init__(self, splicer: Splicer, plan: Plan) -> None:
        self._splicer, self._song, self._plan = splicer, splicer.song, plan
        self._notes = _OnlyNotes(self._song, splicer.rewriter.allots_channels)
        self._notes.ignores_backing = True
        self._notes.changes = dict.fromkeys(range(len(self._song.score.notes)))
        self._notes.added = list(self._wishes())

    def compare(self, draft: Song) -> Difference:
        _, mends, reason = self._notes.compare(draft)
        return Difference([], mends, reason or self._other_fault(draft))

    def _wishes(self) -> Iterator[Wish]:
        song, splicer, segments = self._song, self._splicer, list(self._plan.placed())
        for index, (note, written) in enumerate(
            zip(song.score.notes, song.written.notes, strict=True)
        ):
            start = song.beats(note.start)
            end = splicer.end_of(index) if written.role == "note" else start
            sound = Sound(*note[:5])._replace(velocity=splicer.checks_velocities * note[3] or None)
            is_divided = any(start < cut < end for cut in self._plan.cuts)
            for (first, last, _), shift in segments if written.role != "backing" else ():
                if first <= start < last and not is_divided:
                    moved = sound._replace(start=note.start + song.ticks(shift))
                    yield Wish(moved, None, written.spelling)
                elif start < last and first < end:
                    begins, ends = max(first, start), min(last, end)
                    length = song.ticks(ends - begins)
                    part = sound._replace(start=song.ticks(begins + shift), length=length)
                    part = part._replace(velocity=None) if start < first else part
                    yield Wish(part, ends - begins, written.spelling)

    def _other_fault(self, draft: Song) -> str | None:
        plan, old, new = self._plan, _settings(self._song), _settings(draft)
        for key in {*old, *new}:
            if _in_effect(new.get(key, [])) not in self._allowed(key, old.get(key, [])):
                return f"{_name(key)} would not stay with its bars"
        old_marks, new_marks = _marks(self._song), _marks(draft)
        for name, marks in old_marks.items():
            moved = {(at, text) for time, text in marks for at in plan.new_times(time)}
            if moved != new_marks[name]:
                return f"{name} would not stay with its bars"
        return None

    def _allowed(self, key: Hashable, old: _Changes) -> Iterator[_Changes]:
        """What is set at the very start may stay there, go with the first bar, or do both."""
        plan = self._plan
        moved = [(at, value) for time, value in old for at in plan.new_times(time)]
        opening = [(time, value) for time, value in old if not time]
        if key == "metre":
            # Each bar keeps its metre.
            for (start, _, _), shift in plan.placed():
                moved += [(start + shift, value) for time, value in old if time <= start][-1:]
            yield _in_effect(opening + moved)
            return
        later = [(at, value) for time, value in old if time for at in plan.new_times(time)]
        yield _in_effect(opening + later)
        yield _in_effect(opening + moved)
        is_still_first = not next(plan.placed())[0].start
        if is_still_first or _name(key) == _CONTROLLER:
            yield _in_effect(moved)


class _OnlyNotes(Wanted):
    def _keeps_settings(self, *_: object) -> bool:
        return True

    _keeps_lyrics = _keeps_settings


_CONTROLLER = "a controller"


def _name(key: Hashable) -> str:
    if isinstance(key, tuple):
        return "an instrument" if key[1] == "program" else _CONTROLLER
    return f"a {key}"


def _settings(song: Song) -> dict[Hashable, _Changes]:
    score, beats = song.score, song.beats
    # The score leaves out a tempo that changes nothing, but after the edit it may.
    stated = {
        one.tick: one.value
        for one in song.written.statements
        if one.kind == "tempo" and one.tick is not None
    }
    ticks = sorted({*stated, *(tempo.tick for tempo in score.tempos)})
    settings: dict[Hashable, _Changes] = {
        "tempo": [(beats(tick), score.tempo_map.tempo_at(tick)[1]) for tick in ticks],
        "metre": [(beats(metre.tick), metre[1:]) for metre in score.metres],
        "SysEx message": [(beats(one.tick), one.data) for one in score.sysex],
    }
    for tick, channel, kind, value, number, _ in score.controls:
        settings.setdefault((channel, kind, number), []).append((beats(tick), value))
    return settings


def _in_effect(changes: Iterable[tuple[Fraction, Hashable]]) -> _Changes:
    """In order of time, without those that change nothing or that last for no time."""
    kept: _Changes = []
    for time, value in dict(sorted(changes, key=itemgetter(0))).items():
        if not kept or kept[-1][1] != value:
            kept.append((time, value))
    return kept


def _marks(song: Song) -> dict[str, set[tuple[Fraction, str]]]:
    kinds = {
        "a marker": song.score.markers,
        "a syllable": song.score.lyrics,
        "a chord symbol": song.written.chords,
    }
    return {
        name: {(song.beats(one[0]), one[1].strip()) for one in marks}  # type: ignore[attr-defined]
        for name, marks in kinds.items()
    }
