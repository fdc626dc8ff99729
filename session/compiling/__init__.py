"""Compiling in the background, and what comes back from it."""
