"""The REPL that both the IDE's pane and `mutui repl` show."""
