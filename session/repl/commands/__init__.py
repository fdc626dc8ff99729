"""The commands, in groups. A group is a class that is given only what its commands need.

To add a command, write a method, name it in its group's `commands`, and add its row to
docs/reference/repl.md. `:help` and completion follow. A new group is made in `Repl.commands`.
"""
