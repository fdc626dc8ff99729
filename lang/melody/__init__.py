"""Melody: notes and chords, joined into functions."""
