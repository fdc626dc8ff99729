"""The piano roll as rows of styled text, for the IDE and for `mutui show`."""
