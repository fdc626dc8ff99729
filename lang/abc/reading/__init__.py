"""Reads a tune's lines into voices, bars and notes."""
