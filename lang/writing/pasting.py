"""Puts copied notes into a song. Each plays just once, so repeats there are written out first."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import groupby
from math import ceil, floor
from operator import attrgetter

from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.written import WrittenNote
from mutui.lang.writing import arranging
from mutui.lang.writing.arranging import Arrangement, Proposal, Spot
from mutui.lang.writing.bars.checking import with_plain_mends
from mutui.lang.writing.bars.splicer import Splicer, Voice
from mutui.lang.writing.bars.splicing import opened, padded, splicer_of
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import AddPart, Copied, Paste, Refusal, Replacement
from mutui.lang.writing.once import WrittenOut
from mutui.lang.writing.parts import part_edited, with_room
from mutui.lang.writing.rewriter import NewNote, Rewriter
from mutui.lang.writing.song import Song
from mutui.lang.writing.verifying import rewriter_of, verified
from mutui.lang.writing.wanted import Sound, Wanted, Wish


def pasted(draft: Draft, edit: Paste) -> tuple[Draft, list[int]]:
    """With the places of the new notes. One that is there already is not doubled."""
    there = set(_keys(draft.song))
    by_key = {(one.start, one.pitch, one.channel): one for one in edit.copies}
    notes = sorted((one for key, one in by_key.items() if key not in there), key=_by_channel)
    if not notes:
        raise Refusal("those notes are there already")
    for channel, own in groupby(notes, attrgetter("channel")):
        draft = _on_channel(draft, channel, list(own))
    keys = enumerate(_keys(draft.song))
    return draft, [index for index, key in keys if key not in there or key in by_key]


def _by_channel(note: Copied) -> tuple[int, Fraction, int]:
    return note.channel, note.start, note.pitch


def _keys(song: Song) -> list[tuple[Fraction, int, int]]:
    return [(song.beats(note.start), note.pitch, note.channel) for note in song.score.notes]


def _on_channel(original: Draft, channel: int, copies: Sequence[Copied]) -> Draft:
    rewriter = rewriter_of(original.song)
    notes = [_new_note(rewriter, one) for one in copies]
    refusals = []
    # A notation may be unable to say the velocities, as ABC is for those within a chord.
    for keeps_velocities in (True, False):
        own = notes if keeps_velocities else [one._replace(velocity=None) for one in notes]
        for draft, propose in _ways(original, channel, own):
            try:
                compare = partial(with_plain_mends, _wanted(original.song, rewriter, own))
                return verified(draft.rewritten(propose()), compare)[0]
            except Refusal as refusal:
                refusals.append(refusal)
    raise Refusal(refusals[0].message, refusals[0].elsewhere)


def _new_note(rewriter: Rewriter, copy: Copied) -> NewNote:
    """Where the music swings, a note that was swung is written straight."""
    start, beats, pitch, channel, velocity, spelling = copy
    heard = partial(rewriter.heard_at, channel=channel, moved=None)
    lines = (Fraction(floor(start * grid), grid) for grid in (2, 4))
    start = next((line for line in lines if heard(line) == start), start)
    written = WrittenNote(None, None, beats, spelling, "")
    return NewNote(
        start, beats, pitch, channel, None if velocity == DEFAULT_VELOCITY else velocity, written
    )


def _wanted(song: Song, rewriter: Rewriter, notes: Sequence[NewNote]) -> Wanted:
    wanted = WrittenOut(song, rewriter.allots_channels)
    wanted.ignores_backing = True
    for start, beats, pitch, channel, velocity, *_ in notes:
        heard = song.ticks(rewriter.heard_at(start, channel, None))
        wanted.added.append(Wish(Sound(heard, song.ticks(beats), pitch, velocity, channel), beats))
    return wanted


def _ways(draft: Draft, channel: int, notes: list[NewNote]) -> Iterator[tuple[Draft, Proposal]]:
    """Into the channel's own voice, if it can be made to have plain bars there; or else apart."""
    roomy = with_room(draft, channel)
    if channel not in draft.song.score.parts:
        with suppress(Refusal):
            roomy = part_edited(draft, AddPart(channel))
    with suppress(Refusal):
        roomy, finished = splicer_of(roomy.song).prepared(roomy, _extent(notes))
        roomy = finished(opened(roomy, partial(_made_plain, notes))[0])
        yield roomy, partial(_into_voice, splicer_of(roomy.song), notes)
    rewriter = rewriter_of(draft.song)
    yield draft, partial(arranging.added, rewriter, notes)
    yield draft, partial(rewriter.add_apart, notes)
    yield roomy, partial(rewriter_of(roomy.song).add_apart, notes)


def _extent(notes: Sequence[NewNote]) -> tuple[Fraction, Fraction]:
    return notes[0].start, max(one.start + one.beats for one in notes)


def _voice_for(splicer: Splicer, notes: Sequence[NewNote]) -> Voice:
    """Of the channel's voices, the one that goes on longest."""
    own = (one for one in splicer.voices if one.channel == notes[0].channel and one.until)
    if not (voice := max(own, key=attrgetter("until"), default=None)):
        raise Refusal(f"no voice plays on channel {notes[0].channel}")
    return voice


def _made_plain(notes: Sequence[NewNote], splicer: Splicer, voice: Voice) -> list[Replacement]:
    if voice is not _voice_for(splicer, notes):
        return []
    (start, end), changes, song = _extent(notes), [], splicer.song
    for chunk in voice.chunks:
        if chunk.kind == "call" and chunk.time < end and start < chunk.until:
            cuts = start, end, chunk.time + chunk.beats / max(2, chunk.times)
            changes += splicer.divided(chunk, next(c for c in cuts if chunk.time < c < chunk.until))
    if changes or voice.until >= end:
        return changes
    if splicer.rewriter.fills_bars:
        end = song.beats(song.score.bars.next_line(ceil(song.ticks(end))))
    return padded(splicer, voice, end)


def _into_voice(splicer: Splicer, notes: Sequence[NewNote]) -> list[Replacement]:
    rewriter, song = splicer.rewriter, splicer.song
    arrangement, chunks = Arrangement(rewriter), _voice_for(splicer, notes).chunks
    for new in notes:
        chunk = next(one for one in chunks if one.until > new.start)
        tokens = song.tokens[song.token_at(chunk.start) : song.token_at(chunk.end - 1) + 1]
        sounds = (one.start for one in tokens if one.kind in ("note", "rest", "step"))
        offset = next(sounds, chunk.start)
        if not (line := arrangement.line_at(offset)):
            raise Refusal(rewriter.why_not_in_line)
        place = bisect_right(line.slots, offset, key=attrgetter("start")) - 1
        start = line.starts[place] + new.start - chunk.time
        arrangement.put(Spot(line, start, start + new.beats), rewriter.new_head(new, 0))
    return arrangement.changes()
