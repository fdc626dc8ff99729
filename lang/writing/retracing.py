"""Gives back an earlier text when edits lead back to its music, as `l` and then `h` do.

Printing alone cannot promise that: an edit may write out a tuplet or respell a note, and the new
text does not say how the old one looked.
"""

from contextlib import suppress

from mutui.lang.writing.draft import Draft, difference
from mutui.lang.writing.edits import Edit, Lengthen, Move, Refusal
from mutui.lang.writing.once import found_again
from mutui.lang.writing.song import Song

# The texts that a run of edits has passed through, oldest first, with the notes that were chosen
# in them. Each is found by its music, or by the step that leads back to it.
Trail = dict[int, tuple[str, tuple[int, ...]]]

_MOST_CHARACTERS = 4_000_000


def stepped_back(trail: Trail, draft: Draft, edit: Edit) -> tuple[Draft, list[int]] | None:
    """The opposite of a move or a change of length gives the neighbours their time back too."""
    if not (isinstance(edit, Move | Lengthen) and (found := trail.get(_step(draft.song, edit)))):
        return None
    earlier = draft.rewritten([difference(draft.song.source.text, found[0])])
    # An included file may have lost notes since.
    return earlier, [at for at in found[1] if at < len(earlier.song.score.notes)]


def retraced(
    trail: Trail, old: Song, edit: Edit, draft: Draft, changed: list[int]
) -> tuple[Draft, list[int]]:
    """`draft` is what the edit has made of `old`. The trail is brought up to date."""
    before, after = _music(old), _music(draft.song)
    if trail.get(before) != (old.source.text, ()) or before == after:
        # Something other than notes has changed, and an earlier text would take that back too.
        trail.clear()
        trail[before] = old.source.text, ()
    text = draft.song.source.text
    if before != after and after in trail and trail[after][0] != text:
        with suppress(Refusal):
            earlier = draft.rewritten([difference(text, trail[after][0])])
            if _music(earlier.song) == after:
                changed = [found_again(draft.song, earlier.song, at) for at in changed]
                draft = earlier
    if isinstance(edit, Move | Lengthen) and edit.notes:
        back = edit._replace(notes=tuple(changed), beats=-edit.beats)
        back = back._replace(semitones=-back.semitones) if isinstance(back, Move) else back
        trail[_step(draft.song, back)] = old.source.text, edit.notes
    trail.pop(after, None)
    trail[after] = draft.song.source.text, ()
    while len(trail) > 3 and sum(len(text) for text, _ in trail.values()) > _MOST_CHARACTERS:
        del trail[next(iter(trail))]
    return draft, changed


def _step(song: Song, edit: Move | Lengthen) -> int:
    # As text, since Python gives -1 and -2 the same hash.
    amounts = " ".join(map(str, edit[1:]))
    return hash((song.source.text, song.extent, frozenset(edit.notes or ()), amounts))


def _music(song: Song) -> int:
    """Without the accompaniment, which goes on under a bar that an edit has added."""
    score, tune = song.score, song.piece.tune
    notes = sorted(
        (note.start / score.resolution, note.length / score.resolution, *note[2:5])
        for note, written in zip(score.notes, song.written.notes, strict=True)
        if written.role != "backing"
    )
    chords = {chord.span: chord.text for chord in song.written.chords}.values()
    keys = str([key[1:] for key in score.keys])
    return hash((tune and tune.span.start, *notes, *chords, keys))
