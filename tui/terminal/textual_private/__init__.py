"""Every use of Textual's private parts. Check them at each new version of it."""
