"""Copies, cuts, pastes and repeats notes. What is copied stays when another file is opened."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil, gcd
from typing import NamedTuple

from mutui.lang.reading.text import counted
from mutui.lang.writing.edits import Copied, Edit, Paste, Refusal, Remove
from mutui.session.compiling.versions import Version, Versions
from mutui.session.editing.chosen_bars import ChosenBars, Stretch
from mutui.session.editing.edit_queue import EditQueue
from mutui.session.editing.selection import Selection


class _Clip(NamedTuple):
    """Notes, and the stretch of time that they were taken from, in quarter notes."""

    places: Sequence[int]
    notes: Sequence[Copied]
    start: Fraction
    end: Fraction

    def at(self, start: Fraction, channel: int | None) -> Paste:
        shift = start - self.start
        return Paste(
            tuple(
                one._replace(start=one.start + shift, channel=channel or one.channel)
                for one in self.notes
            )
        )

    def __str__(self) -> str:
        return counted(len(self.notes), "note")


class Copying:
    """`channel` is the one that is shown alone, if any is."""

    def __init__(
        self,
        queue: EditQueue,
        versions: Versions,
        selection: Selection,
        bars: ChosenBars,
        grid: Callable[[], Fraction],
    ) -> None:
        self._queue, self._versions, self._selection = queue, versions, selection
        self._bars, self._grid = bars, grid
        self._clip: _Clip | None = None

    @property
    def has_choice(self) -> bool:
        return bool(not self._queue.is_idle or self._bars.stretch or self._selection.places())

    def copy(self, channel: int | None) -> None:
        def step() -> None:
            try:
                self._clip = self._chosen(self._versions.good, channel)
            except Refusal as refusal:
                self._queue.say(f"Not copied: {refusal.message}")
            else:
                self._queue.say(f"Copied {self._clip}")

        self._queue.in_turn(step)

    def cut(self, channel: int | None) -> None:
        def plan(version: Version) -> Edit:
            self._clip = self._chosen(version, channel)
            return Remove(tuple(self._clip.places))

        self._queue.submit(plan, lambda: f"Cut {self._clip}")

    def paste(self, tick: float, channel: int | None) -> None:
        """At the grid line nearest to the tick."""

        def plan(version: Version) -> Edit:
            if not self._clip:
                raise Refusal("no notes have been copied; choose some, and copy them first")
            score, grid = version.piece.score, self._grid()
            beats = Fraction(round(tick), score.resolution)
            # The playhead may have been put on a note that is off the grid, such as a triplet's.
            is_exact = any(note.start == tick for note in score.notes)
            return self._clip.at(beats if is_exact else round(beats / grid) * grid, channel)

        self._queue.submit(plan, lambda: f"Pasted {self._clip}")

    def repeat(self, channel: int | None) -> None:
        """The copy comes straight after the chosen notes, and is chosen in their place."""
        planned: list[tuple[_Clip, Stretch | None]] = []

        def plan(version: Version) -> Edit:
            planned.append((clip := self._chosen(version, channel), self._bars.stretch))
            return clip.at(clip.end, None)

        def made() -> str:
            clip, bars = planned[-1]
            if not bars:
                return f"Repeated {clip}"
            # Notes that came from whole bars go on repeating by whole bars.
            self._queue.choose(())
            self._bars.choose(*bars.moved(bars.size))
            return f"Repeated the notes of {bars} in {self._bars.stretch}"

        self._queue.submit(plan, made)

    def _chosen(self, version: Version | None, channel: int | None) -> _Clip:
        """Those of the chosen bars, or the chosen notes. The cursor chooses only one play."""
        if not version:
            raise Refusal("choose a note first")
        score, places = version.piece.score, self._selection.places()
        ticks = self._bars.ticks
        if ticks:
            places = [
                at
                for at, note in enumerate(score.notes)
                if ticks[0] <= note.start < ticks[1] and channel in (None, note.channel)
            ]
        elif places and not self._selection.is_passage:
            first = score.notes[min(places)].start
            places = [at for at in places if score.notes[at].start == first]
        if written := version.piece.written:
            places = [at for at in places if written.notes[at].role != "backing"]
        if not places:
            raise Refusal(
                f"there are no notes in {self._bars.stretch}" if ticks else "choose a note first"
            )
        notes = [_copied(version, at) for at in sorted(places)]
        if ticks:
            return _Clip(places, notes, *(Fraction(tick, score.resolution) for tick in ticks))
        start, end = notes[0].start, max(one.start + one.beats for one in notes)
        if all(note.channel in score.drums_at(0) for note in notes):
            # A hit's length means little, so hits on four beats repeat after four beats.
            gaps = (score.notes[at].start - score.notes[min(places)].start for at in places)
            if pulse := Fraction(gcd(*gaps), score.resolution):
                end = start + ceil((end - start) / pulse) * pulse
        return _Clip(places, notes, start, end)


def _copied(version: Version, place: int) -> Copied:
    """A note may sound for less time than is written. An ornament is taken as it is played."""
    score, written = version.piece.score, version.piece.written
    start, length, pitch, velocity, channel, _ = score.notes[place]
    own = written.notes[place] if written else None
    beats = own.beats if own and own.role == "note" else Fraction(length, score.resolution)
    spelling = own.spelling if own else None
    return Copied(Fraction(start, score.resolution), beats, pitch, channel, velocity, spelling)
