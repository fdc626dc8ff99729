"""Keeping a live set in a file. docs/reference/sets.md gives the format."""
