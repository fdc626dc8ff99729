"""Adds a take to a piece's text: tries the places that its notation offers, and verifies each."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from statistics import mode
from typing import NamedTuple

from mutui.lang.reading import registry
from mutui.lang.reading.compilation import Options
from mutui.lang.reading.compiler import compile_source
from mutui.lang.reading.registry import Notation
from mutui.lang.score.model import Control, Score
from mutui.lang.score.source import Source
from mutui.lang.sheet.model import Losses
from mutui.lang.writing import passage
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.overdubber import Overdubber, Place, Spot
from mutui.lang.writing.passage import Passage, Played, is_pedal, played_in
from mutui.lang.writing.song import Song
from mutui.lang.writing.text_lines import line_end
from mutui.lang.writing.verifying import verified
from mutui.lang.writing.wanted import NEAR, Sound, Wanted


class Overdub(NamedTuple):
    text: str
    # Why the take is not in its own bars on its own channel, if it is not.
    warning: str = ""
    left_out: tuple[str, ...] = ()


class _Fit(NamedTuple):
    draft: Draft
    channel: int
    # Those that are still to be written.
    controls: Sequence[Control]
    losses: Losses
    warning: str = ""


def add_take(
    source: Source, notation: Notation, options: Options, cursor: int, take: Score
) -> Overdub:
    """`take` is quantised, on one channel and in the song's bars. Raises `Refusal`.

    `cursor` is at the start or the end of a line.
    """
    options = replace(options, written=True, accompany=False, ask=None)
    piece = compile_source(source, notation, options)
    if not piece.written:
        raise Refusal("the text cannot be read")
    return _Fitting(Draft(Song(piece, options), options), cursor, take).overdub()


def overdubber_for(draft: Draft, cursor: int, take: Score) -> Overdubber:
    lang = draft.song.piece.lang
    kind: type[Overdubber] = registry.own(lang, "overdub", "OVERDUBBER") or Overdubber
    return kind(draft, cursor, take)


class _Fitting:
    def __init__(self, original: Draft, cursor: int, take: Score) -> None:
        self._original, self._cursor = original, cursor
        self._writer = overdubber_for(original, cursor, take)
        self._take = passage.levelled(self._writer.sayable(take))

    def overdub(self) -> Overdub:
        fit = next(self._fits(), None) if self._take.notes else self._only_controls()
        if not fit:
            has_errors = self._original.song.piece.errors
            raise Refusal("the text has errors" if has_errors else "it would change other music")
        draft = self._with_controls(fit)
        return Overdub(draft.song.source.text, fit.warning, (*self._writer.losses, *fit.losses))

    def _only_controls(self) -> _Fit:
        return _Fit(self._original, self._writer.channel, self._take.controls, Losses())

    def _fits(self) -> Iterator[_Fit]:
        """The ways that have been verified, the best first."""
        take, writer = self._take, self._writer
        if timeless := writer.timeless_spot():
            yield from self._printed(writer, timeless, take, is_verified=False)
        own = list(self._spots(writer, writer.own_places()))
        for spot in own:
            yield from self._printed(writer, spot, take)
        with suppress(Refusal):
            yield from self._woven(own[0].time if own else None)
        for spot in self._spots(writer, writer.places_apart()):
            warning = f"{writer.in_the_way}, so the take is on channel {spot.channel}"
            for fit in self._printed(writer, spot, take):
                is_moved = spot.channel != writer.channel and not writer.allots_channels
                yield fit._replace(warning=warning * is_moved)
        for spot in own:
            later = passage.moved_past(take, spot.time)
            bar = later.bars.bar_at(later.notes[0].start)
            for fit in self._printed(writer, spot, later):
                yield fit._replace(
                    warning=f"{writer.in_the_way}, so the take is after it, from bar {bar}"
                )

    def _woven(self, end: Fraction | None) -> Iterator[_Fit]:
        """The notes before the channel's `end` go among its music, and the others after it."""
        take, channel = self._take, self._writer.channel
        notes = played_in(take)
        if not (early := [note for note in notes if end is None or note.start < end]):
            return
        # A note that the piece plays already is not written twice.
        there = {
            (one.start, one.pitch, one.channel) for one in played_in(self._original.song.score)
        }
        new = [note for note in early if (note.start, note.pitch, channel) not in there]
        draft = self._gained(self._original, self._writer.woven(new), new)
        if not (rest := take.notes[len(early) :]):
            yield _Fit(draft, channel, take.controls, Losses())
            return
        writer = overdubber_for(draft, line_end(draft.song.source.text, self._cursor), take)
        for spot in self._spots(writer, writer.own_places()):
            # Among the channel's notes it has taken their level, and it goes on at that.
            louder = spot.velocity - mode(note.velocity for note in early)
            level = [one._replace(velocity=min(max(one.velocity + louder, 1), 127)) for one in rest]
            for fit in self._printed(writer, spot, replace(take, notes=level, controls=())):
                yield fit._replace(controls=take.controls)

    def _spots(
        self, writer: Overdubber, places: Iterable[Place], moves_nothing: bool = True
    ) -> Iterator[Spot]:
        """A trial note at each place tells when, and on which channel, its music would play."""
        draft = writer.draft
        for place in dict.fromkeys(places):
            with suppress(Refusal):
                note = writer.trial_note(place)
                tried = draft.rewritten(place.filled(note)).song
                start = place.music_start
                found = [
                    index
                    for index, (source, at, _) in enumerate(one.span for one in tried.score.notes)
                    if source == tried.source.name and start <= at < start + len(note)
                ]
                if len(found) == 1:
                    wanted = self._wanted(draft, [played_in(tried.score)[found[0]]])
                    if not (moves_nothing and wanted.compare(tried).reason):
                        yield Spot.of(place, tried, found[0])

    def _printed(
        self, writer: Overdubber, spot: Spot, take: Score, is_verified: bool = True
    ) -> Iterator[_Fit]:
        if Fraction(take.notes[0].start, take.resolution) < spot.time:
            return
        draft, length = writer.draft, spot.time
        if spot.place.is_padded:
            length = draft.song.beats(draft.song.score.length)
        # Blocks say less, but cope with more kinds of text around them.
        ways = (writer.means, take), (replace(writer.means, voices=1), passage.in_blocks(take))
        for means, said in ways[0 if writer.holds_notes else 1 :]:
            losses, has_pedal = Losses(), writer.marks_pedal
            if passage.are_cut_short(take, said):
                losses.add("the holding of notes under later ones")
            bars = Passage(said, means, spot.time, length, spot.state, has_pedal, losses)
            with suppress(Refusal):
                text = spot.place.filled(writer.text(bars, spot))
                notes = [note._replace(channel=spot.channel) for note in bars.sounding()]
                new = self._gained(draft, text, notes) if is_verified else draft.rewritten(text)
                left = [one for one in take.controls if not (has_pedal and is_pedal(one))]
                yield _Fit(new, spot.channel, left, losses)

    def _with_controls(self, fit: _Fit) -> Draft:
        """Bends and the like are written apart, so that they do not break up the notes."""
        draft, take = fit.draft, self._take
        if not (controls := [one._replace(channel=fit.channel) for one in fit.controls]):
            return draft
        line = replace(take, notes=(), controls=tuple(controls))
        writer = overdubber_for(draft, 0, line)
        first = Fraction(controls[0].tick, take.resolution)
        for spot in self._spots(writer, writer.places_for_controls(), moves_nothing=False):
            with suppress(Refusal):
                if spot.time <= first and spot.channel == fit.channel:
                    new = self._gained(draft, spot.place.filled(writer.controls_text(spot)), [])
                    if _sends(new.song.score, line):
                        return new
        for control in controls:
            fit.losses.add(passage.name_of(control))
        return draft

    def _wanted(self, draft: Draft, notes: Sequence[Played]) -> Wanted:
        wanted, ticks = Wanted(draft.song, self._writer.allots_channels), draft.song.ticks
        wanted.taken = [
            Sound(ticks(n.start), ticks(n.beats), n.pitch, None, n.channel) for n in notes
        ]
        return wanted

    def _gained(self, draft: Draft, proposal: list[Replacement], notes: Sequence[Played]) -> Draft:
        """It plays what the old draft does and these notes, and no others. Raises `Refusal`."""
        return verified(draft.rewritten(proposal), self._wanted(draft, notes).compare)[0]


def _sends(score: Score, line: Score) -> bool:
    """Whether each of the line's controls is sent, at about its time."""
    sent: dict[tuple[object, ...], list[Fraction]] = {}
    for one in score.controls:
        sent.setdefault(one[1:5], []).append(Fraction(one.tick, score.resolution))
    return all(
        any(abs(at - Fraction(one.tick, line.resolution)) < NEAR for at in sent.get(one[1:5], ()))
        for one in line.controls
    )
