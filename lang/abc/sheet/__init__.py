"""An ABC tune as a sheet: the music as it is written, and not as it is played."""

from mutui.lang.abc.sheet.tune import written_sheet

__all__ = ["written_sheet"]
