"""Gives back an earlier text when edits lead back to its music, as `l` and then `h` do.

Printing alone cannot promise that: an edit may write out a tuplet or respell a note, and the new
text does not say how the old one looked.
"""

from contextlib import suppress

from mutui.lang.writing.draft import Draft, difference
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.once import sounding_the_same
from mutui.lang.writing.song import Song

# The texts that a run of edits has passed through, oldest first, by their tunes and notes.
Trail = dict[int, str]

_MOST_CHARACTERS = 4_000_000


def retraced(trail: Trail, old: Song, draft: Draft, changed: list[int]) -> tuple[Draft, list[int]]:
    """`draft` is what an edit of notes has made of `old`. The trail is brought up to date."""
    before, after = _music(old), _music(draft.song)
    if trail.get(before) != old.source.text or before == after:
        # Something other than notes has changed, and an earlier text would take that back too.
        trail.clear()
        trail[before] = old.source.text
    text = draft.song.source.text
    if before != after and trail.get(after, text) != text:
        with suppress(Refusal):
            draft, changed = sounding_the_same(draft, [[difference(text, trail[after])]], changed)
    trail.pop(after, None)
    trail[after] = draft.song.source.text
    while len(trail) > 2 and sum(map(len, trail.values())) > _MOST_CHARACTERS:
        del trail[next(iter(trail))]
    return draft, changed


def _music(song: Song) -> int:
    beat, tune = song.score.resolution, song.piece.tune
    notes = sorted((note[0] / beat, note[1] / beat, *note[2:5]) for note in song.score.notes)
    return hash((tune and tune.span.start, *notes))
