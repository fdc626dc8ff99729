"""One line that says what an entry played."""

from collections.abc import Mapping, Sequence
from itertools import groupby, islice

from mutui.lang.reading.compilation import Compilation, Symbol
from mutui.lang.reading.text import counted
from mutui.lang.score.general_midi import DRUMS
from mutui.lang.score.model import Note, Score
from mutui.lang.score.pitch import SEMITONES, pitch_name, split_pitch
from mutui.lang.score.source import Span
from mutui.lang.score.written import Spelling
from mutui.session.playing.beat import tempo_sign

_MOST_NAMES = 12

# By a note's place and its pitch within the octave.
Spellings = Mapping[tuple[Span, int], Spelling]


def spellings_of(piece: Compilation) -> Spellings:
    """Those of the notes that an echo could name."""
    written = piece.written.notes[: 2 * _MOST_NAMES] if piece.written else ()
    return {
        (
            note.span,
            (SEMITONES[text.spelling.letter] + text.spelling.alteration) % 12,
        ): text.spelling
        for note, text in zip(piece.score.notes, written, strict=False)
        if text.spelling
    }


def describe(phrase: Score, middle_c_octave: int, spellings: Spellings | None = None) -> str:
    """Such as `C3+E3 G3 · 2 beats · channel 1 · ♩=120`"""
    beats = phrase.length / phrase.resolution
    parts = [
        _notes(phrase, middle_c_octave, spellings or {}) or _settings(phrase) or "rest",
        f"{round(beats, 2):g} beat{'' if beats == 1 else 's'}",
        phrase.channels and f"channel {', '.join(map(str, phrase.channels))}",
        _tempo(phrase),
    ]
    return " · ".join(part for part in parts if part)


def describe_silent(phrase: Score, defined: Sequence[Symbol], sets_tempo: bool) -> str:
    """For an entry that takes no time."""
    parts = [f"{symbol.kind} {symbol.name}" for symbol in defined[:_MOST_NAMES]]
    parts += [_tempo(phrase)] if sets_tempo else []
    parts += [f"sent {counted(len(phrase.controls), 'setting')}"] if phrase.controls else []
    return " · ".join(parts) or "ok"


def _tempo(phrase: Score) -> str:
    last = phrase.tempos[-1]
    return tempo_sign(last.bpm, phrase.tempo_beat_at(last.tick))


def _settings(phrase: Score) -> str:
    return counted(len(phrase.controls), "setting") if phrase.controls else ""


def _notes(phrase: Score, middle_c_octave: int, spellings: Spellings) -> str:
    def name(note: Note) -> str:
        if note.channel in phrase.drums_at(note.start) and note.pitch in DRUMS:
            return DRUMS[note.pitch].lower().replace(" ", "-")
        if spelling := spellings.get((note.span, note.pitch % 12)):
            letter, alteration = spelling
            octave = split_pitch(note.pitch - alteration, middle_c_octave)[1]
            return f"{letter}{'#' * alteration}{'b' * -alteration}{octave}"
        return pitch_name(note.pitch, middle_c_octave)

    notes = phrase.notes
    chords = groupby(islice(notes, _MOST_NAMES), key=lambda note: note.start)
    names = " ".join("+".join(map(name, chord)) for _, chord in chords)
    return f"{names} … {counted(len(notes), 'note')}" if len(notes) > _MOST_NAMES else names
