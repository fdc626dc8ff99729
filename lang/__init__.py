"""Music as text in, a score and diagnostics out.

The names here are mutui's public Python API, described in docs/api.md.
"""

from mutui.lang import possessive_groups
from mutui.lang.compilation import Compilation, Options
from mutui.lang.compiler import compile_file, compile_text
from mutui.lang.diagnostics import Diagnostic
from mutui.lang.score import Note, Score
from mutui.lang.source import Span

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

# Before any notation is imported.
possessive_groups.mend()
