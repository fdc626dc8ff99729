"""Reading the written layer in tests, and what must hold of it for any piece."""

import pickle
import re
from dataclasses import replace
from fractions import Fraction

from mutui.lang import Options, compile_text
from mutui.lang.score.pitch import SEMITONES
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import Enter

WRITTEN = Options(written=True)


def written_piece(text, lang, path=None):
    return compile_text(text, lang, path=path, options=WRITTEN)


def text_at(piece, span):
    return span and piece.sources[span.source].text[span.start : span.end]


def note_texts(text, lang, path=None):
    """Each note's pitch and length as they are written, its beats, and its calls."""
    piece = written_piece(text, lang, path)
    return [
        (
            text_at(piece, note.pitch),
            text_at(piece, note.length),
            note.beats,
            *(text_at(piece, call) for call in note.calls),
        )
        for note in piece.written.notes
    ]


def statement_texts(text, lang):
    piece = written_piece(text, lang)
    return [(s.kind, s.value, text_at(piece, s.span), s.tick) for s in piece.written.statements]


def in_force_at(marked, lang, path=None):
    """What is in force at the `‸` in the text."""
    piece = written_piece(marked.replace("‸", ""), lang, path)
    return piece.written.in_force(next(iter(piece.sources)), marked.index("‸"))


def stepped(marked, lang, *steps, path=None):
    """The text once the steps, each its pitches and beats, are entered at the `‸` or the end."""
    text, cursor = marked.replace("‸", ""), (marked + "‸").index("‸")
    for pitches, beats in steps:
        enter = Enter(cursor, tuple(pitches), Fraction(beats))
        _, piece, _, cursor = apply_edit(written_piece(text, lang, path), WRITTEN, enter)
        text = next(iter(piece.sources.values())).text
    return text[:cursor] + "‸" + text[cursor:]


def spelled(lang, pitches, beats, before):
    """What one step adds at the end of a text."""
    return stepped(before, lang, (pitches, beats)).removeprefix(before).removesuffix("‸")


def stepped_pitches(marked, lang, pitches, path=None):
    """Step the pitches in at the `‸`, and give what the new text plays the first time."""
    start = marked.index("‸")
    before, after = stepped(marked, lang, *(([one], 1) for one in pitches), path=path).split("‸")
    piece = written_piece(before + after, lang, path)
    own, played = next(iter(piece.sources)), {}
    for note, (span, *_) in zip(piece.score.notes, piece.written.notes, strict=True):
        if span and span.source == own and start <= span.start < len(before):
            played.setdefault(span, note.pitch)
    return list(played.values())


def check_same_without(piece, plain):
    assert plain.written is None
    assert replace(piece, written=None) == plain


def check_spans(piece):
    assert len(piece.written.notes) == len(piece.score.notes)
    for note in piece.written.notes:
        for span in filter(None, (note.pitch, note.length, *note.calls, *note.ties)):
            assert 0 <= span.start <= span.end <= len(piece.sources[span.source].text)
        assert note.beats >= 0
        if note.pitch and note.role == "note":
            pitch = text_at(piece, note.pitch)
            assert pitch == pitch.strip() != ""
            # A cycle's degrees and chord symbols spell notes that they do not name.
            is_item = piece.lang == "nas" and note.length is None
            assert is_item or not note.spelling or note.spelling.letter in pitch.upper()
        if note.length and note.role == "note":
            length = text_at(piece, note.length)
            assert length == length.strip()
            assert piece.lang in ("mux", "melody") or re.fullmatch(r"[\s0-9%./]*", length)
    for statement in piece.written.statements:
        assert text_at(piece, statement.span).strip()


def check_spellings(piece):
    """A transposition is known only for the first time that its text is played."""
    first = {}
    for note, written in zip(piece.score.notes, piece.written.notes, strict=True):
        if written.spelling and written.pitch and written.role == "note":
            first.setdefault(written.pitch, []).append((note.pitch, written.spelling))
    for span, plays in first.items():
        shift = piece.written.in_force(span.source, span.start).transposition
        assert any(
            (SEMITONES[letter] + alteration + shift - pitch) % 12 == 0
            for pitch, (letter, alteration) in plays
        ), span


def check_pickling(piece):
    copy = pickle.loads(pickle.dumps(piece.written))
    assert (copy.statements, copy.chords) == (piece.written.statements, piece.written.chords)
    no_spans = {"pitch": None, "length": None, "ties": (), "velocity": None}
    assert copy.notes == [note._replace(**no_spans) for note in piece.written.notes]
    for name, source in piece.sources.items():
        for offset in range(0, len(source.text) + 1, 7):
            assert copy.in_force(name, offset) == piece.written.in_force(name, offset)
