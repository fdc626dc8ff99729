"""NAMIDI text from a score."""

from mutui.lang.namidi.writer.phrase import phrase_text
from mutui.lang.namidi.writer.piece import write_namidi

__all__ = ["phrase_text", "write_namidi"]
