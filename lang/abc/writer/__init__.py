"""ABC text from a sheet."""

from mutui.lang.abc.writer.tune import write

__all__ = ["write"]
