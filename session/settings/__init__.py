"""The configuration, synth profiles and the choice of theme."""
