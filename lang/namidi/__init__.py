"""NAMIDI 0.2 and 1.0: steps in ticks, and the notes and settings that begin on them."""
