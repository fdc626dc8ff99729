"""Playing notes in."""
