"""Bases for widgets that draw their own lines."""
