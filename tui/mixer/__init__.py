"""The mixer and the controls panel."""
