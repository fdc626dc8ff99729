"""What must hold for any text at all. The property tests and the fuzzer both check it."""

from mutui.lang import Options, compile_text
from mutui.lang.reading.job import Job
from mutui.lang.reading.memory import Memory
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.score.source import Source
from mutui.midi.files.writer import midi_file


def check_any_text(text, lang):
    result = compile_text(text, lang)
    score = result.score
    for found in (*score.notes, *score.cues, *result.diagnostics, *result.symbols):
        assert 0 <= found.span.start <= found.span.end
        assert found.span.end <= len(result.sources[found.span.source].text)
    for note in score.notes[:2000]:
        assert type(note.start) is type(note.length) is int
        assert 0 <= note.start < note.end <= score.length
        assert 0 <= note.pitch <= 127 and 1 <= note.velocity <= 127 and 1 <= note.channel <= 16
    if result.ok and len(score.notes) < 2000:
        assert midi_file(score).startswith(b"MThd")
    reader = NOTATIONS[lang].reader
    assert "".join(value for *_, value in reader.lexer().get_tokens_unprocessed(text)) == text
    assert 0 <= reader.likeness(text) <= 1
    if not reader.is_unfinished(text):
        for piece in reader.enter(Job(Source("", text), reader, Options(), Memory())):
            assert piece.origin is None or text.startswith(piece.text, piece.origin)
