"""The process that plays: it owns the ports and the clock, and imports no UI code."""
