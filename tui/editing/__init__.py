"""The parts of the editor widget."""
