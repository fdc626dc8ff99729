"""A score as rows of events, and as JSON."""
