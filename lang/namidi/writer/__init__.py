"""NAMIDI text from a score."""

from mutui.lang.namidi.writer.piece import write_namidi

__all__ = ["write_namidi"]
