"""The transport, and where its sound goes."""
