"""Short ways to say what a text should compile to."""

from fractions import Fraction

from mutui.lang import Options, compile_text
from mutui.midi.messages import timed_messages


def compiled(text, lang, path=None, **options):
    return compile_text(text, lang, path=path, options=Options(**options))


def score_of(text, lang, **options):
    result = compiled(text, lang, **options)
    assert result.ok, [str(error) for error in result.errors]
    return result.score


def pitches(text, lang, **options):
    return [note.pitch for note in score_of(text, lang, **options).notes]


def in_beats(score):
    """(start, length, pitch) for each note, in quarter notes."""
    beat = Fraction(1, score.resolution)
    return [(note.start * beat, note.length * beat, note.pitch) for note in score.notes]


def played(text, lang, **options):
    return in_beats(score_of(text, lang, **options))


def sent(text, lang, **options):
    """Each MIDI message as hexadecimal text, such as 'b0 07 64'."""
    return [message.hex(" ") for _, message in timed_messages(score_of(text, lang, **options))]


def text_at(result, span):
    return result.sources[span.source].text[span.start : span.end]


def problems(text, lang, **options):
    """(severity, line, marked text, message) for each diagnostic."""
    result = compiled(text, lang, **options)
    return [
        (found.severity, found.line, text_at(result, found.span), found.message)
        for found in result.diagnostics
    ]
