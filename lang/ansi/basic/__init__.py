"""Finds the music in a BASIC listing, without running the program."""
