"""Gives one play of a repeated note a text of its own, and one use of a macro too.

The song sounds the same afterwards, so a note is found again by its sound.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count

from mutui.lang.reading import registry
from mutui.lang.score.model import Score
from mutui.lang.score.source import Span
from mutui.lang.score.words import sign_in
from mutui.lang.score.written import Ticks
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.song import Song, Target
from mutui.lang.writing.verifying import verified
from mutui.lang.writing.wanted import Wanted

Way = list[Replacement]

# Each round undoes one repeat or call, and costs a compile.
_MOST_ROUNDS = 64


class Repeats:
    """What a notation knows of its repeats and macros. Notes are named by place in the score."""

    # Whether a play may be set apart, unasked, for a note that moves into it.
    opens_for_neighbours = False

    def __init__(self, song: Song) -> None:
        self.song, self.text = song, song.source.text

    def ways_apart(self, index: int, chosen: Sequence[int]) -> Iterable[Way]:
        """Ways to undo the outermost repeat or call that the note shares, the best first.

        `chosen` has all the notes that are to be set apart.
        """
        raise Refusal("only NAMIDI, ABC and MML can set one play apart; edit the text")

    def ways_to_turn(self, index: int) -> list[Way]:
        """Ways to begin the note's repeat halfway, so that its old edges are within it."""
        return []

    def macro_calls(self, index: int) -> tuple[Span, ...]:
        """Those that bring the note's text to where it is played, outermost first."""
        return ()

    def written_out(self, call: Span) -> Way:
        """A macro's text in place of a call of it."""
        raise Refusal("a macro cannot be written out in this notation")

    def is_name(self, index: int) -> bool:
        """Whether its macro only names the note, so that a use can move or go as a note does."""
        return False

    def named(self, index: int) -> Way:
        """The name that the song has for such a note, in place of the note's own text."""
        return []

    def plays(self, index: int) -> list[int]:
        """One note for each time that this one's text is played."""
        song, written = self.song, self.song.written.notes[index]
        plays = song.plays[written.pitch] if written.pitch else (index,)
        if written.role == "ornament":
            return [index if index in group else group[0] for group in song.ornaments(plays)]
        return list(plays)

    def pass_of(self, index: int, depth: int, passes: int) -> int:
        """Counted from 0, of a repeat that the note's first `depth` calls lead to."""
        written = self.song.written.notes
        calls = written[index].calls[:depth]
        plays = [at for at in self.plays(index) if written[at].calls[:depth] == calls]
        return plays.index(index) * passes // len(plays)

    def is_shared(self, index: int, depth: int) -> bool:
        """Whether other calls lead to the text that the note's call at this depth brings in."""
        written = self.song.written.notes
        own = written[index].calls
        inner = own[depth + 1 : depth + 2]
        for calls in {written[at].calls for at in self.plays(index)}:
            if not inner and calls != own:
                return True
            if inner and inner[0] in calls and calls[: calls.index(inner[0])] != own[: depth + 1]:
                return True
        return False


def repeats_of(song: Song) -> Repeats:
    kind: type[Repeats] = registry.own(song.piece.lang, "once", "REPEATS") or Repeats
    return kind(song)


def shortest_first(ways: Iterable[Callable[[], Way]]) -> list[Way]:
    """Those that are not refused."""
    made, refusals = [], []
    for way in ways:
        try:
            made.append(way())
        except Refusal as refusal:
            refusals.append(refusal)
    if refusals and not made:
        raise refusals[0]
    return sorted(made, key=lambda way: sum(len(new) - (end - start) for start, end, new in way))


def set_apart(draft: Draft, chosen: Sequence[int]) -> tuple[Draft, list[int]]:
    """Afterwards, no other note is played from the text of one of the chosen."""
    old, places = draft.song, list(chosen)
    for number in range(len(places)):
        for rounds in count():
            repeats, index = repeats_of(draft.song), places[number]
            if not repeats.macro_calls(index):
                draft.song.target(index)
            if len(repeats.plays(index)) < 2:
                break
            ways = repeats.ways_apart(index, places) if rounds < _MOST_ROUNDS else ()
            draft, places = sounding_the_same(draft, ways, places)
    if draft.song is old:
        raise Refusal("this note is played only once, so an edit changes it alone")
    return draft, places


def with_own_uses(
    draft: Draft, chosen: Sequence[int], keeps_names: bool
) -> tuple[Draft, list[int]]:
    """Write out the chosen notes' macros, where an edit would else reach their other uses."""
    places = list(chosen)
    for _ in range(_MOST_ROUNDS):
        repeats = repeats_of(draft.song)
        notes = [at for at in places if not (keeps_names and repeats.is_name(at))]
        if not (calls := {*_shared_uses(repeats, notes)}):
            break
        draft, places = with_written_out(draft, calls, places)
    return draft, places


def with_names(draft: Draft, changed: list[int]) -> tuple[Draft, list[int]]:
    """A hit that has become the song's `SNARE` is called so."""
    repeats, written = repeats_of(draft.song), draft.song.written.notes
    notes = {written[index].pitch: index for index in changed}.values()
    if way := [change for index in notes for change in repeats.named(index)]:
        with suppress(Refusal):
            return sounding_the_same(draft, [way], changed)
    return draft, changed


def chosen_uses(song: Song, chosen: Sequence[int]) -> list[Target]:
    """As `Song.targets`, but each use of a note's name is a note, unless all are chosen."""
    repeats, written = repeats_of(song), song.written.notes
    names = {at: written[at].calls[-1] for at in chosen if repeats.is_name(at)}
    uses = set(names.values())
    for pitch in {written[at].pitch for at in names}:
        if all(written[at].calls[-1] in uses for at in song.plays[pitch]):
            names = {at: use for at, use in names.items() if written[at].pitch != pitch}
    found = {note.span: note for note in song.targets(at for at in chosen if at not in names)}
    for index, use in names.items():
        if use not in found:
            found[use] = song.target(index)._replace(plays=tuple(repeats.plays(index)))
    return [found[span] for span in sorted(found)]


def _shared_uses(repeats: Repeats, chosen: Sequence[int]) -> Iterator[Span]:
    """With every use of a macro chosen, it is the definition that is edited."""
    song, uses = repeats.song, dict[Span | None, set[tuple[Span, ...]]]()
    for index in chosen:
        if calls := repeats.macro_calls(index):
            uses.setdefault(song.written.notes[index].pitch, set()).add(calls)
    for pitch, own in uses.items():
        is_here = pitch and pitch.source == song.source.name
        if not is_here or any(repeats.macro_calls(at) not in own for at in song.plays[pitch]):
            yield from (calls[0] for calls in own if calls[0].source == song.source.name)


def with_written_out(
    draft: Draft, calls: Iterable[Span], places: Sequence[int]
) -> tuple[Draft, list[int]]:
    repeats = repeats_of(draft.song)
    way = [change for call in calls for change in repeats.written_out(call)]
    return sounding_the_same(draft, [way], places)


class WrittenOut(Wanted):
    """What is wanted of a text in which repeats may have been written out."""

    def _settings(self, score: Score) -> list[tuple[Ticks, object]]:
        """A copy of a part has another letter, which is its marker. `P:Fine` may go altogether."""
        markers = tuple(one._replace(text="") for one in score.markers if not sign_in(one.text))
        return super()._settings(replace(score, markers=markers))


def sounding_the_same(
    draft: Draft, ways: Iterable[Way], places: Sequence[int]
) -> tuple[Draft, list[int]]:
    old = draft.song
    for way in ways:
        with suppress(Refusal):
            new, _ = verified(draft.rewritten(way), WrittenOut(old).compare)
            if new is not draft:
                return new, [*map(partial(found_again, old, new.song), places)]
    raise Refusal("this play cannot be written out and still sound the same; edit the text")


def found_again(old: Song, new: Song, index: int) -> int:
    def alike(song: Song) -> list[int]:
        start = song.ticks(old.beats(note.start))
        notes = enumerate(song.score.notes)
        return [at for at, one in notes if one.start == start and one[2:5] == note[2:5]]

    note = old.score.notes[index]
    if index < len(new.score.notes) and new.score.notes[index][:5] == note[:5]:
        return index
    return alike(new)[alike(old).index(index)]
