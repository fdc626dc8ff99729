"""Makes an edit: works out the wanted score, and tries each proposal until one is verified."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import chain

from mutui.lang.reading.compilation import Compilation, Options
from mutui.lang.reading.compiler import collector_paused
from mutui.lang.score.model import CHANNELS, DEFAULT_VELOCITY
from mutui.lang.writing import arranging, edits, once, times
from mutui.lang.writing.arranging import Proposal
from mutui.lang.writing.bars.splicing import bars_changed
from mutui.lang.writing.draft import Draft, shifted
from mutui.lang.writing.edits import Edit, Edited, Refusal
from mutui.lang.writing.entering import entered
from mutui.lang.writing.making_room import roomier
from mutui.lang.writing.parts import part_edited, with_room
from mutui.lang.writing.pasting import pasted
from mutui.lang.writing.pitches import Transposition
from mutui.lang.writing.retracing import Trail, retraced, stepped_back
from mutui.lang.writing.rewriter import NewNote, Retiming
from mutui.lang.writing.song import Song, Target
from mutui.lang.writing.strokes import Draw
from mutui.lang.writing.tidying import without_idle_shifts
from mutui.lang.writing.verifying import Mismatch, rewriter_of, verified
from mutui.lang.writing.wanted import Sound, Wanted, Wish

_GRACE = "a grace note takes its time from the next note, and goes with it"

# What the song should play, and a way that may lead there.
_Attempt = tuple[Wanted, Proposal]
_Retiming = edits.Move | edits.Lengthen | edits.Quantise
_Arranging = _Retiming | edits.Add | edits.Paste | edits.Remove
# Not a transposition to a key, since C sharp and D flat sound alike and are asked for by name.
_Reversible = (
    _Arranging
    | edits.Transpose
    | edits.TransposeInScale
    | edits.ScaleLengths
    | edits.ChangeVelocity
)


def apply_edit(
    piece: Compilation, options: Options, edit: Edit, trail: Trail | None = None
) -> Edited:
    """`piece` was compiled with `options` and has its written layer. Raises `Refusal`.

    If the music is already as wanted, there are no replacements. Edits that share a `trail`, which
    starts empty, give back an earlier text when they lead back to its music.
    """
    song = Song(piece, options)
    with collector_paused():
        draft = Draft(song, options)
        back = stepped_back(trail or {}, draft, edit)
        draft, changed = back or _made(draft, edit)
        if isinstance(edit, _Arranging) and not back:
            draft = without_idle_shifts(draft)
        if trail is not None and isinstance(edit, _Reversible):
            draft, changed = retraced(trail, song, edit, draft, changed)
    text = song.source.text
    made = (one for one in draft.replacements if text[one.start : one.end] != one.text)
    return Edited(tuple(made), draft.song.piece, tuple(changed), draft.cursor)


def _made(draft: Draft, edit: Edit) -> tuple[Draft, list[int]]:
    if isinstance(edit, Draw):
        # It needs the code for takes, which other edits should not wait for.
        from mutui.lang.writing.drawing import drawn

        return drawn(draft, edit), []
    if isinstance(edit, edits.Enter):
        return entered(draft, edit)
    if isinstance(edit, edits.AddPart | edits.ChangePart):
        return part_edited(draft, edit), []
    if isinstance(edit, edits.ChangeBars):
        return bars_changed(draft, edit), []
    if isinstance(edit, edits.Paste):
        return pasted(draft, edit)
    if isinstance(edit, edits.Add):
        draft = with_room(draft, edit.channel)
    if isinstance(edit, edits.SetApart):
        return once.set_apart(draft, edit.notes)
    if not (isinstance(edit, edits.OfNotes) and edit.notes):
        return _made_in_place(draft, edit)
    draft, notes = once.with_own_uses(draft, edit.notes, _keeps_names(edit))
    edit = edit._replace(notes=tuple(notes))
    made = _retimed(draft, edit) if isinstance(edit, _Retiming) else _made_after(draft, edit)
    is_other_drum = isinstance(edit, edits.Transpose | edits.Move) and edit.semitones
    return once.with_names(*made) if is_other_drum else made


def _retimed(draft: Draft, edit: _Retiming) -> tuple[Draft, list[int]]:
    """Rather than refuse, or add a voice, the text that is in the way is written out."""

    def adds_voice(new: Draft) -> bool:
        old, now = ({note.voice for note in one.song.written.notes} for one in (draft, new))
        return not now <= old

    outcome: tuple[Draft, list[int]] | Refusal
    try:
        if not adds_voice((outcome := _made_after(draft, edit))[0]):
            return outcome
    except Refusal as refusal:
        outcome = refusal
    reaches = (-edit.grid, edit.grid) if isinstance(edit, edits.Quantise) else (edit.beats,)
    earlier, later = -min(Fraction(0), *reaches), max(Fraction(0), *reaches)
    for roomy, notes in roomier(draft, edit.notes or (), earlier, later):
        with suppress(Refusal):
            if not adds_voice((made := _made_after(roomy, edit._replace(notes=tuple(notes))))[0]):
                return made
    if isinstance(outcome, Refusal):
        raise outcome
    return outcome


def _keeps_names(edit: Edit) -> bool:
    """Whether a macro that names a note, such as `KICK`, can stay where its use is edited."""
    if isinstance(edit, edits.Move):
        return not edit.semitones
    return isinstance(edit, edits.Lengthen | edits.ChangeVelocity | edits.Quantise | edits.Remove)


def _made_after(draft: Draft, edit: Edit) -> tuple[Draft, list[int]]:
    later, changed = _made_in_place(Draft(draft.song, draft.options), edit)
    return draft.then(later), changed


def _made_in_place(draft: Draft, edit: Edit) -> tuple[Draft, list[int]]:
    if isinstance(edit, edits.Move) and edit.semitones:
        old = draft.song
        draft, _ = _Editing(draft).make(edits.Transpose(edit.notes, edit.semitones))
        edit = edits.Move(edit.notes and tuple(_found_again(old, draft, edit.notes)), edit.beats)
    return _Editing(draft).make(edit)


def _found_again(old: Song, draft: Draft, chosen: Iterable[int]) -> Iterator[int]:
    """The places of notes in the draft's score, once their pitches have been rewritten."""
    starts = sorted(draft.song.first_plays)
    for index in chosen:
        note = old.target(index)
        start = starts[bisect_left(starts, shifted(note.span.start, draft.replacements))]
        plays = draft.song.target(draft.song.first_plays[start]).plays
        yield plays[min(note.plays.index(index), len(plays) - 1)]


class _Editing:
    def __init__(self, original: Draft) -> None:
        self._original = original
        self._song = original.song
        self._rewriter = rewriter_of(self._song)

    def make(self, edit: Edit) -> tuple[Draft, list[int]]:
        """If no attempt succeeds, the reason is that of the first one that is no shortcut."""
        if isinstance(edit, _Retiming):
            planned, shortcuts = self._retimings(edit), []
        else:
            wanted = self._wanted()
            planned = ((wanted, proposal) for proposal in self._plan(edit, wanted))
            shortcuts = [(wanted, one.copy) for one in self._rewriter.shortcuts(edit)]
        refusals, tried = [], set()
        for wanted, propose in chain(shortcuts, planned):
            try:
                if (key := (wanted, *(proposal := propose()))) not in tried:
                    tried.add(key)
                    return verified(self._original.rewritten(proposal), wanted.compare)
            except Refusal as found:
                refusals.append(found)
        refusals = refusals[len(shortcuts) :] or refusals
        refusal = (
            refusals[0] if refusals else Refusal("only NAMIDI has patterns to make and expand")
        )
        if isinstance(edit, edits.ScaleLengths) and isinstance(refusal, Mismatch):
            raise Refusal(self._rewriter.why_not_scaled or refusal.message)
        raise Refusal(refusal.message, refusal.elsewhere)

    def _wanted(self) -> Wanted:
        return Wanted(self._song, self._rewriter.allots_channels)

    def _plan(self, edit: Edit, wanted: Wanted) -> Iterable[Proposal]:
        """Fill in what is wanted, and give the ways of getting there."""
        rewriter = self._rewriter
        match edit:
            case edits.Transpose() | edits.TransposeInScale() | edits.TransposeToKey():
                transposition = Transposition(rewriter, wanted, edit)
                return [transposition.propose, *transposition.last_resorts()]
            case edits.ScaleLengths(chosen, factor):
                if factor <= 0:
                    raise Refusal("the notes cannot be that short")
                whole = chosen is None
                notes = self._song.literals if whole else self._notes(chosen)
                notes = notes if whole else times.with_chords(self._song, notes)
                times.want_scaled(rewriter, wanted, notes, factor, whole)
                return [partial(rewriter.scale, notes, factor, whole)]
            case edits.ChangeVelocity():
                return [partial(rewriter.set_velocities, self._velocities(edit, wanted))]
            case edits.Remove(chosen):
                notes = self._notes(chosen)
                for note in notes:
                    wanted.change(note, lambda *_: None)
                    wanted.free_graces(note)
                return [partial(arranging.removed, rewriter, _without_graces(notes))]
            case edits.Add():
                return arranging.ways_to_add(rewriter, self._added(edit, wanted))
        return []

    def _notes(self, chosen: edits.Chosen) -> list[Target]:
        if chosen is None:
            written = self._song.written.notes
            chosen = tuple(at for at, note in enumerate(written) if note.role != "backing")
        if not chosen:
            raise Refusal("there are no notes to change")
        return once.chosen_uses(self._song, chosen)

    def _velocities(self, edit: edits.ChangeVelocity, wanted: Wanted) -> list[tuple[Target, int]]:
        def want(note: Target, wish: Wish, _: Fraction) -> Wish:
            old = wish.sound.velocity or 0
            return wish._replace(sound=wish.sound._replace(velocity=changed(note, old)))

        def changed(note: Target, old: int) -> int:
            asked = amounts.get(note.span, edit.amount) + (0 if edit.is_absolute else old)
            played = note._replace(note=note.note._replace(velocity=old))
            return self._rewriter.nearest_velocity(played, min(max(asked, 1), 127))

        each = reversed([*zip(edit.notes or (), edit.each, strict=False)])
        amounts = {self._song.written.notes[at].pitch: amount for at, amount in each}
        velocities = []
        for note in self._notes(edit.notes):
            if (velocity := changed(note, note.note.velocity)) != note.note.velocity:
                velocities.append((note, velocity))
            wanted.change(note, partial(want, note))
            wanted.free_graces(note)
        return velocities

    def _added(self, edit: edits.Add, wanted: Wanted) -> NewNote:
        start, beats, pitch, channel, velocity = edit
        if start < 0 or beats <= 0:
            raise Refusal("a note needs a length, and cannot start before the piece does")
        if not (0 <= pitch <= 127 and 1 <= velocity <= 127 and channel in CHANNELS):
            raise Refusal("that is beyond the range of MIDI")
        own = None if velocity == DEFAULT_VELOCITY else velocity
        heard = self._rewriter.heard_at(start, channel, None)
        sound = Sound(self._song.ticks(heard), self._song.ticks(beats), pitch, own, channel)
        there = {(note.start, note.pitch, note.channel) for note in self._song.score.notes}
        if (sound.start, pitch, channel) in there:
            raise Refusal("that note is there already")
        wanted.added.append(Wish(sound, beats, is_changed=True))
        return NewNote(start, beats, pitch, channel, own)

    def _retimings(self, edit: _Retiming) -> Iterator[_Attempt]:
        """First with the neighbours giving way, and then with all other notes as they are."""
        rewriter, survey = self._rewriter, arranging.Arrangement(self._rewriter)
        changes = times.retimings(self._song, self._notes(edit.notes), edit, survey.room_after)
        notes = _without_graces([change.note for change in changes])
        timed = [change for change in changes if change.note.written.role != "grace"]
        if not notes:
            yield self._wanted(), list
            return
        if others := arranging.giving_way(survey, timed):
            wanted = self._retimed([*changes, *others], edit)
            yield wanted, partial(arranging.retimed, rewriter, [*timed, *others])
        wanted = self._retimed(changes, edit)
        yield from ((wanted, way) for way in arranging.ways_to_retime(survey, timed))

    def _retimed(self, changes: Sequence[Retiming], edit: Edit) -> Wanted:
        wanted = self._wanted()
        for change in changes:
            note, start = change[:2]
            if isinstance(edit, edits.Move) or change.gives_way:
                start = self._rewriter.heard_at(start, note.note.channel, note)
            times.want_retimed(wanted, change._replace(start=start))
            wanted.free_graces(note, self._song.ticks(start - note.start))
        return wanted


def _without_graces(notes: list[Target]) -> list[Target]:
    """Grace notes go wherever their own note goes."""
    others = [note for note in notes if note.written.role != "grace"]
    if notes and not others:
        raise Refusal(_GRACE)
    return others
