"""Lines of music: reading each one after those before it, playing it, and keeping it."""
