"""The piano roll and the event list."""
