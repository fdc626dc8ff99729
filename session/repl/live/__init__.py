"""Playing live: loops by name, scenes, and the knobs and pads that are bound to them."""
