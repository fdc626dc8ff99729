"""Every use of Textual's private parts. Check them at each new version of it."""

from mutui.tui.terminal.textual_private.keys import key_of

__all__ = ["key_of"]
