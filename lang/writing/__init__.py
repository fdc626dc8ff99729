"""Changing the music by rewriting its text: a notation proposes, and the compiler verifies."""
