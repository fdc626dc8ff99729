"""Inserts, deletes, duplicates and moves bars, by cutting each voice's text at the bar lines."""
