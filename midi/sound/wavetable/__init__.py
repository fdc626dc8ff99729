"""The synth that needs nothing but numpy. A note is a few layers, each a table read in a loop."""
