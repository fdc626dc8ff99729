"""What a song should play once its bars are in a new order, and how a draft differs from that."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from operator import itemgetter

from mutui.lang.score.model import Lyric, Marker
from mutui.lang.score.source import Span
from mutui.lang.score.words import sign_in
from mutui.lang.score.written import ChordSymbol
from mutui.lang.writing.bars.plan import Plan
from mutui.lang.writing.bars.splicer import Splicer
from mutui.lang.writing.song import Song
from mutui.lang.writing.wanted import Difference, Sound, Wanted, Wish

# The times and values of one setting, such as a channel's volume.
_Changes = list[tuple[Fraction, Hashable]]
_FINEST = 100_000
_INSTANT = Fraction(1, _FINEST**3)


class Rearranged:
    def __init__(self, splicer: Splicer, plan: Plan) -> None:
        self._splicer, self._song, self._plan = splicer, splicer.song, plan
        self._notes = _OnlyNotes(self._song, splicer.rewriter.allots_channels)
        self._notes.ignores_backing = True
        self._notes.changes = dict.fromkeys(range(len(self._song.score.notes)))
        self._notes.added = list(self._wishes())

    def compare(self, draft: Song) -> Difference:
        _, mends, reason = with_plain_mends(self._notes, draft)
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
        plan, new = self._plan, _settings(draft)
        olds = _settings(self._song), _settings(self._song, ramps_end_early=plan.cuts)
        for key in {*olds[0], *new}:
            allowed = (one for old in olds for one in self._allowed(key, old.get(key, [])))
            if _in_effect(new.get(key, [])) not in allowed:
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


def with_plain_mends(wanted: Wanted, draft: Song) -> Difference:
    """A cycle whose turns have shifted could be made to play right, but only by garbling it."""
    found, written = wanted.compare(draft), draft.written.notes
    is_in_cycle = draft.piece.lang == "nas" and any(
        not written[m.place].length for m in found.mends
    )
    return found._replace(mends=[]) if is_in_cycle else found


class _OnlyNotes(Wanted):
    def _keeps_settings(self, *_: object) -> bool:
        return True

    def _keeps_lyrics(self, *_: object) -> bool:
        return True


_CONTROLLER = "a controller"


def _name(key: Hashable) -> str:
    if isinstance(key, tuple):
        return "an instrument" if key[1] == "program" else _CONTROLLER
    return f"a {key}"


def _settings(song: Song, ramps_end_early: Sequence[Fraction] = ()) -> dict[Hashable, _Changes]:
    """At those times, the last value of a ramp counts as a part of the bar before."""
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
    statements: dict[tuple[Hashable, Span], list[int]] = {}
    for one in score.controls if ramps_end_early else ():
        statements.setdefault(((one.channel, one.kind, one.controller), one.span), []).append(
            one.tick
        )
    ends = set()
    for statement, own in statements.items():
        # In a pattern, a ramp may begin again just where it ends.
        ends |= {
            (statement, b)
            for a, b, c in zip(own, own[1:], [*own[2:], own[-1]], strict=False)
            if a < b == c
        }
    for tick, channel, kind, value, number, span in score.controls:
        key, time = (channel, kind, number), beats(tick)
        if ((key, span), tick) in ends and time in ramps_end_early:
            ends.remove(((key, span), tick))
            time -= _INSTANT
        settings.setdefault(key, []).append((time, value))
    return settings


def _in_effect(changes: Iterable[tuple[Fraction, Hashable]]) -> _Changes:
    """In order of time, without those that change nothing or that last for no time."""
    kept: _Changes = []
    rising = sorted(changes, key=itemgetter(0))
    for time, value in {time.limit_denominator(_FINEST): value for time, value in rising}.items():
        if not kept or kept[-1][1] != value:
            kept.append((time, value))
    return kept


def _marks(song: Song) -> dict[str, set[tuple[Fraction, str]]]:
    kinds: dict[str, Sequence[Marker | Lyric | ChordSymbol]] = {
        # A sign such as `P:Fine` goes when its jump is written out.
        "a marker": [one for one in song.score.markers if not sign_in(one.text)],
        "a syllable": song.score.lyrics,
        "a chord symbol": song.written.chords,
    }
    return {
        name: {(song.beats(one.tick), one.text.strip()) for one in marks}
        for name, marks in kinds.items()
    }
