"""How large a piece may be. docs/reference/limits.md gives the same figures to users."""

MAX_SOURCE_BYTES = 16 * 1024 * 1024
MAX_NOTES = 1_000_000
MAX_CYCLE_NOTES = 10_000
MAX_SETTINGS = 1_000_000
MAX_BEATS = 4_000_000
MAX_STEPS = 5_000_000
# What readers reckon that a text takes, which leaves room for Python itself within 1 GB.
MAX_HELD_BYTES = 900_000_000
MAX_NESTING = 64
MAX_MACRO_EXPANSION = 2_000_000
# The tokens of each written call that are not counted, since the text's size bounds them.
MACRO_ALLOWANCE = 12
MAX_INCLUDE_DEPTH = 16
MAX_INCLUDES = 10_000
MAX_DIGITS = 18
MAX_DIAGNOSTICS = 1_000
