"""The terminal's bytes, keys and colours."""
