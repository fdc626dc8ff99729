"""Makes an edit: works out the wanted score, tries what the notation proposes, and verifies it."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from importlib import import_module
from itertools import chain

from mutui.lang.reading import registry
from mutui.lang.reading.compilation import Compilation, Options
from mutui.lang.reading.compiler import collector_paused
from mutui.lang.score.model import CHANNELS, DEFAULT_VELOCITY
from mutui.lang.writing import edits, times
from mutui.lang.writing.draft import Draft, in_order, shifted
from mutui.lang.writing.edits import Edit, Edited, Refusal, Replacement
from mutui.lang.writing.pitches import Transposition, tone_for
from mutui.lang.writing.rewriter import NewNote, Retiming, Rewriter
from mutui.lang.writing.song import Song, Target
from mutui.lang.writing.wanted import Sound, Wanted, Wish, faults

# Mending one note often mends those after it. After so many rounds of that, all are mended at once.
_SPARING_ROUNDS = 6
_MOST_ROUNDS = 10
_MOST_INSERTING_ROUNDS = 64

_Attempt = Callable[[], Draft]


class _Mismatch(Refusal):
    """The text could be written, but does not play what was wanted."""


def rewriter_for(lang: str) -> type[Rewriter] | None:
    if lang not in registry.NOTATIONS:
        return None
    module = import_module(f"mutui.lang.{registry.by_name(lang).package}.rewriter")
    kind: type[Rewriter] = module.REWRITER
    return kind


def apply_edit(piece: Compilation, options: Options, edit: Edit) -> Edited:
    """`piece` was compiled with `options` and has its written layer. Raises `Refusal`.

    If the music is already as wanted, there are no replacements.
    """
    if not (kind := rewriter_for(piece.lang)):
        raise Refusal("notes in this notation can only be edited as text")
    with collector_paused():
        return _Editing(kind, Draft(Song(piece, options.encoding), options)).make(edit)


class _Editing:
    def __init__(self, kind: type[Rewriter], original: Draft) -> None:
        self._kind = kind
        self._original = original
        self._song = original.song
        self._rewriter = kind(self._song)
        self._wanted = Wanted(self._song, kind.allots_channels)
        # Tried when all else has failed. Why these fail would tell the user nothing.
        self._last_resorts: list[_Attempt] = []

    def make(self, edit: Edit) -> Edited:
        planned = self._plan(edit)
        shortcuts = (
            partial(self._original.rewritten, one) for one in self._rewriter.shortcuts(edit)
        )
        refusal = Refusal("only NAMIDI has patterns to make and expand")
        for attempt in chain[_Attempt](shortcuts, planned):
            try:
                return self._verified(attempt())
            except Refusal as found:
                refusal = found
        for attempt in self._last_resorts:
            with suppress(Refusal):
                return self._verified(attempt())
        if isinstance(edit, edits.ScaleLengths) and isinstance(refusal, _Mismatch):
            raise Refusal(self._rewriter.why_not_scaled or refusal.message)
        raise Refusal(refusal.message, refusal.elsewhere)

    def _plan(self, edit: Edit) -> list[_Attempt]:
        """Fill in what is wanted, and give the ways of getting there."""
        rewriter, wanted = self._rewriter, self._wanted
        match edit:
            case edits.Move(chosen, beats, semitones) if not beats:
                return self._plan(edits.Transpose(chosen, semitones))
            case edits.Transpose() | edits.TransposeInScale() | edits.TransposeToKey():
                transposition = Transposition(rewriter, wanted, edit)
                self._last_resorts += map(self._asking, transposition.last_resorts())
                return [self._asking(transposition.propose)]
            case edits.Move() | edits.Lengthen() | edits.Quantise():
                return self._plan_retiming(edit)
            case edits.ScaleLengths(chosen, factor):
                if factor <= 0:
                    raise Refusal("the notes cannot be that short")
                whole = chosen is None
                notes = self._song.literals if whole else self._notes(chosen)
                notes = notes if whole else times.with_chords(self._song, notes)
                times.want_scaled(rewriter, wanted, notes, factor, whole)
                return [self._asking(lambda: rewriter.scale(notes, factor, whole))]
            case edits.ChangeVelocity():
                return self._plan_velocities(edit)
            case edits.Remove(chosen):
                notes = self._notes(chosen)
                for note in notes:
                    wanted.change(note, lambda *_: None)
                    wanted.free_graces(note)
                return [self._asking(lambda: rewriter.remove(notes))]
            case edits.Add():
                return self._plan_adding(edit)
        return []

    def _asking(self, propose: Callable[[], list[Replacement]]) -> _Attempt:
        return lambda: self._original.rewritten(propose())

    def _notes(self, chosen: edits.Chosen) -> list[Target]:
        if chosen is None:
            written = self._song.written.notes
            chosen = tuple(at for at, note in enumerate(written) if note.role != "backing")
        if not chosen:
            raise Refusal("there are no notes to change")
        return self._song.targets(chosen)

    def _plan_velocities(self, edit: edits.ChangeVelocity) -> list[_Attempt]:
        def want(note: Target, wish: Wish, _: Fraction) -> Wish:
            old = wish.sound.velocity or 0
            return wish._replace(sound=wish.sound._replace(velocity=changed(note, old)))

        def changed(note: Target, old: int) -> int:
            asked = edit.amount + (0 if edit.is_absolute else old)
            played = note._replace(note=note.note._replace(velocity=old))
            return self._rewriter.nearest_velocity(played, min(max(asked, 1), 127))

        velocities = []
        for note in self._notes(edit.notes):
            if (velocity := changed(note, note.note.velocity)) != note.note.velocity:
                velocities.append((note, velocity))
            self._wanted.change(note, partial(want, note))
            self._wanted.free_graces(note)
        return [self._asking(lambda: self._rewriter.set_velocities(velocities))]

    def _plan_adding(self, edit: edits.Add) -> list[_Attempt]:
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
        self._wanted.added = Wish(sound, beats, is_changed=True)
        new = NewNote(start, beats, pitch, channel, own)
        return [self._asking(lambda: self._rewriter.insert(new))]

    def _plan_retiming(self, edit: edits.Move | edits.Lengthen | edits.Quantise) -> list[_Attempt]:
        changes = times.retimings(self._song, self._notes(edit.notes), edit)
        for change in changes:
            note, start = change[:2]
            if isinstance(edit, edits.Move):
                start = self._rewriter.heard_at(start, note.note.channel, note)
            times.want_retimed(self._wanted, change._replace(start=start))
            self._wanted.free_graces(note, self._song.ticks(start - note.start))
        if not changes:
            return [lambda: self._original]
        direct, apart = self._rewriter.retime(changes), self._rewriter.retime_apart(changes)
        attempts: list[_Attempt] = []
        if direct is not None:
            attempts.append(partial(self._original.rewritten, direct))
        if not self._rewriter.has_marks:
            attempts.append(partial(self._remove_and_insert, changes))
        if apart is not None:
            attempts.append(partial(self._original.rewritten, apart))
        return attempts

    def _remove_and_insert(self, changes: Sequence[Retiming]) -> Draft:
        draft = self._original.rewritten(self._rewriter.remove([one.note for one in changes]))
        waiting = sorted(changes, key=lambda change: change.start)
        for _ in range(_MOST_INSERTING_ROUNDS):
            rewriter, later = self._kind(draft.song), []
            proposal: list[Replacement] = []
            for change in waiting:
                near = shifted(change.note.span.start, draft.replacements)
                own = rewriter.insert(change.as_new()._replace(near=near))
                # Notes that want the same text take turns.
                if any(a.start <= b.end and b.start <= a.end for a in own for b in proposal):
                    later.append(change)
                else:
                    proposal += own
            draft, waiting = draft.rewritten(proposal), later
            if not waiting:
                return draft
        raise Refusal("these are too many notes to move at once")

    def _verified(self, draft: Draft) -> Edited:
        tried = {draft.song.source.text}
        while True:
            changed, wrong, reason = self._wanted.compare(draft.song)
            if reason is None:
                text = self._song.source.text
                made = (one for one in draft.replacements if text[one.start : one.end] != one.text)
                return Edited(tuple(made), draft.song.piece, tuple(changed))
            try:
                draft = draft.rewritten(self._mends(draft, wrong, len(tried) <= _SPARING_ROUNDS))
            except Refusal:
                raise _Mismatch(reason) from None
            if draft.song.source.text in tried or len(tried) > _MOST_ROUNDS:
                raise _Mismatch(reason)
            tried.add(draft.song.source.text)

    def _mends(
        self, draft: Draft, wrong: list[tuple[int, Wish]], is_sparing: bool
    ) -> list[Replacement]:
        song = draft.song
        rewriter = self._kind(song)
        ratio = Fraction(self._song.score.resolution, song.score.resolution)
        firsts: dict[Hashable, tuple[Target, Wish]] = {}
        for index, wish in sorted(wrong, key=lambda found: found[0]):
            if song.is_literal(index) and song.written.notes[index].role != "ornament":
                note = song.target(index)
                group = rewriter.leak_group(note) if is_sparing else note.span
                firsts.setdefault(group, (note, wish))
        tones, velocities, lengths = [], [], []
        for note, wish in sorted(firsts.values(), key=lambda found: found[0].span):
            start, length, pitch, velocity, channel = note.note[:5]
            sound = Sound(start * ratio, length * ratio, pitch, velocity, channel)
            found = faults(wish, sound, note.written.beats)
            if found.pitch:
                tone = tone_for(song, note, wish.sound.pitch - pitch, wish.spelling)
                tones.append((note, tone._replace(is_mend=True)))
            elif found.length:
                beats = wish.beats or note.written.beats * wish.sound.length / sound.length
                lengths += rewriter.set_length(note, beats)
            elif wish.sound.velocity:
                velocities.append((note, wish.sound.velocity))
        respelled = rewriter.respell_all(tones) if tones else []
        return in_order(
            [*respelled, *lengths, *(rewriter.set_velocities(velocities) if velocities else ())]
        )
