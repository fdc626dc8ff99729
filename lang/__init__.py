"""Music as text in, a score and diagnostics out.

The names here are mutui's public Python API, described in docs/api.md.
"""

from mutui.lang.reading.compilation import Compilation, Options
from mutui.lang.reading.compiler import compile_file, compile_text
from mutui.lang.reading.diagnostics import Diagnostic
from mutui.lang.score.model import Note, Score
from mutui.lang.score.source import Span

__all__ = [
    "Compilation",
    "Diagnostic",
    "Note",
    "Options",
    "Score",
    "Span",
    "compile_file",
    "compile_text",
]
