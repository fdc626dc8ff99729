"""Reads information fields and directives."""
