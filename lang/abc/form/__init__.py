"""Puts the bars in the order of playing: repeats, endings and jumps."""
