"""The text editor, with its find bar and list of problems."""
