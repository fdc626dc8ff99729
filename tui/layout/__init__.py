"""The panes and their edges."""
