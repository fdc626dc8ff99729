"""MIDI files, ports, the engine process and the built-in synths. Internal."""
