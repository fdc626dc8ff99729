"""What a transposition should play, and the rewrites that it asks for."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from mutui.lang.score.pitch import fifths_of, key_alterations
from mutui.lang.score.written import ChordSymbol, Spelling
from mutui.lang.writing.edits import (
    Refusal,
    Replacement,
    Transpose,
    TransposeInScale,
    TransposeToKey,
)
from mutui.lang.writing.rewriter import Rewriter, Tone
from mutui.lang.writing.song import COMPUTED, Song, Target
from mutui.lang.writing.spelling import (
    PLAIN_NAMES,
    Interval,
    height,
    interval_from,
    interval_to_key,
    interval_within,
    other_names,
    spell_in_key,
    step_in_scale,
)
from mutui.lang.writing.wanted import Wanted, Wish

# How many notes on each side show whether the writer has a sharp or a flat for a pitch.
_NEAR_NOTES = 400


def tone_for(
    song: Song,
    note: Target,
    semitones: int,
    spelling: Spelling | None = None,
    sharps: int | None = None,
) -> Tone:
    """With no `spelling`, or one of another pitch, it is spelled in the key."""
    if not all(0 <= song.score.notes[index].pitch + semitones <= 127 for index in note.plays):
        raise Refusal(f"that is {'above' if semitones > 0 else 'below'} the range of MIDI")
    state, old = song.in_force(note.span.start), _spelling(song, note)
    sharps = state.sharps if sharps is None else sharps
    new = height(old) + semitones
    if spelling is None or (new - height(spelling)) % 12:
        direction = semitones if abs(semitones) == 1 else 0
        spelling = spell_in_key(new, sharps, direction) if semitones % 12 else old
        if semitones % 12 and spelling.alteration != key_alterations(sharps)[spelling.letter]:
            spelling = (spelling.alteration and _as_elsewhere(song, note, new, sharps)) or spelling
    pitch = note.note.pitch + semitones
    octave = (pitch - state.transposition - height(spelling)) // 12 - 1
    return Tone(pitch, semitones, spelling, octave, (new - height(spelling)) // 12, sharps)


def _as_elsewhere(song: Song, note: Target, pitch: int, sharps: int) -> Spelling | None:
    """How the nearest note of that pitch is spelled, in the same voice and key."""
    first, written = note.plays[0], song.written.notes
    places = range(max(0, first - _NEAR_NOTES), min(len(written), first + _NEAR_NOTES))
    for other in (written[at] for at in sorted(places, key=lambda at: abs(at - first))):
        name, span = other.spelling, other.pitch
        is_alike = name and name.alteration in (-1, 1) and not (height(name) - pitch) % 12
        is_kin = is_alike and other.voice == note.written.voice
        if is_kin and span and song.in_force(span.start).sharps == sharps:
            return name
    return None


class Transposition:
    """Making one fills in `wanted`."""

    def __init__(
        self,
        rewriter: Rewriter,
        wanted: Wanted,
        edit: Transpose | TransposeInScale | TransposeToKey,
    ) -> None:
        self._rewriter, self._wanted = rewriter, wanted
        song = self._song = rewriter.song
        self._is_whole = edit.notes is None
        is_passage = self._is_whole or not isinstance(edit, Transpose) or edit.spares_drums
        chosen = list(range(len(song.score.notes)) if edit.notes is None else edit.notes)
        if is_passage:
            chosen = [index for index in chosen if self._is_pitched(index)]
            if not (chosen or (self._is_whole and song.written.chords)):
                raise Refusal("there are no notes to transpose; drums are left alone")
        computed = [i for i in chosen if self._is_whole and song.written.notes[i].pitch is None]
        notes = song.targets(sorted(set(chosen) - set(computed)) if computed else chosen)
        self._interval: Interval | None = None
        if isinstance(edit, TransposeInScale):
            if computed:
                raise Refusal(COMPUTED)
            self._tones = [(note, self._stepped(note, edit.steps)) for note in notes]
        elif isinstance(edit, Transpose) and not is_passage:
            self._tones = [(note, tone_for(song, note, edit.semitones)) for note in notes]
        else:
            interval = self._interval = self._interval_of(edit, notes)
            self._tones = [(note, self._moved(note, interval)) for note in notes]
            for index in computed:
                wish = _raised(wanted.now(index), interval.semitones, None)
                wanted.changes[index] = wish._replace(is_changed=True)
        for note, tone in self._tones:
            self._want(note, tone)
            for index in note.plays if is_passage and len(note.plays) > 1 else ():
                if not self._is_pitched(index):
                    del wanted.changes[index]
        self._chords = self._chords_over(notes) if self._interval else []
        wanted.pressures_follow = True
        wanted.ignores_backing = bool(self._interval and (self._chords or self._is_whole))

    def last_resorts(self) -> list[Callable[[], list[Replacement]]]:
        """Another name for a note may keep it in its octave, or suit each key that it plays in."""
        others: list[Callable[[], list[Replacement]]] = []
        by_statement = self._rewriter.transpose_by_statement
        if self._is_whole and self._interval:
            others.append(partial(by_statement, self._interval.semitones, None))
        elif len(self._tones) == 1 and not self._chords:
            ((note, tone),) = self._tones
            for name in other_names(tone.spelling):
                other = tone_for(self._song, note, tone.semitones, name)
                others.append(partial(self._rewriter.respell_all, [(note, other)]))
            others.append(partial(by_statement, tone.semitones, note))
        return others

    def propose(self) -> list[Replacement]:
        rewriter, song, interval = self._rewriter, self._song, self._interval
        whole = rewriter.transpose_whole(interval) if self._is_whole and interval else None
        if whole is not None:
            return whole
        if self._is_whole and interval:
            changes = rewriter.respell_piece(self._tones, interval)
        else:
            changes = rewriter.respell_all(self._tones)
        if interval is None:
            return changes
        for chord in self._chords:
            changes += rewriter.transpose_chord(chord, interval)
        if self._is_whole:
            keys = {one.span: one for one in song.written.statements if one.kind == "key"}
            for key in keys.values() if interval.fifths else ():
                if key.span.source != song.source.name:
                    raise Refusal("the key is written in an included file", key.span)
                changes += rewriter.restate_key(key, interval.from_key(key.value))
            changes += rewriter.transpose_unplayed(interval)
        return changes

    def _is_pitched(self, index: int) -> bool:
        song = self._song
        if song.written.notes[index].role == "backing":
            return False
        if song.is_literal(index):
            return not self._rewriter.is_drum(song.target(index))
        return not song.is_drum(song.score.notes[index])

    def _interval_of(self, edit: Transpose | TransposeToKey, notes: Sequence[Target]) -> Interval:
        first = min(notes, key=lambda note: note.start, default=None)
        chord = next((one.span.start for one in self._song.written.chords), 0)
        offset, tick = (first.span.start, first.note.start) if first else (chord, 0)
        sharps = self._song.in_force(offset).sharps
        if isinstance(edit, TransposeToKey):
            return interval_to_key(sharps, self._rewriter.tonic(offset, tick), edit.key)
        keys = {one.value for one in self._song.written.statements if one.kind == "key"}
        if self._is_whole and keys:
            return interval_from(sharps, edit.semitones, keys)
        return interval_within(sharps, edit.semitones, [_spelling(self._song, n) for n in notes])

    def _stepped(self, note: Target, steps: int) -> Tone:
        sharps = self._song.in_force(note.span.start).sharps
        return tone_for(
            self._song, note, *step_in_scale(_spelling(self._song, note), sharps, steps)
        )

    def _moved(self, note: Target, interval: Interval) -> Tone:
        song = self._song
        sharps = song.in_force(note.span.start).sharps
        moves_key = self._is_whole and self._rewriter.has_key_at(note)
        interval = interval.from_key(sharps) if moves_key else interval
        spelling = interval.spell(_spelling(song, note))
        if moves_key:
            sharps += interval.fifths
        elif interval.fifths and fifths_of(*spelling) not in PLAIN_NAMES:
            spelling = spell_in_key(height(spelling), sharps)
        return tone_for(song, note, interval.semitones, spelling, sharps)

    def _want(self, note: Target, tone: Tone) -> None:
        def raised(wish: Wish, _: Fraction) -> Wish:
            return _raised(wish, tone.semitones, tone.spelling)

        self._wanted.change(note, raised)

    def _chords_over(self, notes: Sequence[Target]) -> list[ChordSymbol]:
        """A symbol goes with the note that follows it in the text."""
        song = self._song
        chords = {one.span: one for one in song.written.chords if one.span[0] == song.source.name}
        if self._is_whole or not chords:
            return list(chords.values())
        chosen = {note.span for note in notes}
        spans = [note.span for note in song.literals]
        return [
            chord
            for span, chord in chords.items()
            if spans[min(bisect_left(spans, span), len(spans) - 1)] in chosen
        ]


def _spelling(song: Song, note: Target) -> Spelling:
    if note.written.spelling:
        return note.written.spelling
    state = song.in_force(note.span.start)
    return spell_in_key(note.note.pitch - state.transposition, state.sharps)


def _raised(wish: Wish, semitones: int, spelling: Spelling | None) -> Wish:
    return Wish(wish.sound._replace(pitch=wish.sound.pitch + semitones), None, spelling)
