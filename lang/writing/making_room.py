"""Opens up the text around notes that have run into a macro, a pattern's edge or a repeat sign."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from mutui.lang.writing import once
from mutui.lang.writing.arranging import Arrangement
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.song import Song
from mutui.lang.writing.verifying import rewriter_of


def roomier(
    draft: Draft, chosen: Sequence[int], earlier: Fraction, later: Fraction
) -> Iterator[tuple[Draft, list[int]]]:
    """Texts that sound the same, each more written out, with the places of the chosen notes.

    The notes are to reach so many beats further, before their starts and after their ends.
    """
    places, song = list(chosen), draft.song
    survey = Arrangement(rewriter_of(song))
    found = []
    with suppress(Refusal):
        found = [at for note in once.chosen_uses(song, chosen) for at in survey.find(note)]
    if found and all(earlier <= held.start and held.end + later <= at.end for at, held in found):
        return
    for step in (_without_macros, _turned, _with_neighbours_apart):
        with suppress(Refusal):
            new, places = step(draft, places, _neighbours(draft.song, places, earlier, later))
            if new is not draft:
                yield (draft := new), places


def _neighbours(song: Song, chosen: list[int], earlier: Fraction, later: Fraction) -> list[int]:
    notes, written, found = song.score.notes, song.written.notes, dict[int, None]()
    before, after = song.ticks(earlier), song.ticks(later)
    for index in chosen:
        start, voice = notes[index].start, written[index].voice
        first, last = start - before, start + song.ticks(written[index].beats) + after
        near = (at for at, note in enumerate(notes) if first < note.end and note.start < last)
        found |= dict.fromkeys(at for at in near if written[at].voice == voice)
    return list(found)


def _without_macros(draft: Draft, chosen: list[int], near: list[int]) -> tuple[Draft, list[int]]:
    repeats = once.repeats_of(draft.song)
    calls = {call for at in near if not repeats.is_name(at) for call in repeats.macro_calls(at)[:1]}
    own = [call for call in calls if call.source == draft.song.source.name]
    return once.with_written_out(draft, own, chosen) if own else (draft, chosen)


def _turned(draft: Draft, chosen: list[int], near: list[int]) -> tuple[Draft, list[int]]:
    """The notes then stand in two places, so all their plays are chosen."""
    repeats = once.repeats_of(draft.song)
    if not (ways := repeats.ways_to_turn(chosen[0])):
        return draft, chosen
    plays = sorted({at for index in chosen for at in repeats.plays(index)})
    return once.sounding_the_same(draft, ways, plays)


def _with_neighbours_apart(
    draft: Draft, chosen: list[int], near: list[int]
) -> tuple[Draft, list[int]]:
    """For a note that is played once, and would land among others that are played again."""
    song, repeats = draft.song, once.repeats_of(draft.song)
    notes, single = song.score.notes, [at for at in chosen if len(repeats.plays(at)) == 1]
    repeated = [at for at in near if len(repeats.plays(at)) > 1]

    def is_beside_single(index: int) -> bool:
        return min(chosen, key=lambda at: abs(notes[at].start - notes[index].start)) in single

    if not (repeats.opens_for_neighbours and (apart := [*filter(is_beside_single, repeated)])):
        return draft, chosen
    new, _ = once.set_apart(draft, apart)
    return new, [once.found_again(song, new.song, index) for index in chosen]
