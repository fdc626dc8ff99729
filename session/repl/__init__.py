"""The REPL that both the IDE's pane and `mutui repl` show.

`session.py` puts it together. A line that begins with a colon goes to `commands/`, and any other
line to `lines/`.
"""
