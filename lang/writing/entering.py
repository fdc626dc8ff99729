"""Music that is put in at a place in the text, as by step entry, while all other notes stay.

Later notes may come later than they did. Their pitches and channels must not change.
"""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import groupby, pairwise, product
from math import ceil

from mutui.lang.score.model import Score
from mutui.lang.score.source import Span
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Enter, Refusal, Replacement
from mutui.lang.writing.printer import Head, Part
from mutui.lang.writing.song import Song
from mutui.lang.writing.verifying import rewriter_of, verified
from mutui.lang.writing.wanted import Difference, Mend

_OTHERS = "that would change other notes too"
# A note that fills this much of the time until the next one is detached, and no rest follows it.
_DETACHED = Fraction(7, 10)


def entered(original: Draft, edit: Enter) -> tuple[Draft, list[int]]:
    """The draft's cursor is where the next note goes. Raises `Refusal`."""
    if (tune := original.song.piece.tune) and not tune.span.start <= edit.offset <= tune.span.end:
        original = original.of_tune_at(edit.offset)
    rewriter, refusals = rewriter_of(original.song), []
    part = Part(edit.beats, [Head(pitch) for pitch in sorted(edit.pitches)])
    for (offset, lead), puts_back in product(rewriter.entry_places(edit.offset), (False, True)):
        try:
            text = rewriter.framed(rewriter.step_text([part], offset, puts_back), offset, lead)
            return _inserted(original, offset, text, edit.pitches)
        except Refusal as refusal:
            refusals.append(refusal)
    raise Refusal(refusals[0].message)


def phrase_text(song: Song, offset: int, phrase: Score) -> str:
    """A score's notes as text for the offset. Where notes cannot overlap, they become chords."""
    rewriter, notes = rewriter_of(song), []
    printer = rewriter.printer(offset)
    chords = {start: list(own) for start, own in groupby(phrase.notes, lambda note: note.start)}
    for tick, following in pairwise([*chords, phrase.length]):
        start, room = (Fraction(one, phrase.resolution) for one in (tick, following - tick))
        for note in chords[tick]:
            beats = Fraction(note.length, phrase.resolution)
            if printer.chords != "held":
                held = Fraction(max(one.length for one in chords[tick]), phrase.resolution)
                beats = room if held >= _DETACHED * room else min(room, Fraction(ceil(4 * held), 4))
            notes.append((start, start + beats, Head(note.pitch, None, note.velocity, beats)))
    ends = Fraction(0), Fraction(phrase.length, phrase.resolution)
    parts = [part for _, part in printer.parts(notes, ends)]
    return rewriter.framed(rewriter.step_text(parts, offset, puts_back=False), offset, "")


def _inserted(
    original: Draft, offset: int, text: str, pitches: Sequence[int]
) -> tuple[Draft, list[int]]:
    """The text must be read as music, and its notes must have just those pitches."""
    end = offset + len(text)
    draft = original.rewritten([Replacement(offset, offset, text)])._replace(cursor=end)
    song = draft.song
    own = song.tokens[song.token_at(offset - 1) + 1 : song.token_at(end - 1) + 1]
    if song.piece.ok and not {"note", "rest", "step"} & {t.kind for t in own}:
        raise Refusal("no note can stand here; move the cursor into the music")
    count = sum(offset <= start < end for start in song.first_plays)
    return verified(draft, partial(_compare, original.song, offset, count, pitches))


def _compare(old: Song, offset: int, count: int, pitches: Sequence[int], new: Song) -> Difference:
    """Written notes are paired by their order, in which `count` new ones come at the offset."""
    before, after = _spans(old), _spans(new)
    first = bisect_left(before, (False, Span(old.source.name, offset, offset)))
    added = [new.plays[span][0] for _, span in after[first : first + count]]
    del after[first : first + count]
    if len(before) != len(after):
        # A text with errors plays only in part, so little can be said of it.
        return Difference(added, [], _OTHERS if old.piece.ok and len(before) > len(after) else None)
    mends = []
    if pitches and len(pitches) == count:
        heard = sorted((new.target_pitch(at), at) for at in added)
        pairs = zip(heard, sorted(pitches), strict=True)
        mends += [Mend(at, meant - pitch) for (pitch, at), meant in pairs if pitch != meant]
    is_moved, allots_channels = False, rewriter_of(old).allots_channels
    for (_, was), (_, now) in zip(before, after, strict=True):
        for index, at in zip(old.plays[was], new.plays[now], strict=False):
            meant, note = old.score.notes[index], new.score.notes[at]
            is_moved |= meant.channel != note.channel and not allots_channels
            if old.written.notes[index].role == "ornament":
                rise = (
                    old.target_pitch(index) - new.target_pitch(at) if old.is_literal(index) else 0
                )
            else:
                rise = meant.pitch - note.pitch
            if rise:
                spelling = old.written.notes[index].spelling
                mends.append(Mend(at, rise, spelling, None, meant.velocity))
    return Difference(added, mends, _OTHERS if mends or is_moved else None)


def _spans(song: Song) -> list[tuple[bool, Span]]:
    """Where the notes are written, those of the main text first."""
    return sorted((span.source != song.source.name, span) for span in song.plays if span)
