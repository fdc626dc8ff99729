"""The REPL's pane."""
