"""The transport bar, its commands, and choosing ports."""
