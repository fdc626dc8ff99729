"""How far an edit reaches beyond the notes that were chosen for it."""

from collections import Counter
from collections.abc import Sequence

from mutui.lang import Note, Score
from mutui.lang.writing import edits
from mutui.session.compiling.packed_notes import PackedNotes
from mutui.session.compiling.score_index import ScoreIndex


def told_with_reach(remark: str, edit: edits.Edit, old: Score, new: Score) -> str:
    """The status line's remark, with the number of changed notes if that is more than chosen."""
    if isinstance(edit, edits.Add):
        chosen = 1
    elif isinstance(edit, edits.OfNotes) and edit.notes:
        # An edit leaves all plays of a note chosen, which is not the user's own choice.
        chosen = len({(old.notes[at].span, old.notes[at].pitch) for at in edit.notes})
    else:
        return remark
    before, after = _sounds(old, new.resolution), _sounds(new, old.resolution)
    count = max(before.total(), after.total()) - (before & after).total()
    if count <= chosen or remark.endswith(f" {count} notes"):
        return remark
    if isinstance(edit, edits.Remove):
        return f"Removed {count} notes"
    return f"{remark}; " * bool(remark) + f"{count} notes have changed"


def one_play_each(index: ScoreIndex, places: Sequence[int], lead: Note | None) -> tuple[int, ...]:
    """Of a note that is chosen with all its plays, only the one nearest to `lead`."""
    notes, chosen, kept = index.score.notes, set(places), list[int]()
    start = lead.start if lead else 0
    for place in places:
        if place in chosen:
            plays = index.places_of(index.plays_of([place]))
            if chosen.issuperset(plays):
                chosen.difference_update(plays)
                place = min(plays, key=lambda at: abs(notes[at].start - start))
            kept.append(place)
    return tuple(kept)


def _sounds(score: Score, scale: int) -> Counter[tuple[int, ...]]:
    sounds = PackedNotes.of(score.notes).sounds()
    if scale == score.resolution:
        return Counter(sounds)
    return Counter((start * scale, length * scale, *rest) for start, length, *rest in sounds)
