"""Turns bars into timed notes and messages."""
