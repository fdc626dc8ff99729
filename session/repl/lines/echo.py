"""One line that says what an entry played."""

from collections.abc import Sequence
from itertools import groupby, islice

from mutui.lang.reading.compilation import Symbol
from mutui.lang.reading.text import counted
from mutui.lang.score.general_midi import DRUMS
from mutui.lang.score.model import Note, Score
from mutui.lang.score.pitch import pitch_name
from mutui.session.playing.beat import tempo_sign

_MOST_NAMES = 12


def describe(phrase: Score, middle_c_octave: int) -> str:
    """Such as `C3+E3 G3 · 2 beats · channel 1 · ♩=120`"""
    beats = phrase.length / phrase.resolution
    parts = [
        _notes(phrase, middle_c_octave) or "rest",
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


def _notes(phrase: Score, middle_c_octave: int) -> str:
    def name(note: Note) -> str:
        if note.channel in phrase.drums_at(note.start) and note.pitch in DRUMS:
            return DRUMS[note.pitch].lower().replace(" ", "-")
        return pitch_name(note.pitch, middle_c_octave)

    notes = phrase.notes
    chords = groupby(islice(notes, _MOST_NAMES), key=lambda note: note.start)
    names = " ".join("+".join(map(name, chord)) for _, chord in chords)
    return f"{names} … {counted(len(notes), 'note')}" if len(notes) > _MOST_NAMES else names
