"""Cycles: a rhythm in quotes, which divides its step and can change each time that it plays."""
