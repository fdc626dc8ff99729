"""The system's MIDI ports."""
