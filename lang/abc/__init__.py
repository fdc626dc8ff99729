"""ABC 2.1.

`text` finds the tunes and their lines. `reading` and `fields` read one into the bars of `tree`,
with every pitch and length settled in the order of writing. `form` puts the bars in the order of
playing, and `playing` makes their notes. `rewriting` edits a tune, `sheet` lays it out as it is
written, and `writer` prints any sheet as ABC.
"""
