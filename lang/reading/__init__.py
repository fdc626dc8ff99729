"""From a file or text to a score: all that the notations' readers share."""
