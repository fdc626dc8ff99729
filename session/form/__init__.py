"""The form of a song: its parts as rows of blocks."""
