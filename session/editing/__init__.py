"""What the text and its music say about each other."""
