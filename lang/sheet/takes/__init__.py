"""Finding the beat and the bars of music that was played without a click."""
