"""Keeping a live set in a file. docs/sets.md gives the format."""
