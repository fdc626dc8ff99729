"""Modal screens that each return a value, or None when the user presses Escape."""
