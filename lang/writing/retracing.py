"""Gives back an earlier text when edits lead back to its music, as `l` and then `h` do.

Printing alone cannot promise that: an edit may write out a tuplet or respell a note, and the new
text does not say how the old one looked.
"""

from contextlib import suppress

from mutui.lang.writing.draft import Draft, difference
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.once import found_again
from mutui.lang.writing.song import Song

# The texts that a run of edits has passed through, oldest first, by their music.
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
            earlier = draft.rewritten([difference(text, trail[after])])
            # An included file may have changed since.
            if _music(earlier.song) == after:
                draft, changed = (
                    earlier,
                    [found_again(draft.song, earlier.song, at) for at in changed],
                )
    trail.pop(after, None)
    trail[after] = draft.song.source.text
    while len(trail) > 2 and sum(map(len, trail.values())) > _MOST_CHARACTERS:
        del trail[next(iter(trail))]
    return draft, changed


def _music(song: Song) -> int:
    """Without the accompaniment, which goes on under a bar that an edit has added."""
    score, tune = song.score, song.piece.tune
    notes = sorted(
        (note.start / score.resolution, note.length / score.resolution, *note[2:5])
        for note, written in zip(score.notes, song.written.notes, strict=True)
        if written.role != "backing"
    )
    chords = {chord.span: chord.text for chord in song.written.chords}.values()
    return hash((tune and tune.span.start, *notes, *chords, *(key[1:] for key in score.keys)))
