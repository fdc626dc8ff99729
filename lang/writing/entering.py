"""Music that is put in at a place in the text, as by step entry, while all other notes stay.

Later notes may come later than they did. Their pitches and channels must not change.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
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


def inserted(original: Draft, offset: int, text: str, phrase: Score, is_anywhere: bool) -> Draft:
    """The text must play the phrase's tune, on its channels unless it `is_anywhere`.

    Its touch may differ. The draft's cursor is at the end of it. Raises `Refusal`.
    """
    own = range(offset, offset + len(text))
    draft = original.rewritten([Replacement(offset, offset, text)])._replace(cursor=own.stop)
    song = draft.song
    pairs = zip(song.score.notes, song.written.notes, strict=True)
    notes = [note for note, one in pairs if _is_within(song, own, note.span, *one.calls)]
    played = replace(song.score, notes=notes)
    lost = {one[2:5] for one in phrase.controls} - {one[2:5] for one in song.score.controls}
    tunes, wanted = _tunes(played, is_anywhere), _tunes(phrase, is_anywhere)
    # In a repeat the tune is played again, and in a pattern that nothing calls it is never played.
    is_right = all(tunes.get(at, [])[: len(tune)] == tune for at, tune in wanted.items())
    is_unplayed = not notes and any(t.kind != "comment" and t.start in own for t in song.tokens)
    if not is_unplayed and (lost or not is_right):
        raise Refusal("it does not play as it was heard")
    return verified(draft, partial(_compare, original.song, offset, 0, (), own=own))[0]


def _tunes(score: Score, is_anywhere: bool) -> dict[int, list[tuple[Fraction, int]]]:
    """For each channel, the beats since its first note and the pitch of each note."""
    tunes: dict[int, list[tuple[Fraction, int]]] = {}
    firsts: dict[int, int] = {}
    for note in sorted(score.notes, key=lambda note: (note.start, note.pitch)):
        channel = 0 if is_anywhere else note.channel
        ticks = note.start - firsts.setdefault(channel, note.start)
        tunes.setdefault(channel, []).append((Fraction(ticks, score.resolution), note.pitch))
    return tunes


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
    own = song.tokens_in(offset, end)
    if song.piece.ok and not {"note", "rest", "step"} & {t.kind for t in own}:
        raise Refusal("no note can stand here; move the cursor into the music")
    count = sum(offset <= start < end for start in song.first_plays)
    return verified(draft, partial(_compare, original.song, offset, count, pitches))


def _compare(
    old: Song, offset: int, count: int, pitches: Sequence[int], new: Song, own: range = range(0)
) -> Difference:
    """Written notes are paired by their order, in which `count` new ones come at the offset.

    What the text at the `own` offsets plays or calls is left out, and it must change no lengths.
    """
    before, after = _plays(old, range(0)), _plays(new, own)
    first = bisect_left(before, ((False, Span(old.source.name, offset, offset)),))
    added = [plays[0] for _, plays in after[first : first + count]]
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
        for index, at in zip(was, now, strict=False):
            meant, note = old.score.notes[index], new.score.notes[at]
            is_moved |= meant.channel != note.channel and not allots_channels
            is_moved |= bool(own) and old.written.notes[index].beats != new.written.notes[at].beats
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


def _plays(song: Song, own: range) -> list[tuple[tuple[bool, Span], list[int]]]:
    """Where the notes are written, those of the main text first, and their places in the score."""
    found, notes = [], song.written.notes
    for span, plays in song.plays.items():
        others = (at for at in plays if not (own and _is_within(song, own, span, *notes[at].calls)))
        if span and (places := list(others)):
            found.append(((span.source != song.source.name, span), places))
    return sorted(found)


def _is_within(song: Song, offsets: range, *spans: Span | None) -> bool:
    return any(one and one.start in offsets and one.source == song.source.name for one in spans)
