"""NAMIDI text from a score."""

from mutui.lang.namidi.writer.piece import Written, write_namidi
from mutui.lang.namidi.writer.steps import phrase_text

__all__ = ["Written", "phrase_text", "write_namidi"]
