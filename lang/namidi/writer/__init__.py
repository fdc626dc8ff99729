"""NAMIDI text from a score."""

from mutui.lang.namidi.writer.phrase import phrase_text
from mutui.lang.namidi.writer.piece import Written, write_namidi

__all__ = ["Written", "phrase_text", "write_namidi"]
