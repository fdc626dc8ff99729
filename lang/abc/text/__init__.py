"""Splits a file into tunes, lines and tokens, and reads plain text."""
