"""JRMI: notes and rests as tags, timed in milliseconds."""
