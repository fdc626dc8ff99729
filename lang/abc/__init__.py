"""ABC 2.1.

`book` finds the tunes. `parser` reads one into the bars of `tree`, with every pitch and length
settled in the order of writing. `player` then goes through them in the order of playing.
"""
